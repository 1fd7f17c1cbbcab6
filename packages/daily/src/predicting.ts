// Reads new rows, and works out what each group's model is to be asked about them.
import { InputError, listed, quote, Random, range, toFlag } from '@forestep/core';
import { splitNamed } from '@forestep/features';
import { writeAtomically } from '@forestep/local';
import { listVariables, type Model } from '@forestep/runs';
import {
  cellText,
  countCores,
  csvChunks,
  type Data,
  findColumn,
  matchNames,
  type ReadOptions,
  type Table,
} from '@forestep/table';
import { tabulateSuspects } from '@forestep/verification';
import type { Answering } from './answering.js';
import { forecastsDirections } from './directions.js';
import { membersIn, readNewRows } from './reading.js';
import { correctByRecent } from './recent.js';
import { narrowRoutes, numbersIn, type Route, routeRows } from './routes.js';
import { recallWhereabouts, type Whereabouts } from './sites.js';
import { findLabelThreshold, listThresholdColumns, readThresholds, type Thresholds } from './thresholds.js';

/** The options of `predict`, as they are parsed and as they were given. */
export interface Asked {
  options: ReadOptions &
    Thresholds &
    Whereabouts &
    Record<'mean' | 'explain' | 'corrections' | 'status' | 'strict' | 'trustObservations', boolean> & {
      quantiles: number[];
      seed: number;
      draws?: number;
      scenarios?: string;
      keep?: string[];
      recent?: Data;
      suspects?: string;
      threads?: number;
    };
  given: Record<string, unknown>;
  signal?: AbortSignal;
}

/** Set where the rows are one stretch of many. `repeats` counts the equal rows of those before. */
interface Stretch {
  repeats: Map<string, number>;
}

export interface Started {
  routes: Route[];
  answering: Answering;
  kept: Record<string, string[]>;
  status?: string[];
  warnings: string[];
}

/** Returns the names or patterns of the raw members: those of one of the model's ensembles, or else what was given. */
function listScenarioColumns({ header }: Model, given: string): { list: string[]; isKnown: boolean } {
  const { features, memberPatterns } = header.inputs;
  const ensemble = features?.ensembles.find(({ name }) => name === given);
  if (ensemble) return { list: [...ensemble.columns, ...[memberPatterns?.[given] ?? []].flat()], isKnown: true };
  const [, list] = splitNamed(given);
  if (/[*,]/.test(list)) return { list: [list], isKnown: false };
  const known = features?.ensembles.map(({ name }) => quote(name)) ?? [];
  throw new InputError(
    `--scenarios: the model has no ensemble ${quote(given)}${known.length > 0 ? `, only ${listed(known)}` : ''}. Name the member columns instead, as in '${given}.*'.`,
  );
}

/**
 * Returns what seeds each row's draws: its cells, and how many equal rows came before it. A row's draws then do not
 * change with the rest of the file, and equal rows still get different ones.
 */
function nameRows(routes: Route[], rows: number, kept: string[][], counts: Map<string, number>): string[] {
  const names = range(rows).map(() => '');
  for (const { group, places, inputs, offsets } of routes) {
    for (const [at, place] of places.entries()) {
      const cells = [inputs.map((values) => values[at]), offsets?.[at], kept.map((column) => column[place])];
      const content = JSON.stringify([group.key, ...cells]);
      counts.set(content, (counts.get(content) ?? 0) + 1);
      names[place] = `${content} ${counts.get(content)}`;
    }
  }
  // Only rows that have come twice are remembered for the next stretch, so that memory does not grow with the table.
  for (const [content, count] of counts) if (count === 1) counts.delete(content);
  return names;
}

function drawUniforms(names: string[], draws: number, seed: number): Float64Array[] {
  const columns = range(draws).map(() => new Float64Array(names.length));
  for (const [row, name] of names.entries()) {
    const random = new Random(seed, 'draws', name);
    for (const column of columns) column[row] = random.uniform();
  }
  return columns;
}

/** A feature was never written, so its numbers stand in. */
function copyCells(table: Table, name: string): string[] {
  const written = table.written?.get(name);
  if (written) return written;
  const column = findColumn(table, name, '--keep');
  return range(table.rows).map((row) => cellText(column, row));
}

