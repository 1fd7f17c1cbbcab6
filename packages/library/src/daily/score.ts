// This module verifies a saved model on new observations.
import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { counted, errorMessage, InputError, quote, Random, VERSION } from '@forestep/core';
import { builtInLoss, levelsToScore } from '@forestep/fitting';
import { FILES, writeAtomically } from '@forestep/local';
import type { Model } from '@forestep/runs';
import { weightedSample } from '@forestep/scores';
import { checkWeights } from '@forestep/specs';
import { parseScoring, type Settings } from '@forestep/stepwise';
import { SCORED_LEVELS, type ScoredRow, type ScoreResult, scoreTables, summarizeScores } from '@forestep/study';
import { csvChunks, type Data, findColumn, knownNames, type Table, withTimeFromParts } from '@forestep/table';
import { chooseThreads } from '../execute.js';
import { loadModel, type ModelSource } from '../models.js';
import type { ScoreOptions } from '../option-types.js';
import { scoreOptions } from '../options.js';
import { parseRequest } from '../request.js';
import { collectAnswers } from './answering.js';
import { membersIn, readNewRows } from './reading.js';
import { numbersIn, routeRows } from './routes.js';

type Header = Model['header'];

/** Returns the loss in which the model's risk was measured. A user's own function is not stored. */
function recallLoss({
  settings,
}: Header): { levels: readonly number[]; loss: ReturnType<typeof builtInLoss> } | undefined {
  const { loss: name, quantiles } = (settings ?? {}) as Partial<Settings>;
  const scoring = name === undefined ? 'custom' : parseScoring(name);
  if (scoring === 'custom' || !quantiles) return undefined;
  return { levels: levelsToScore({ scoring, levels: quantiles }), loss: builtInLoss(scoring) };
}

/** Returns the members of the ensemble whose mean or median is the `--minus` forecast, or one of whose members is. */
function findRawEnsemble(header: Header, names: string[]): string[] {
  const { minus, inputs } = header;
  const ensemble = inputs.features?.ensembles.find(({ name, columns }) =>
    [`${name}_mean`, `${name}_q50`, ...columns].includes(minus ?? ''),
  );
  return ensemble ? membersIn(header, names, ensemble) : [];
}

function findDates(table: Table, name: string | undefined, isGiven: boolean): Float64Array | undefined {
  if (name === undefined || (!isGiven && knownNames(table.names, [name]).length !== 1)) return undefined;
  const column = findColumn(table, name, '--time');
  if (column.doubt) throw new InputError(column.doubt);
  if (column.type === 'date') return column.values;
  if (isGiven) throw new InputError(`--time: column ${quote(column.name)} holds no dates, so it has no months.`);
  return undefined;
}

async function save(result: ScoreResult, out: string): Promise<void> {
  const html = (await import('@forestep/charts/pages/score')).scoreHtml(result);
  if (existsSync(join(out, FILES.batch)))
    throw new InputError(`--out: ${out} holds a run, whose report this would replace. Choose another folder.`);
  try {
    if (/\.html?$/i.test(out)) return writeAtomically(out, html);
    mkdirSync(out, { recursive: true });
    writeAtomically(join(out, FILES.report), html);
    const { header, rows } = scoreTables(result).csv;
    writeAtomically(join(out, 'scores.csv'), csvChunks(header, rows));
    writeAtomically(join(out, 'score.json'), `${JSON.stringify(result, null, 2)}\n`);
  } catch (error) {
    throw new InputError(`--out: cannot write to ${out}: ${errorMessage(error)}`);
  }
}

