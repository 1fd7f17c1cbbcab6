// A table that is larger than its frame is met a slab at a time. From the slabs, tasks can draw another frame.
import { counted, distinct, type Outcomes, type Procedure } from '@forestep/core';
import * as z from 'zod';
import { designHonestForest } from './designs.js';
import { type Candidate, hashSchema, type SelectionSpec } from './spec.js';
import type { Draw, GatherTask, JoinTask, SlabTask } from './tasks.js';

const writerSchema = z.object({ piece: hashSchema });

export function readPiece(outcomes: Outcomes, { id }: { id: string }): string {
  return writerSchema.parse(outcomes.get(id)).piece;
}

/** Returns what each slab's task says of its rows, if it needs these of the frame's columns. */
export function placeOnSlabs(
  { slabs = [], about }: SelectionSpec,
  needed: (string | undefined)[],
): Pick<SlabTask, 'slab' | 'columns' | 'rows' | 'label'>[] {
  return slabs.map((parts, slab) => ({
    slab,
    columns: Object.fromEntries(distinct(needed).map((hash) => [hash, parts[hash]])),
    rows: Math.ceil(about.rows.used / slabs.length),
    label: `part ${slab + 1} of the rows`,
  }));
}

/** Lists the columns of a frame on these members. Which rows repeat each other is known only of the first frame. */
export function listFrameColumns({ frame, forecast, about }: SelectionSpec, members: Candidate[]): string[] {
  const { response, weights, folds, blocks, bounds } = frame;
  const inputs = members.flatMap(({ variables }) => variables.map(({ column }) => column));
  const times = about.repeats ? undefined : blocks?.times;
  return distinct([response, weights, folds, times, bounds?.offsets, forecast, ...inputs]);
}

/** Rows that were drawn from the slabs, for the variables of some members. */
export interface Gathered {
  spec: SelectionSpec;
  members: Candidate[];
  topic: string;
  pieces: string[];
}

export function* gatherRows(
  spec: SelectionSpec,
  members: Candidate[],
  { draws, topic }: { draws: Draw[]; topic: string },
): Procedure<GatherTask, Gathered> {
  const forest = designHonestForest(spec, []);
  const tasks = placeOnSlabs(spec, listFrameColumns(spec, members)).map(
    (place): GatherTask => ({ kind: 'gather', id: `${topic} from slab ${place.slab}`, ...place, forest, draws }),
  );
  const outcomes = yield { title: `drawing ${topic}`, tasks };
  return { spec, members, topic, pieces: tasks.map((task) => readPiece(outcomes, task)) };
}

const joinedSchema = writerSchema.extend({ rows: z.number(), times: z.number().optional() });

/** Returns the spec whose frame is the rows of these draws, and whose `start` is the members. It has no candidates. */
export function* joinRows(
  { spec, members, topic, pieces }: Gathered,
  draws: number[],
): Procedure<JoinTask, SelectionSpec> {
  const { frame, forecast, about, slabs } = spec;
  const columns = listFrameColumns(spec, members);
  const times = about.repeats ? undefined : frame.blocks;
  const task: JoinTask = {
    kind: 'join',
    id: `${topic}, draws ${draws}`,
    label: `the rows of ${counted(pieces.length, 'part')}`,
    ...{ forest: designHonestForest(spec, []), pieces, draws, times: times && columns.indexOf(times.times) },
  };
  const joined = joinedSchema.parse((yield { title: `drawing ${topic}`, tasks: [task] }).get(task.id));
  const rename = (hash: string): string => `${joined.piece}.${columns.indexOf(hash)}`;
  return {
    ...spec,
    frame: {
      ...frame,
      rows: joined.rows,
      thinned: undefined,
      response: rename(frame.response),
      weights: frame.weights && rename(frame.weights),
      folds: frame.folds && rename(frame.folds),
      bounds: frame.bounds && { ...frame.bounds, offsets: frame.bounds.offsets && rename(frame.bounds.offsets) },
      // A block keeps its span of time, in which other rows have another number of distinct times.
      blocks: times && {
        ...times,
        times: rename(times.times),
        distinct: joined.times,
        length:
          times.length === 1 ? 1 : Math.ceil((times.length * (joined.times as number)) / (times.distinct as number)),
      },
    },
    start: members.map((member) => ({
      ...member,
      variables: member.variables.map((variable) => ({ ...variable, column: rename(variable.column) })),
    })),
    candidates: [],
    forecast: forecast && rename(forecast),
    slabs: slabs?.map((parts) => Object.fromEntries(columns.map((hash) => [rename(hash), parts[hash]]))),
  };
}
