// Gives the columns of a table that was read their parts, and settles what holds for all of its groups and folds.
import { byName, extent } from '@forestep/core';
import { type FeatureOptions, listRawColumns, type Recipe, vectorNames } from '@forestep/features';
import {
  honestSettings,
  type Labels,
  type MethodOptions,
  methodOf,
  resolveSettings,
  type Settings,
} from '@forestep/stepwise';
import {
  type Catalogue,
  findColumn,
  type Glance,
  type Reading,
  type ReadOptions,
  type ReadRequest,
  type Table,
} from '@forestep/table';
import { type Bounding, settleBounds } from './bounds.js';
import { listDirections, settleDirections, withoutBoundsOnCircle } from './directions.js';
import { encodeLabels, findLabels } from './labels.js';
import type { DataOptions } from './options.js';
import type { Price } from './price-list.js';
import { resolveTariff } from './pricing.js';
import { computeResponse } from './response.js';
import { columnNamed, columnsInRoles, markIndexes, resolveRoles } from './roles.js';
import type { Planning } from './spec.js';
import { ColumnStore } from './store.js';

export interface Loaded {
  table: Table;
  recipe?: Recipe;
  /** The pattern that named each ensemble's members, where one did. */
  memberPatterns?: Record<string, string>;
  prices?: Price[];
  /** The labels of a model whose target this table has to follow. */
  labels?: Labels;
  /** Set where the table is read in place. `table` is then only a glance at it, with features. */
  place?: Place;
}

export interface Place extends Omit<Glance, 'table'> {
  catalogue: Catalogue;
  request: ReadRequest;
  /** How the glance's own columns were read. */
  reading: Reading;
}

export type PlanOptions = DataOptions & MethodOptions & ReadOptions & FeatureOptions;

export interface Prepared extends Planning, Loaded {
  options: PlanOptions;
  /** The settings that the options give to honest forests. */
  honest: Settings;
  warnings: string[];
}

/** Returns a glance without its made-up rows. Where the run is to find its labels, their codes stand in for them. */
function trimGlance(table: Table, { trueRows: rows }: Place, { target }: PlanOptions): Table {
  const own = findColumn(table, target, '--target');
  const columns = table.columns.map((column) => ({
    ...column,
    values: column.values.subarray(0, rows),
    type: column === own && column.levels.length > 0 ? 'number' : column.type,
  }));
  return { ...table, rows, columns };
}

export function assignRoles(
  loaded: Loaded,
  given: PlanOptions,
  startFlag?: string,
  store = new ColumnStore(),
): Prepared {
  const { recipe, prices, place } = loaded;
  // A glance may hold only the lowest responses, so a sole run settles its labels and bounds by its own sample.
  const isLeftToRun = place !== undefined && !given.by;
  const labels = isLeftToRun ? loaded.labels : findLabels(loaded.table, given, loaded.labels);
  const table = labels ? encodeLabels(loaded.table, given.target, labels) : loaded.table;
  const options = withoutBoundsOnCircle(given, recipe);
  const settings = resolveSettings(options);
  const raw = [
    ...listRawColumns(recipe),
    ...(recipe?.vectors ?? []).flatMap(vectorNames),
    ...table.columns.flatMap(({ parts = [] }) => parts),
  ];
  const judged = place ? trimGlance(table, place, given) : table;
  const named = { ...resolveRoles(judged, options, { startFlag, raw }), labels };
  const { roles, bounds, warnings }: Bounding = isLeftToRun
    ? { roles: named, warnings: [] }
    : settleBounds(judged, named, settings);
  const used = new Set([...columnsInRoles(table, roles).map(({ name }) => name), ...raw, recipe?.time]);
  const columns = table.columns.filter(({ name }) => used.has(name)).sort((a, b) => byName(a.name, b.name));
  const settled = settleDirections({ ...table, columns: markIndexes(columns, roles, options) }, recipe, roles);
  return {
    ...loaded,
    table: settled.table,
    options,
    roles,
    bounds,
    directions: listDirections(recipe),
    tariff: prices && resolveTariff(table, prices, roles, recipe),
    settings,
    honest: honestSettings(options),
    store,
    warnings: [...table.warnings, ...columns.flatMap((column) => column.warnings), ...warnings, ...settled.warnings],
  };
}

/** Returns the first and last date of the rows that a model learns from. An honest forest stores what it always did. */
export function findPeriod({ table, roles, settings }: Prepared): [number, number] | undefined {
  const time = roles.time === undefined ? undefined : columnNamed(table, roles.time);
  if (time?.type !== 'date' || !methodOf(settings).adapts) return undefined;
  const response = computeResponse(table, roles);
  const { min, max, count } = extent(time.values.filter((_, row) => !Number.isNaN(response[row])));
  return count > 0 ? [min, max] : undefined;
}
