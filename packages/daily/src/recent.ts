// Corrects forecasts by the model's recent errors: those of another file for `predict`, and a file's own for `score`.
import { counted, errorMessage, extent, InputError, listed, quote, range } from '@forestep/core';
import {
  type Correction,
  DAY,
  followErrors,
  NO_QUESTIONS,
  type Past,
  readSketch,
  UNCHANGED,
} from '@forestep/forecasting';
import type { Model } from '@forestep/runs';
import { type Data, describeKey, isoDate, type ReadOptions, type Table } from '@forestep/table';
import type { Suspect } from '@forestep/verification';
import { type Answering, collectAnswers } from './answering.js';
import { type Checked, checkObservations, findSilentSites, type Placed, warnOfSpells } from './checking.js';
import { readNewRows } from './reading.js';
import { listGaps, numbersIn, type Route, type Routed, routeRows } from './routes.js';
import { findDates, findSiteColumns, nameSites, recallWhereabouts, type Whereabouts } from './sites.js';

type Header = Model['header'];
type Running = Pick<Answering, 'threads' | 'signal'>;

interface Corrected {
  /** The correction of each row of the file. */
  corrections: Correction[];
  warnings: string[];
}

interface Dating {
  table: Table;
  routes: Route[];
  dates: Float64Array;
  site?: string;
  observed?: Float64Array;
}

type Sketched = Past & Placed;

/** Returns each row that has a forecast, as the checks and the correction need it. */
export async function sketchRows(header: Header, dating: Dating, running: Running): Promise<Sketched[]> {
  const { table, routes, dates, site, observed } = dating;
  const columns = findSiteColumns(header, table, site);
  const answers = await collectAnswers(routes, {
    rows: table.rows,
    questions: { ...NO_QUESTIONS, bounds: header.bounds, sketches: true },
    extras: (places) => ({ observed: observed && Float64Array.from(places, (row) => observed[row]) }),
    ...running,
  });
  const [first, last] = header.period ?? [];
  return routes.flatMap((route) => {
    const [model, siteOf] = [JSON.stringify(route.group.key), nameSites(route, columns)];
    const habit = route.offsets ? undefined : route.experience?.habit;
    return route.places.map((place) => {
      const time = dates[place];
      const isTrained = first !== undefined && last !== undefined && time >= first && time <= last;
      const own = { sketch: readSketch(answers, place), observed: observed?.[place] ?? Number.NaN };
      return { place, time, model, site: siteOf(place), ...own, isTrained, habit };
    });
  });
}

function correctRows(
  count: number,
  past: Past[],
  { spells }: Checked,
  wanted: Sketched[],
  delays?: Float64Array,
): Correction[] {
  const corrections = range(count).map(() => UNCHANGED);
  const delayed = wanted.map((row) => ({ ...row, delay: delays ? delays[row.place] : 0 }));
  for (const [at, correction] of followErrors(past, delayed, spells).entries())
    corrections[wanted[at].place] = correction;
  return corrections;
}

function warnOfTraining(header: Header, past: Past[]): string[] {
  const why = 'Errors on rows that it was trained on look too small';
  if (!header.period)
    return [`This model does not record the period that it was trained on. ${why}, and would narrow its forecasts.`];
  const count = past.filter(({ isTrained }) => isTrained).length;
  if (count === 0) return [];
  return [
    `${counted(count, 'observed row lies', 'observed rows lie')} in the model's training period. ${why}, so they may shift and widen forecasts, but never narrow them.`,
  ];
}

/** Recent rows that end this many days before the first forecast are probably not the file that was meant. */
const STALE_DAYS = 30;

function warnOfTimes(past: Past[], dates: Float64Array): string[] {
  const { min, max } = extent(dates);
  if (min > max) return [];
  const earlier = past.map(({ time }) => time).filter((time) => time < max);
  if (earlier.length === 0) return ['--recent has no observation from before the forecasts, so none is corrected.'];
  const latest = extent(earlier).max;
  const days = Math.floor((min - latest) / DAY);
  return days > STALE_DAYS ? [`--recent ends on ${isoDate(latest)}, ${days} days before the first forecast.`] : [];
}

const LEFT_OUT = 'No correction learns from them. --trust-observations turns these checks off.';
/** A forecast is doubtful once so many of its site's latest observations are suspect. One or two may be freak weather. */
const LASTING = 3;