export async function startPredicting(model: Model, data: Data, asked: Asked, stretch?: Stretch): Promise<Started> {
  const { options, given, signal } = asked;
  const { quantiles: levels, above = [], below = [], mean, draws = 0, keep = [], seed } = options;
  const idle = (['corrections', 'suspects', 'trustObservations'] as const).find((name) => options[name]);
  if (idle && options.recent === undefined) throw new InputError(`${toFlag(idle)} needs --recent.`);
  const { header } = model;
  const between = findLabelThreshold(header, given);
  const scenarios = options.scenarios === undefined ? undefined : listScenarioColumns(model, options.scenarios);
  const { time, site } = recallWhereabouts(header, options);
  const also = [
    scenarios?.list ?? [],
    listThresholdColumns(options),
    site ?? [],
    (options.recent && time) || [],
  ].flat();
  const read = await readNewRows(model, data, options, {
    also,
    copied: keep,
    signal,
    isStretch: stretch !== undefined,
  });
  const { table } = read;
  const routed = routeRows(model, read, { site, needsSome: !options.status && !stretch });
  const { doubts } = routed;
  const thresholds = readThresholds(table, options, doubts);
  const running = { threads: options.threads ?? countCores(), signal };
  const recent =
    options.recent === undefined ? undefined : await correctByRecent(model, table, routed, options, running);
  if (recent && options.suspects !== undefined) {
    const { header: names, rows } = tabulateSuspects(recent.suspects);
    writeAtomically(options.suspects, csvChunks(names, rows));
  }
  const ofReading = [...table.warnings, ...table.columns.flatMap((column) => column.warnings)];
  const warnings = [...new Set([...ofReading, ...doubts.list(), ...routed.remarks, ...(recent?.warnings ?? [])])];
  if (options.strict && !options.status && doubts.list().length > 0)
    throw new InputError(`--strict: the model was not trained for these rows. ${warnings.join(' ')}`);
  const isRefusing = options.strict && doubts.list().length > 0;
  if (isRefusing) warnings.push('Under --strict, each row whose status is not "ok" is left blank.');
  const routes = isRefusing ? narrowRoutes(routed.routes, (place) => !doubts.isDoubtful(place)) : routed.routes;
  const status = options.status ? range(table.rows).map((place) => doubts.statusOf(place)) : undefined;

  const kept = Object.fromEntries(matchNames(table, keep, '--keep').map((name) => [name, copyCells(table, name)]));
  const members = scenarios ? findScenarioMembers(model, table, options.scenarios as string, scenarios) : [];
  const names = draws > 0 ? nameRows(routes, table.rows, Object.values(kept), stretch?.repeats ?? new Map()) : [];
  const explained = options.explain ? [...new Set(listVariables(header).flat())] : undefined;
  const questions = {
    isDirection: forecastsDirections(header),
    ...(between ? { levels: [], above: between, below: between, labels: header.labels } : { levels, above, below }),
    mean,
    draws,
    members: members.length,
    explained,
    verifies: false,
    showsCorrections: options.corrections,
    bounds: header.bounds,
  };
  const extras: Answering['extras'] = (places) => ({
    uniforms: drawUniforms(draws > 0 ? places.map((place) => names[place]) : [], draws, seed),
    members: members.map((values) => Float64Array.from(places, (place) => values[place])),
    thresholds: thresholds(places),
    corrections: recent && places.map((place) => recent.corrections[place]),
  });
  return {
    routes,
    answering: { rows: table.rows, questions, extras, ...running },
    kept,
    ...(status && { status }),
    warnings,
  };
}

function findScenarioMembers(
  { header }: Model,
  table: Table,
  given: string,
  { list, isKnown }: ReturnType<typeof listScenarioColumns>,
): Float64Array[] {
  const ensemble = isKnown ? header.inputs.features?.ensembles.find(({ name }) => name === given) : undefined;
  const own = table.columns.map(({ name }) => name);
  const names = ensemble ? membersIn(header, own, ensemble) : matchNames(table, list, '--scenarios');
  if (names.length < 2)
    throw new InputError(`--scenarios: ${table.source} has fewer than two members of ${quote(given)}.`);
  return names.map((name) => numbersIn(table, name, '--scenarios'));
}
