// The search sees 20,000 rows, so a variable that acts on one row in 10,000 cannot show there. A sweep therefore takes the
// errors of the chosen set in all rows, and sums them in fine bins of each other candidate. A small bin with large errors
// makes its candidate a suspect. Many are only twins of a chosen variable, at whose extremes the model is poor. So each is
// tested on a frame that has ordinary rows and many of that bin's. Rows that are drawn by a candidate keep the response's
// distribution given the variables, so the usual tests hold there.
import { type Procedure, range, together } from '@forestep/core';
import * as z from 'zod';
import { designQuickModel, type Search } from '../methods/boosted-designs.js';
import { gatherRows, joinRows, placeOnSlabs, readPiece } from '../slabs.js';
import type { Candidate, SelectionSpec } from '../spec.js';
import type { SelectionTask, SweepTask, TallyTask } from '../tasks.js';
import type { Proved } from './review.js';
import { findError, scoreAll, scoreTask } from './sets.js';
import { testEntry } from './steps.js';

const TOPIC = 'rare rows';
/** The sweep is cut into about so many tasks, but each has enough columns to repay finding its slab's errors. */
const SWEEP = { tasks: 100, fewestColumns: 16 };
/** The rows of a suspect's test. More of its own would show a weaker effect, but make the frame unlike the table. */
const TEST_ROWS = { ordinary: 10_000, own: 1000 };
/** A suspect has to take this share off the risk of its own rows. Less would keep whatever differs a little at its extremes. */
const LEAST_GAIN = 0.1;
const ERRORS = 3;

const tallySchema = z.object({
  /** The rows that were swept. */
  rows: z.number(),
  suspects: z.array(z.object({ column: z.string(), levels: z.number(), bin: z.number(), rows: z.number() })),
});

export type Tally = z.output<typeof tallySchema>;

/** Returns nothing if no candidate is left. */
export function* sweep(search: Search, members: Candidate[]): Procedure<SelectionTask, Tally | undefined> {
  const others = search.candidates.filter((candidate) => !members.includes(candidate));
  if (others.length === 0) return undefined;
  const forest = designQuickModel(search, members);
  const known = new Set(forest.inputs.map(({ column }) => column));
  const entrants = others
    .flatMap(({ variables }) => variables.map(({ column, levels }) => ({ column, levels: levels.length })))
    .filter(({ column }) => known.size < known.add(column).size);
  const slabs = search.slabs?.length ?? 1;
  const blocks = Math.max(
    1,
    Math.min(Math.round(SWEEP.tasks / slabs), Math.floor(entrants.length / SWEEP.fewestColumns)),
  );
  const tasks = range(blocks).flatMap((block) => {
    const own = entrants.slice(...[block, block + 1].map((edge) => Math.floor((edge * entrants.length) / blocks)));
    const needed = [search.frame.response, ...[...forest.inputs, ...own].map(({ column }) => column)];
    return placeOnSlabs(search, needed).map(
      (place): SweepTask => ({
        kind: 'sweep',
        id: `sweep ${block} of slab ${place.slab}`,
        ...place,
        forest,
        entrants: own,
      }),
    );
  });
  // A thread keeps the errors of the slab that it has just swept.
  const outcomes = yield { title: 'sweeping all rows', tasks: tasks.toSorted((a, b) => a.slab - b.slab) };
  const pieces = tasks.map((task) => readPiece(outcomes, task));
  const tally: TallyTask = { kind: 'tally', id: 'tally', label: 'the sums of the sweep', forest, pieces };
  return tallySchema.parse((yield { title: 'sweeping all rows', tasks: [tally] }).get(tally.id));
}

interface Suspect {
  candidate: Candidate;
  /** The rows of its bin in the table, and the spec on the rows of its test. */
  rows: number;
  frame: SelectionSpec;
}

function* test(
  search: Search,
  members: Candidate[],
  { candidate, rows, frame }: Suspect,
): Procedure<SelectionTask, Proved[]> {
  const rename = ({ name }: Candidate): Candidate => frame.start.find((own) => own.name === name) as Candidate;
  const [start, entrant] = [members.map(rename), rename(candidate)];
  const topic = `${TOPIC} of ${JSON.stringify(candidate.name)}`;
  const own: Search = { ...frame, start, candidates: [entrant], scale: search.scale, topic };
  const [without, within] = yield* scoreAll(
    TOPIC,
    [start, [...start, entrant]].map((set) => scoreTask(own, set)),
  );
  const lead = without.risk - within.risk;
  // The rows of its bin had the usual risk and all that it gains.
  const excess = (lead * frame.frame.rows) / Math.min(rows, TEST_ROWS.own);
  const gain = excess / (excess + Math.abs(within.risk));
  if (!(lead > ERRORS * findError(within, without) && gain >= LEAST_GAIN)) return [];
  const { step } = yield* testEntry(own, start, [entrant]);
  return step.accepted
    ? [{ candidate, p: step.shadow?.p, binomial: step.binomial, variable: candidate.name, by: 'sweep', rows, gain }]
    : [];
}

/** Returns the suspects that add much to the members in few rows, at most `room` of them. */
export function* proveRare(
  search: Search,
  members: Candidate[],
  tally: Tally,
  room: number,
): Procedure<SelectionTask, Proved[]> {
  const { rows: sweptRows, suspects: bins } = tally;
  const owners = bins.map(
    ({ column }) =>
      search.candidates.find(({ variables }) => variables.some((own) => own.column === column)) as Candidate,
  );
  const places = range(bins.length).filter((at) => owners.indexOf(owners[at]) === at && !members.includes(owners[at]));
  if (places.length === 0 || room <= 0) return [];

  const draws = [
    { share: TEST_ROWS.ordinary / sweptRows },
    ...places.map((at) => ({ share: TEST_ROWS.own / bins[at].rows, among: bins[at] })),
  ];
  const gathered = yield* gatherRows(search, [...members, ...places.map((at) => owners[at])], { draws, topic: TOPIC });
  const frames = yield* together(places.map((_, draw) => joinRows(gathered, [0, draw + 1])));
  let suspects = places.map(
    (at, draw): Suspect => ({ candidate: owners[at], rows: bins[at].rows, frame: frames[draw] }),
  );
  const proved: Proved[] = [];
  // Two suspects may mark the same rows, so the others are tested again once one is in.
  while (suspects.length > 0 && proved.length < room) {
    const set = [...members, ...proved.map(({ candidate }) => candidate)];
    const passed = (yield* together(suspects.map((suspect) => test(search, set, suspect)))).flat();
    const [best, ...rest] = passed.sort((a, b) => b.gain - a.gain);
    if (best) proved.push(best);
    suspects = suspects.filter((suspect) => rest.some(({ candidate }) => candidate === suspect.candidate));
  }
  return proved;
}
