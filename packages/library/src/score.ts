// Verifying a saved model on new observations.
import { basename } from 'node:path';
import { counted, InputError, quote, range, VERSION } from '@forestep/core';
import { checkObservations, findSilentSites, warnOfSpells } from '@forestep/daily/checking';
import { forecastsDirections } from '@forestep/daily/directions';
import { loadModel, type ModelSource } from '@forestep/daily/models';
import { readNewRows } from '@forestep/daily/reading';
import { replay, sketchRows } from '@forestep/daily/recent';
import { listRivalColumns, readRivals } from '@forestep/daily/rivals';
import { matchGroups, narrowRoutes, numbersIn, routeRows } from '@forestep/daily/routes';
import { addTellingColumns, findDates, findSiteColumns, recallWhereabouts } from '@forestep/daily/sites';
import { findLabelThreshold, listEvents, listThresholdColumns, readThresholds } from '@forestep/daily/thresholds';
import { verifyRows } from '@forestep/daily/verifying';
import { chooseThreads } from '@forestep/execution/execute';
import { saveScores } from '@forestep/execution/scores';
import { checkWeights, readDelays } from '@forestep/specs';
import { type Column, type Data, findColumn, findColumns, type GroupKey, groupRows } from '@forestep/table';
import { type ScoredRow, type ScoreResult, summarizeScores } from '@forestep/verification';
import type { ScoreOptions } from './option-types.js';
import { scoreOptions } from './options.js';
import { parseRequest } from './request.js';

/** More rows of a huge Parquet table would change a score in its fourth digit, and each is held with all of its scores. */
const MOST_SCORED = 1_000_000;

/** `scored` has a place for each row of the file. */
function splitBy(columns: Column[], scored: (ScoredRow | undefined)[]): { key: GroupKey; rows: ScoredRow[] }[] {
  if (columns.length === 0) return [];
  return groupRows(columns, scored.length)
    .map(({ key, rows }) => ({ key, rows: rows.flatMap((row) => scored[row] ?? []) }))
    .filter(({ rows }) => rows.length > 0);
}

/** Scores a model's forecasts against the observations in the data, and says whether it has become worse. */
export async function score(source: ModelSource, data: Data, request?: ScoreOptions): Promise<ScoreResult> {
  const { options, listeners, given } = parseRequest(scoreOptions, request);
  const running = { threads: chooseThreads(options), signal: listeners.signal };
  const model = await loadModel(source);
  const { header } = model;
  const { target, labels, minus } = header;
  const between = findLabelThreshold(header, given);
  const { adapt, against = [], by } = options;
  const onLine = (['above', 'below', 'against'] as const).find((name) => options[name] !== undefined);
  if (onLine && forecastsDirections(header))
    throw new InputError(`--${onLine} cannot be scored for ${quote(target)}, which is a direction.`);
  const { time, site } = recallWhereabouts(header, options);
  const named = [time, site, options.weights, adapt, by].flatMap((name) => name ?? []);
  const also = [target, ...named, ...listThresholdColumns(options), ...listRivalColumns(against)];
  const read = await readNewRows(model, data, options, {
    also,
    signal: running.signal,
    mostRows: adapt === undefined ? MOST_SCORED : undefined,
  });
  const { table } = read;
  const observed = numbersIn(table, target, 'The observations are needed');
  const weights =
    options.weights === undefined ? undefined : checkWeights(findColumn(table, options.weights, '--weights'), observed);
  const dates = findDates(table, time, adapt ? '--adapt' : options.time && '--time');
  const delays = adapt === undefined ? undefined : readDelays(table, adapt);
  const groupColumns = by && findColumns(table, by, '--by');
  const others = readRivals(table, against);
  // A row of weight 0 is not scored, but `predict --recent` would have learned from it.
  const isCounted = (row: number): boolean => weights?.[row] !== 0;
  const routed = routeRows(model, read, {
    isWanted: (row) => !Number.isNaN(observed[row]) && (adapt !== undefined || isCounted(row)),
    site,
  });
  const routes = adapt === undefined ? routed.routes : narrowRoutes(routed.routes, isCounted);
  if (routes.every(({ places }) => places.length === 0))
    throw new InputError(`No row of ${table.source} has both ${quote(target)} and a forecast, so none can be scored.`);
  const thresholds = readThresholds(table, options, routed.doubts);
  const siteColumns = findSiteColumns(header, table, site);
  const gaugeColumns = dates ? addTellingColumns(siteColumns, groupColumns ?? [], dates) : siteColumns;
  const { trustObservations } = options;
  const dating = dates && (delays || !trustObservations) && { table, routes: routed.routes, dates, site, observed };
  const sketched = dating ? await sketchRows(header, dating, running) : [];
  for (const row of sketched) row.gauge = gaugeColumns.map(({ values }) => values[row.place]).join();
  const checked = checkObservations(sketched, gaugeColumns, trustObservations);
  const replayed = delays && replay(header, sketched, checked, delays);

  const events = listEvents(between ? { above: between } : options);
  const { corrections } = replayed ?? {};
  const asked = { table, routes, observed, weights, dates, events, thresholds, others, corrections, checked };
  const { scored, rivals } = await verifyRows(header, asked, running);
  const findGroup = matchGroups(header);
  const arePooled = site !== undefined || gaugeColumns.length > siteColumns.length;
  // A group keeps the spelling that the model has for it.
  const sites = splitBy(gaugeColumns, scored).map(({ key, rows }) => {
    const group = !arePooled ? findGroup(Object.values(key)) : undefined;
    return { key: group === undefined ? key : header.groups[group].key, rows };
  });
  const scores = summarizeScores({
    rows: range(table.rows).flatMap((row) => scored[row] ?? []),
    sites,
    arePooled,
    silent: dates ? findSilentSites(gaugeColumns, dates, observed) : [],
    groups: groupColumns && splitBy(groupColumns, scored),
    events: events.map(({ name }) => labels?.event ?? name),
    hasLabels: labels !== undefined,
    rivals,
  });

  const unobserved = observed.filter(Number.isNaN).length;
  const lacking = others.flatMap(({ name }) => {
    const missing = scores.rows - (scores.against?.find((own) => own.name === name)?.rows ?? 0);
    return missing > 0
      ? `${quote(name)} has no forecast in ${counted(missing, 'row')}, left out of its comparison.`
      : [];
  });
  const warnings = [
    ...new Set([...table.warnings, ...table.columns.flatMap((column) => column.warnings), ...routed.doubts.list()]),
    ...routed.remarks,
    ...(unobserved > 0 ? [`${counted(unobserved, 'row')} without ${quote(target)} cannot be scored.`] : []),
    ...lacking,
    ...warnOfSpells(checked, gaugeColumns, `They are scored${adapt ? ', and no correction learns from them' : ''}.`),
    ...(replayed?.warnings ?? []),
    ...(header.settings
      ? []
      : ['This model stores neither its training climate nor its risk. "forestep fit --like" makes one that does.']),
  ];
  for (const warning of warnings) listeners.onNotice?.(warning, 'warning');
  const about = { suspects: checked.suspects, target, labels, minus, adapt, warnings, version: VERSION };
  const result: ScoreResult = JSON.parse(JSON.stringify({ ...scores, ...about }));
  if (options.out !== undefined) await saveScores(result, options.out, basename(table.source));
  return result;
}
