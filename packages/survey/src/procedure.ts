// A survey, and then the selection on its sample.
import { counted, distinct, InputError, type Procedure, range, sum } from '@forestep/core';
import { hashContent } from '@forestep/specs';
import {
  hashSchema,
  type Result,
  readPiece,
  type SelectionSpec,
  type SelectionTask,
  type Step,
  selectAndFit,
  selectionSpecSchema,
} from '@forestep/stepwise';
import { countStoredRows, narrowStretch, type Stretch } from '@forestep/table';
import * as z from 'zod';
import { countSampled, listResponseColumns, listStored, type Rules, rulesSchema, type Survey } from './survey.js';
import {
  type CountTask,
  type Meaning,
  meaningSchema,
  type PlanTask,
  type SampleTask,
  type SlabReading,
  type SurveyTask,
} from './tasks.js';

/** What a model stores of its training rows, and only the run has seen. */
export const surveyedSchema = z.object({
  climate: z.array(z.number()),
  learned: rulesSchema.shape.learned,
  period: z.tuple([z.number(), z.number()]).optional(),
});

export type Surveyed = z.output<typeof surveyedSchema>;

const countSchema = z.object({ rows: z.number(), used: z.number(), period: surveyedSchema.shape.period });

export type Count = z.output<typeof countSchema>;

const plannedSchema = surveyedSchema.pick({ climate: true }).extend({
  spec: selectionSpecSchema,
  rules: rulesSchema,
  meanings: z.record(hashSchema, meaningSchema),
});

export type Planned = z.output<typeof plannedSchema>;

/** The sampling is cut into about so many tasks, but each reads enough cells to repay finding its rows. */
const SAMPLING = { tasks: 100, fewestCells: 1e7 };

/** Returns what a task needs to read the `wanted` columns of a stretch, and no more. */
function prepareReading(
  rules: Rules,
  stretch: Stretch,
  wanted: string[],
): Pick<CountTask, 'rules' | 'stretch' | 'cells'> {
  const stored = listStored(rules, wanted);
  const own = new Set(stored);
  const columns = rules.reading.columns.filter(({ name }) => own.has(name));
  return {
    rules: { ...rules, names: rules.names.filter((name) => own.has(name)), reading: { ...rules.reading, columns } },
    stretch: narrowStretch(stretch, stored),
    cells: countStoredRows(stretch) * stored.length,
  };
}

function* countRows({ rules, stretches }: Survey, { settings }: SelectionSpec): Procedure<CountTask, Count[]> {
  const tasks = stretches.map(
    (stretch, at): CountTask => ({
      kind: 'count',
      id: `count of stretch ${at}`,
      label: `part ${at + 1} of the rows`,
      ...prepareReading(rules, stretch, listResponseColumns(rules)),
      bounds: typeof settings.bounds === 'object' ? settings.bounds : undefined,
    }),
  );
  const outcomes = yield { title: 'counting rows', tasks };
  return tasks.map(({ id }) => countSchema.parse(outcomes.get(id)));
}

function* drawSample(
  { rules, stretches, sampled }: Survey,
  share: number,
  seed: number,
): Procedure<SampleTask, string[]> {
  const tasks = stretches.flatMap((stretch, slab) => {
    const most = Math.floor((countStoredRows(stretch) * sampled.length) / SAMPLING.fewestCells);
    const blocks = Math.max(1, Math.min(most, Math.round(SAMPLING.tasks / stretches.length)));
    return range(blocks).map((block): SampleTask => {
      const names = sampled.slice(...[block, block + 1].map((edge) => Math.floor((edge * sampled.length) / blocks)));
      return {
        kind: 'sample',
        id: `sample ${block} of stretch ${slab}`,
        label: `part ${slab + 1} of the rows`,
        ...prepareReading(rules, stretch, [...listResponseColumns(rules), ...names]),
        ...{ names, slab, share, seed },
      };
    });
  });
  const outcomes = yield { title: 'drawing the sample', tasks };
  return tasks.map((task) => readPiece(outcomes, task));
}

export function listSources(rules: Rules, meaning: Meaning): string[] {
  if (meaning.is === 'response') return listResponseColumns(rules);
  // The rows have to be counted, whatever else is read.
  return meaning.is === 'folds' ? [meaning.blocks?.name ?? rules.response.target] : [meaning.name];
}

/** Tells each task that meets a slab where that is, and how it is read. */
function* readInPlace<Value>(
  procedure: Procedure<SelectionTask, Value>,
  stretches: Stretch[],
  { rules, meanings: all }: Planned,
): Procedure<SelectionTask, Value> {
  const origins = stretches.map((stretch) => hashContent(JSON.stringify([narrowStretch(stretch, []), rules])));
  function place(task: SelectionTask): SelectionTask {
    if (!('slab' in task)) return task;
    const meanings = Object.fromEntries(Object.values(task.columns).map((part) => [part, all[part]]));
    const wanted = distinct(Object.values(meanings).flatMap((meaning) => listSources(rules, meaning)));
    const { cells: _, ...reading } = prepareReading(rules, stretches[task.slab], wanted);
    return { ...task, stretch: { ...reading, meanings } satisfies SlabReading, origin: origins[task.slab] };
  }
  for (let next = procedure.next(); ; ) {
    if (next.done) return next.value;
    next = procedure.next(yield { ...next.value, tasks: next.value.tasks.map(place) });
  }
}

/** The `outline` has the settings and the data's hash. Its columns are only stand-ins, by which its size is judged. */
export function* surveyAndFit(
  outline: SelectionSpec,
  whole: Survey,
  onStep?: (step: Step) => void,
): Procedure<SurveyTask | SelectionTask, Result & { surveyed: Surveyed }> {
  const { settings, about } = outline;
  const counts = yield* countRows(whole, outline);
  const [rows, used] = (['rows', 'used'] as const).map((field) => sum(counts.map((count) => count[field])));
  if (used === 0)
    throw new InputError(
      rows === 0 ? '--where or --season keeps no row.' : `None of ${counted(rows, 'row')} has a response.`,
    );
  const { stretches: all, ...survey } = whole;
  const stretches = all.filter((_, at) => counts[at].used > 0);
  const sampled = countSampled(used, survey.sampled.length, settings);
  const pieces = yield* drawSample({ ...survey, stretches }, sampled / used, settings.seed);

  const cells = sampled * survey.sampled.length;
  const task: PlanTask = { kind: 'plan', id: 'plan', label: 'the sample', survey, settings, used, cells, pieces };
  const planned = plannedSchema.parse((yield { title: 'drawing the sample', tasks: [task] }).get(task.id));
  const parts = Object.fromEntries(Object.keys(planned.meanings).map((column) => [column, column]));
  const spec = {
    ...planned.spec,
    about: { ...planned.spec.about, rows: { used, dropped: rows - used }, dataHash: about.dataHash },
    slabs: planned.spec.frame.rows < used ? stretches.map(() => parts) : undefined,
  };
  const result = yield* readInPlace(selectAndFit(spec, onStep), stretches, planned);
  const ends = counts.flatMap(({ period }) => period ?? []).sort((a, b) => a - b);
  const period = ends.length > 0 ? ([ends[0], ends[ends.length - 1]] as [number, number]) : undefined;
  return { ...result, surveyed: { climate: planned.climate, learned: planned.rules.learned, period } };
}
