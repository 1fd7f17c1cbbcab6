// A leak is a column that is not known when the forecast is made. Nothing in a table proves one, but two things suggest it.
// The variables may nearly determine the target. Or one of them may be an echo: a column that follows from the target, so
// that the others, which do predict the target, say nothing more about it. A raw forecast is no echo, since it shares its
// errors with the other fields of its weather model, and with the season.
import { listed, type Procedure, quote, writeFlag } from '@forestep/core';
import { type Search, thin } from '../methods/boosted-designs.js';
import type { Worth } from '../result.js';
import type { Candidate } from '../spec.js';
import type { SelectionTask } from '../tasks.js';
import { computeGain, formatPercent, formatRisk } from '../wording.js';
import { holdContest } from './moves.js';
import { MOST_CELLS, scoreAll, scoreSet, scoreTask, screenCandidates } from './sets.js';
import { checkEntrant } from './steps.js';

const TITLE = 'leaks';
/** The gains that count: of a set that nearly determines the target, of an echo alone, and of the others without it. */
const LEAST_GAIN = { determining: 0.9, echo: 2 / 3, others: 0.1 };
/** Where the quick model misses the shape of an echo, others seem to explain up to this share of it. */
const MOST_EXPLAINED = 0.01;
/** A forecast of the target varies as much as the target does, give or take this share. */
const SAME_SPREAD = 0.15;
/** The features that are made from the time, which is always known. */
const OF_THE_CLOCK = /^((half)?year_(sin|cos)|hour_of_day|day_of_week)$/;

/** Returns the member that predicts best alone, and that risk. */
function* findSuspect(search: Search, members: Candidate[]): Procedure<SelectionTask, [Candidate, number]> {
  const gains = yield* screenCandidates({ ...search, candidates: members, topic: 'members' }, [], TITLE);
  const teams = [...gains]
    .sort((a, b) => b[1] - a[1])
    .slice(0, 3)
    .map(([member]) => [member]);
  const { entrants, score } = yield* holdContest(search, [], teams, TITLE);
  return [entrants[0], score.risk];
}

/** Predicts the suspect from the target, and asks whether any of the `others` adds to that. */
function* turnAround(
  search: Search,
  suspect: Candidate,
  others: Candidate[],
): Procedure<SelectionTask, { isEcho: boolean; baseline: number } | undefined> {
  const [{ column, levels }, ...more] = suspect.variables;
  if (levels.length > 0 || more.length > 0) return undefined;
  const { response, rows, blocks, thinned, weights } = search.frame;
  const frame = { response: column, among: response, rows, blocks, thinned, weights };
  const turned: Search = { ...search, frame, start: [], candidates: others, scale: undefined, topic: 'turned around' };
  const target = [{ name: '', variables: [{ name: '', levels: [], column: response }] }];
  const { risk: baseline } = yield* scoreSet(turned, [], TITLE);
  const [best] = [...(yield* screenCandidates(turned, target, TITLE))].sort((a, b) => b[1] - a[1]);
  if (!best || best[1] < MOST_EXPLAINED) return { isEcho: true, baseline };
  const { p } = yield* checkEntrant(turned, target, best[0], { title: TITLE, contestants: others.length });
  return { isEcho: p >= search.settings.alpha, baseline };
}

export function* seekLeak(
  search: Search,
  members: Candidate[],
  worth: Worth[] = [],
): Procedure<SelectionTask, string[]> {
  const suspects = members.filter(({ name }) => !OF_THE_CLOCK.test(name));
  const isScored = search.candidates.length > 0 || members.length * search.frame.rows <= MOST_CELLS;
  if (suspects.length === 0 || !isScored || search.settings.loss !== 'crps') return [];
  const [baseline, whole] = (yield* scoreAll(
    TITLE,
    [[], members].map((own) => scoreTask(search, own)),
  )).map(({ risk }) => risk);
  const gainOf = (risk: number): number => computeGain(baseline, risk);
  if (gainOf(whole) < LEAST_GAIN.echo) return [];
  const [suspect, alone] = yield* findSuspect(search, suspects);
  const names = [suspect.name, ...(worth.find(({ variable }) => variable === suspect.name)?.standIns ?? [])];
  const others = [...search.start, ...search.candidates].filter(({ name }) => !names.includes(name));
  const turned = gainOf(alone) >= LEAST_GAIN.echo ? yield* turnAround(search, suspect, others) : undefined;
  const isLikeTarget = turned && Math.abs(turned.baseline / baseline - 1) < SAME_SPREAD;
  const isForecast = isLikeTarget && !turned.isEcho && whole > alone / 2;
  const determines = gainOf(whole) >= LEAST_GAIN.determining && !isForecast;
  if (!determines && !turned?.isEcho) return [];

  const { risk: without } = yield* scoreSet(thin(search, Math.floor(MOST_CELLS / (others.length || 1))), others, TITLE);
  const isEcho = turned?.isEcho && gainOf(without) >= LEAST_GAIN.others;
  if (!determines && !isEcho) return [];
  const reached = (risk: number): string => `${formatRisk(risk)}, a gain of ${formatPercent(gainOf(risk))}`;
  const why = isEcho
    ? 'and it behaves like a consequence of the target'
    : 'and the variables together nearly determine the target';
  const [it, also] =
    names.length > 1 ? ['them', ` ${listed(names.slice(1).map(quote))} can stand in for it.`] : ['it', ''];
  const sources = names.flatMap((name) => search.about.together?.find((set) => set.name === name)?.columns ?? name);
  const remedy = search.start.includes(suspect)
    ? `leave ${it} out`
    : `leave ${it} out with ${writeFlag('--exclude', sources.join())}`;
  return [
    `${quote(suspect.name)} may be a leak. Alone it takes the risk to ${reached(alone)}, ${why}.${also} Without ${it}, the others reach ${reached(without)}. If it is not known when the forecast is made, ${remedy}.`,
  ];
}
