// Forecasting new rows.
import { InputError, listed, quote, Random, range } from '@forestep/core';
import { type Answering, answerInOrder, collectAnswers } from '@forestep/daily/answering';
import { forecastsDirections } from '@forestep/daily/directions';
import { loadModel, type ModelSource } from '@forestep/daily/models';
import { membersIn, readNewRows } from '@forestep/daily/reading';
import { correctByRecent } from '@forestep/daily/recent';
import { narrowRoutes, numbersIn, type Route, routeRows } from '@forestep/daily/routes';
import { recallWhereabouts } from '@forestep/daily/sites';
import { findLabelThreshold, listThresholdColumns, readThresholds } from '@forestep/daily/thresholds';
import { chooseThreads } from '@forestep/execution/execute';
import { splitNamed } from '@forestep/features';
import { nameAnswers } from '@forestep/forecasting';
import { listVariables, type Model } from '@forestep/runs';
import { cellText, csvLine, type Data, findColumn, matchNames, type Table } from '@forestep/table';
import type { PredictOptions } from './option-types.js';
import { predictOptions } from './options.js';
import { parseRequest } from './request.js';

/** Forecasts, with a place in every column for each row of the data. */
export interface Prediction {
  /** How many rows the data have. */
  rows: number;
  /** `q0.1` … `q0.9`, and what else was asked for, such as `above25` or `mean`; or the chance of each label. NaN where a row cannot be predicted. */
  columns: Record<string, Float64Array>;
  /** The `keep` columns, as they were written. */
  kept: Record<string, string[]>;
  /** With the option `status`: each row's `ok`, or what is doubtful about it. */
  status?: string[];
  /** What the model was not trained for, such as gaps or values far out of range. */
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
function nameRows(routes: Route[], rows: number, kept: string[][]): string[] {
  const names = range(rows).map(() => '');
  const counts = new Map<string, number>();
  for (const { group, places, inputs, offsets } of routes) {
    for (const [at, place] of places.entries()) {
      const cells = [inputs.map((values) => values[at]), offsets?.[at], kept.map((column) => column[place])];
      const content = JSON.stringify([group.key, ...cells]);
      counts.set(content, (counts.get(content) ?? 0) + 1);
      names[place] = `${content} ${counts.get(content)}`;
    }
  }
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

async function startPredicting(
  source: ModelSource,
  data: Data,
  request: PredictOptions | undefined,
): Promise<{ routes: Route[]; answering: Answering } & Pick<Prediction, 'kept' | 'status' | 'warnings'>> {
  const { options, listeners, given } = parseRequest(predictOptions, request);
  const { quantiles: levels, above = [], below = [], mean, draws = 0, keep = [], seed } = options;
  const { signal } = listeners;
  if (options.corrections && options.recent === undefined) throw new InputError('--corrections needs --recent.');
  const model = await loadModel(source);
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
  const read = await readNewRows(model, data, options, { also, copied: keep, signal });
  const { table } = read;
  const routed = routeRows(model, read, { site, needsSome: !options.status });
  const { doubts } = routed;
  const thresholds = readThresholds(table, options, doubts);
  const running = { threads: chooseThreads(options), signal };
  const recent =
    options.recent === undefined ? undefined : await correctByRecent(model, table, routed, options, running);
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
  const names = draws > 0 ? nameRows(routes, table.rows, Object.values(kept)) : [];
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
  for (const warning of warnings) listeners.onNotice?.(warning, 'warning');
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

/** Forecasts on the target's scale, one for each row of the data. */
export async function predict(model: ModelSource, data: Data, options?: PredictOptions): Promise<Prediction> {
  const { routes, answering, ...rest } = await startPredicting(model, data, options);
  return { rows: answering.rows, columns: await collectAnswers(routes, answering), ...rest };
}

/** The same as CSV, written as it is computed. */
export async function* predictCsv(model: ModelSource, data: Data, options?: PredictOptions): AsyncGenerator<string> {
  const { routes, answering, kept, status } = await startPredicting(model, data, options);
  const copied = Object.values(kept);
  yield csvLine([...Object.keys(kept), ...nameAnswers(answering.questions), ...(status ? ['status'] : [])]);
  let first = 0;
  for await (const columns of answerInOrder(routes, answering)) {
    let chunk = '';
    for (let row = 0; row < columns[0].length; row++) {
      const line = csvLine([
        ...copied.map((cells) => cells[first + row]),
        ...columns.map((values) => values[row]),
        ...(status ? [status[first + row]] : []),
      ]);
      // Readers skip an empty line, which would shift every later row.
      chunk += line === '\n' ? '""\n' : line;
    }
    first += columns[0].length;
    yield chunk;
  }
}