/** Scores a model's forecasts against the observations in the data, and says whether it has become worse. */
export async function score(source: ModelSource, data: Data, request?: ScoreOptions): Promise<ScoreResult> {
  const { options, listeners } = parseRequest(scoreOptions, request);
  const { signal } = listeners;
  const model = await loadModel(source);
  const { header } = model;
  const { target, minus, bounds } = header;
  const time = options.time ?? (header.settings?.time as string | undefined) ?? header.inputs.features?.time;
  const also = [target, time ?? [], options.weights ?? []].flat();
  const read = await readNewRows(model, data, options, { also, signal });
  const hasTime = time !== undefined && knownNames(read.table.names, [time]).length >= time.split(',').length;
  const table = hasTime ? withTimeFromParts(read.table, time) : read.table;
  const observed = numbersIn(table, target, 'The observations are needed');
  const weights =
    options.weights === undefined ? undefined : checkWeights(findColumn(table, options.weights, '--weights'), observed);
  const dates = findDates(table, time, options.time !== undefined);
  const { routes, doubts } = routeRows(model, read, (row) => !Number.isNaN(observed[row]) && weights?.[row] !== 0);
  if (routes.every(({ places }) => places.length === 0))
    throw new InputError(`No row of ${table.source} has both ${quote(target)} and a forecast, so none can be scored.`);

  const own = recallLoss(header);
  const levels = [...new Set([...SCORED_LEVELS, ...(own?.levels ?? [])])].sort((a, b) => a - b);
  const answers = await collectAnswers(routes, {
    rows: table.rows,
    questions: { bounds, levels, above: [], below: [], mean: true, draws: 0, members: 0, verifies: true },
    extras: (places) => ({ observed: Float64Array.from(places, (row) => observed[row]), uniforms: [], members: [] }),
    threads: chooseThreads(options),
    signal,
  });
  const quantiles = Object.values(answers);
  const pick = (wanted: readonly number[], row: number): number[] =>
    wanted.map((level) => quantiles[levels.indexOf(level)][row]);
  const forecasts = minus === undefined ? undefined : numbersIn(table, minus);
  const namesRead = table.columns.map(({ name }) => name);
  const members = findRawEnsemble(header, namesRead).map((name) => numbersIn(table, name));
  function scoreEnsemble(row: number): number | undefined {
    const values = Float64Array.from(members, (member) => member[row]).filter((value) => !Number.isNaN(value));
    return values.length > 0 ? weightedSample(values.sort()).crps(observed[row]) : undefined;
  }

  const random = new Random('ties in a score');
  const groups = routes.map(({ group, places }) => {
    const climate = group.climate && weightedSample(Float64Array.from(group.climate));
    const rows = places.map((row): ScoredRow => {
      const [y, less] = [observed[row], answers.less[row]];
      return {
        observed: y,
        weight: weights?.[row] ?? 1,
        time: dates?.[row],
        crps: answers.crps[row],
        pit: less + random.uniform() * (answers.atMost[row] - less),
        mean: answers.mean[row],
        quantiles: pick(SCORED_LEVELS, row),
        climate: climate?.crps(y),
        raw: forecasts && Math.abs(forecasts[row] - y),
        ensemble: scoreEnsemble(row),
        loss: own?.loss(y, Float64Array.from(pick(own.levels, row)), own.levels),
        expected: group.risk,
      };
    });
    return { key: group.key, rows };
  });

  const unobserved = observed.filter(Number.isNaN).length;
  const warnings = [
    ...new Set([...table.warnings, ...table.columns.flatMap((column) => column.warnings), ...doubts]),
    ...(unobserved > 0 ? [`${counted(unobserved, 'row')} without ${quote(target)} cannot be scored.`] : []),
    ...(header.settings
      ? []
      : ['This model stores neither its training climate nor its risk. "forestep fit --like" makes one that does.']),
  ];
  for (const warning of warnings) listeners.onNotice?.(warning, 'warning');
  const scores = summarizeScores(groups.filter(({ rows }) => rows.length > 0));
  const result: ScoreResult = JSON.parse(JSON.stringify({ ...scores, target, minus, warnings, version: VERSION }));
  if (options.out !== undefined) await save(result, options.out);
  return result;
}