/** Returns the places of the forecasts whose site's latest observations are suspect. */
function findUnguided(past: Sketched[], { spells }: Checked, wanted: Sketched[]): number[] {
  const latest = new Map<string, number>();
  for (const { site, time } of past) latest.set(site, Math.max(time, latest.get(site) ?? time));
  const lasting = spells.filter(({ rows }) => rows.length >= LASTING && rows.at(-1)?.time === latest.get(rows[0].site));
  const since = new Map(lasting.map(({ rows, knownAt }) => [rows[0].site, knownAt]));
  return wanted.filter(({ site, time }) => time > (since.get(site) ?? time)).map(({ place }) => place);
}

type RecentOptions = ReadOptions & Whereabouts & { recent?: Data; trustObservations: boolean };

async function readRecent(
  model: Model,
  options: RecentOptions,
  running: Running,
): Promise<{ past: Sketched[]; checked: Checked; warnings: string[] }> {
  const { header } = model;
  const { time, site } = recallWhereabouts(header, options);
  const also = [header.target, time ?? [], site ?? []].flat();
  const read = await readNewRows(
    model,
    options.recent as Data,
    { ...options, where: undefined },
    { also, signal: running.signal },
  );
  const { table } = read;
  const observed = numbersIn(table, header.target, 'The observations are needed');
  const dates = findDates(table, time, '--time') as Float64Array;
  const isWanted = (row: number): boolean => !Number.isNaN(observed[row] + dates[row]);
  const { routes, doubts } = routeRows(model, read, { isWanted, site, needsSome: false });
  const past = await sketchRows(header, { table, routes, dates, site, observed }, running);
  const columns = findSiteColumns(header, table, site);
  const checked = checkObservations(past, columns, options.trustObservations);
  const silent = findSilentSites(columns, dates, observed).map(
    ({ key, last }) => `${describeKey(key) || 'the site'} (${last ? `last on ${last}` : 'none at all'})`,
  );
  const warnings = [
    ...[...table.warnings, ...table.columns.flatMap((column) => column.warnings), ...doubts.list()],
    ...warnOfSpells(checked, columns, LEFT_OUT),
    ...(silent.length > 0 ? [`Observations have stopped at ${listed(silent)}.`] : []),
  ];
  return { past, checked, warnings: warnings.map((warning) => `In --recent: ${warning}`) };
}

/** Corrects the rows of `table` by the errors on those of `recent`. A row without a date becomes doubtful. */
export async function correctByRecent(
  model: Model,
  table: Table,
  { routes, doubts }: Routed,
  options: RecentOptions,
  running: Running,
): Promise<Corrected & { suspects: Suspect[] }> {
  const { header } = model;
  const { time, site } = recallWhereabouts(header, options);
  const dates = findDates(table, time, '--recent') as Float64Array;
  const undated = listGaps(dates);
  const doubt = `${quote(time as string)} is missing in ${counted(undated.length, 'row')}, left uncorrected.`;
  doubts.add(doubt, `${time} is missing`, undated);
  const { past, checked, warnings } = await readRecent(model, options, running).catch((error: unknown) => {
    throw error instanceof InputError ? new InputError(`--recent: ${errorMessage(error)}`) : error;
  });
  const wanted = await sketchRows(header, { table, routes, dates, site }, running);
  const unguided = findUnguided(past, checked, wanted);
  const unsure = `${counted(unguided.length, 'forecast is', 'forecasts are')} for a site whose latest observations are suspect.`;
  doubts.add(unsure, 'recent observations are suspect', unguided);
  return {
    corrections: correctRows(table.rows, past, checked, wanted),
    suspects: checked.suspects,
    warnings: [...warnings, ...warnOfTimes(past, dates), ...warnOfTraining(header, past)],
  };
}

/** Corrects each row by the errors on the rows that are older by its delay. */
export function replay(header: Header, rows: Sketched[], checked: Checked, delays: Float64Array): Corrected {
  const lacking = rows.filter(({ time, place }) => Number.isNaN(time + delays[place])).length;
  return {
    corrections: correctRows(delays.length, rows, checked, rows, delays),
    warnings: [
      ...(lacking > 0 ? [`${counted(lacking, 'row')} without a date or a lead time cannot be corrected.`] : []),
      ...warnOfTraining(header, rows),
    ],
  };
}
