// Makes the spec from the sample, by the rules of a table that is held, and notes what each of its columns means.
import { counted, range } from '@forestep/core';
import { addFeatures, learn, withLearned } from '@forestep/features';
import { packSheet, readPieces, type Supplies, type Written } from '@forestep/fitting';
import {
  buildSelectionSpec,
  ColumnStore,
  columnNamed,
  encodeLabels,
  findLabels,
  hashContent,
  listDirections,
  listDistinct,
  resolveTariff,
  settleBounds,
  summarizeClimate,
} from '@forestep/specs';
import { type Candidate, type SelectionSpec, settingsFor } from '@forestep/stepwise';
import { type Column, type Table, warnOfSuspects } from '@forestep/table';
import type { Planned } from './procedure.js';
import { dealRows, findUnits } from './reader.js';
import { joinSample, type Sampled } from './sampling.js';
import type { Meaning, PlanTask } from './tasks.js';

/** Folds are dealt to at most so many stretches of blocks. More would only lengthen each task. */
const MOST_DEALT = 200;

function buildTable({ survey }: PlanTask, sampled: Column[]): Table {
  const { names, reading, recipe } = survey.rules;
  warnOfSuspects(
    sampled.filter(({ sentinels }) => sentinels),
    reading,
  );
  const values = Float64Array.from(sampled[0].values.keys());
  const idle = survey.idle.map((column): Column => ({ ...column, values, levels: [], warnings: [] }));
  const columns = [...sampled, ...idle];
  const table = { source: 'the table', rows: values.length, names, columns, guesses: {}, warnings: [] };
  return recipe ? addFeatures(table, recipe) : table;
}

/** Returns the last unit of each stretch of blocks. */
function listEnds(units: Float64Array, length: number): number[] {
  const sorted = listDistinct(units);
  const stride = length * Math.ceil(sorted.length / length / MOST_DEALT);
  return range(Math.ceil(sorted.length / stride)).map((at) => sorted[Math.min(sorted.length, (at + 1) * stride) - 1]);
}

interface Sample {
  table: Table;
  store: ColumnStore;
  lots: Float64Array;
}

type Name = (values: Float64Array, meaning?: Meaning) => string;

/** Gives each column of the spec another name. Two that are equal in the sample may differ in the table, so hashes would not do. */
function renameColumns(spec: SelectionSpec, { table, store, lots }: Sample, name: Name): SelectionSpec {
  const { frame, about } = spec;
  const columns = new Map(table.columns.map((column) => [column.name, column]));
  function ofColumn(own: string | undefined): string {
    const { values, levels } = columns.get(own as string) as Column;
    return name(values, { is: 'column', name: own as string, levels });
  }
  const ofCandidate = (candidate: Candidate): Candidate => ({
    ...candidate,
    variables: candidate.variables.map((variable) => ({ ...variable, column: ofColumn(variable.name) })),
  });
  const stored = (hash: string): Float64Array => store.columns.get(hash) as Float64Array;
  const by = about.blockBy ?? about.time;
  const units = by === undefined ? undefined : { name: by, values: findUnits(columnNamed(table, by)) };
  const blocks = units && { name: units.name, ends: listEnds(units.values, frame.blocks?.length ?? 1) };
  return {
    ...spec,
    frame: {
      ...frame,
      response: name(stored(frame.response), { is: 'response' }),
      blocks: frame.blocks && {
        ...frame.blocks,
        times: units ? name(units.values, { is: 'units', name: units.name }) : name(stored(frame.blocks.times)),
        distinct: units && listDistinct(units.values).length,
      },
      weights: frame.weights && ofColumn(about.weights),
      bounds: frame.bounds && { ...frame.bounds, offsets: frame.bounds.offsets && ofColumn(about.minus) },
      folds: name(dealRows(units?.values ?? lots, spec.settings.seed, blocks), { is: 'folds', blocks }),
    },
    start: spec.start.map(ofCandidate),
    candidates: spec.candidates.map(ofCandidate),
    forecast: spec.forecast && ofColumn(about.minus),
  };
}

function writeSheet(spec: SelectionSpec, sample: Sample): Pick<Planned, 'spec' | 'meanings'> & Pick<Written, 'piece'> {
  const columns = new Map<string | undefined, Float64Array>();
  renameColumns(spec, sample, (values, meaning) => {
    columns.set(JSON.stringify(meaning), values);
    return '';
  });
  const piece = packSheet([...columns.values()]);
  const [hash, places, meanings] = [
    hashContent(piece),
    new Map([...columns.keys()].map((key, at) => [key, at])),
    {} as Planned['meanings'],
  ];
  const renamed = renameColumns(spec, sample, (_, meaning) => {
    const name = `${hash}.${places.get(JSON.stringify(meaning))}`;
    if (meaning) meanings[name] = meaning;
    return name;
  });
  return { spec: renamed, meanings, piece };
}

function listWarnings({ about }: SelectionSpec, table: Table, used: number): string[] {
  if (table.rows === used) return about.warnings;
  const apart =
    ' The final model has other rows, and cannot keep those together unless --block-by names what they share.';
  return about.warnings.map(
    (warning) =>
      `In a sample of ${counted(table.rows, 'row')}: ${warning}${about.repeats && /repeat/.test(warning) ? apart : ''}`,
  );
}

export async function planSample(task: PlanTask, supplies: Supplies): Promise<Written & { outcome: Planned }> {
  const { survey, settings, used } = task;
  const { rules, settled, prices, mayBeEmpty } = survey;
  const { recipe } = rules;
  const { columns, lots } = joinSample(readPieces<Sampled>(task.pieces, supplies), survey);
  const read = buildTable(task, columns);
  const labels = findLabels(read, { ...survey.roles, bounds: settings.bounds }, rules.labels);
  const learned = await learn(read, recipe);
  const table = withLearned(labels ? encodeLabels(read, survey.roles.target, labels) : read, recipe, learned);
  const given = { ...survey.roles, labels };
  const { roles, bounds } = settled ? { roles: given, ...settled } : settleBounds(table, given, settings);
  const store = new ColumnStore();
  const tariff = prices && resolveTariff(table, prices, roles, recipe);
  const own = buildSelectionSpec(table, {
    roles,
    settings,
    store,
    bounds,
    tariff,
    mayBeEmpty,
    directions: listDirections(recipe),
  });
  const { spec, meanings, piece } = writeSheet(own, { table, store, lots });
  // The caps are those of the table, which the sample may not reach.
  const { maxSample, scoreRows } = settingsFor(settings, used);
  const warnings = [...read.columns.flatMap((column) => column.warnings), ...listWarnings(spec, table, used)];
  const outcome = {
    spec: { ...spec, settings: { ...spec.settings, maxSample, scoreRows }, about: { ...spec.about, warnings } },
    rules: { ...rules, labels, learned, response: { ...rules.response, minusIsVariable: roles.minusIsVariable } },
    meanings,
    climate: summarizeClimate(table, roles),
  };
  return { outcome, piece };
}
