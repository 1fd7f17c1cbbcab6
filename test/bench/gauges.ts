// Faults of gauges, put into the later rows of real tables at random dates and sites. The checks were tuned on the draws of
// TUNING=1. MODELS is as in adapting.ts, and PARTS=unchanged,weeks,months,sites picks some parts.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { distinct, extent, mean, Random, range } from '@forestep/core';
import { checkObservations } from '@forestep/daily/checking';
import { readNewRows } from '@forestep/daily/reading';
import { replay, sketchRows } from '@forestep/daily/recent';
import { numbersIn, routeRows } from '@forestep/daily/routes';
import { verifyRows } from '@forestep/daily/verifying';
import { fit, loadModel, score } from 'forestep';
import { scratch } from '../support/files.js';
import { shared } from '../support/shared.js';
import { describeVerdict, prepareTable, readColumns, TABLES } from './adapting.js';
import { heading, row } from './measure.js';

const DAY = 86_400_000;
const STREAM = process.env.TUNING ? 'tuning' : 'held out';
const DRAWS = Number(process.env.DRAWS ?? 20);
const RAIN = ['frankfurt', 'innsbruck'];
const BROKEN = ['hannover', 'dillingen', 'seoul', 'nws_tmax', ...RAIN];

/** Each gives what a broken gauge reads, from the truth, its first value and an offset of two to eight standard deviations. */
const FAULTS = {
  stuck: (_, first) => first,
  zero: () => 0,
  kelvin: (y) => y + 273.15,
  offset: (y, _, offset) => y + offset,
};
const OF_RAIN = { stuck: FAULTS.stuck, zero: FAULTS.zero, tenfold: (y) => 10 * y };

const pickRows = (data, keep) =>
  Object.fromEntries(Object.entries(data).map(([name, cells]) => [name, cells.filter((_, at) => keep(at))]));
const daysOf = ({ date }) => date.map((own) => Math.floor(Date.parse(own) / DAY));
const sitesOf = ({ station, y }) => Array.from(y, (_, at) => String(station?.[at] ?? ''));

async function prepareInnsbruck(folder) {
  const { rain, ...rest } = await readColumns(shared('data/innsbruck-rain.csv'));
  const [all, out] = [{ y: rain, ...rest }, join(folder, 'innsbruck')];
  const options = { target: 'y', time: 'date', members: 'fc=rainfc.*', variables: 'fc_mean,fc_sd', out };
  if (!existsSync(join(out, 'result.json')))
    await fit(
      pickRows(all, (at) => at < 1800),
      options,
    );
  return { name: 'innsbruck', out, data: pickRows(all, (at) => at >= 1800) };
}

function keepSites(table, count, random) {
  const sites = sitesOf(table.data);
  const kept = random.shuffle(distinct(sites)).slice(0, count);
  return { ...table, data: pickRows(table.data, (at) => kept.includes(sites[at])) };
}

/** Changes `y` in some rows, and returns the kind of fault. */
function breakRows({ name, deviation }, y, rows, random) {
  const faults = Object.entries(RAIN.includes(name) ? OF_RAIN : FAULTS);
  const [kind, read] = faults[random.below(faults.length)];
  const [first, offset] = [y[rows[0]], (random.below(2) ? 1 : -1) * (2 + 6 * random.uniform()) * deviation];
  for (const at of rows) y[at] = read(y[at], first, offset);
  return kind;
}

/** Returns a function that gives the CRPS against the true observations, of forecasts that follow the given ones. */
async function prepareReplay({ out, data, site }) {
  const model = await loadModel(out);
  const read = await readNewRows(model, data, {}, { also: ['y', 'date', site ?? []].flat() });
  const [{ table }, { header }, running] = [read, model, { threads: 1 }];
  const [truth, dates] = [numbersIn(table, 'y'), Float64Array.from(data.date, Date.parse)];
  const { routes } = routeRows(model, read, { site, isWanted: (at) => !Number.isNaN(truth[at]) });
  return async (observed, isTrusted) => {
    const rows = await sketchRows(header, { table, routes, dates, site, observed }, running);
    const checked = checkObservations(rows, [], isTrusted);
    const { corrections } = replay(
      header,
      rows,
      checked,
      dates.map(() => 2 * DAY),
    );
    const asked = { table, routes, observed: truth, events: [], thresholds: () => new Map(), others: [] };
    const { scored } = await verifyRows(header, { ...asked, corrections, checked }, running);
    return mean(scored.flatMap((own) => own?.crps ?? []));
  };
}

const PARTS = {
  async unchanged(tables) {
    heading('Unchanged rows', 'Table', 'Rows', 'Suspect', 'Verdict');
    for (const { name, out, site, data } of tables) {
      const years = RAIN.includes(name) ? distinct(data.date.map((date) => date.slice(0, 4))) : [];
      for (const year of ['', ...years]) {
        const own = pickRows(data, (at) => data.date[at].startsWith(year));
        if (own.y.length < 100) continue;
        const result = await score(out, own, { site });
        row(`${name} ${year}`, String(result.rows), String(result.suspects.length), describeVerdict(result));
        if (process.env.TUNING) console.log(JSON.stringify(result.verdict).slice(0, 600));
      }
    }
  },

  async weeks(tables) {
    heading('Adapted CRPS with 5% of site-weeks broken, over that with none', 'Table', 'Checked', 'Trusted');
    for (const whole of tables.filter(({ name }) => BROKEN.includes(name))) {
      const random = new Random(STREAM, 'weeks', whole.name);
      const table = keepSites(whole, 10, random);
      const [days, sites, crpsOf] = [daysOf(table.data), sitesOf(table.data), await prepareReplay(table)];
      const weeks = Object.values(
        range(days.length).reduce((all, at) => {
          const key = `${sites[at]} ${Math.floor(days[at] / 7)}`;
          all[key] = [...(all[key] ?? []), at];
          return all;
        }, {}),
      );
      const sound = await crpsOf(table.data.y, true);
      const ratios = [[], []];
      for (const _ of range(DRAWS / 4)) {
        const y = table.data.y.slice();
        for (const rows of random.shuffle([...weeks]).slice(0, Math.round(0.05 * weeks.length)))
          breakRows(table, y, rows, random);
        for (const [at, own] of ratios.entries()) own.push((await crpsOf(y, at === 1)) / sound);
      }
      row(table.name, ...ratios.map((own) => mean(own).toFixed(3)));
    }
  },

  async months(tables) {
    heading(
      'Faults of one to three months that are named, with both dates right to a fortnight',
      'Table',
      'Named',
      'Missed',
    );
    for (const whole of tables.filter(({ name }) => BROKEN.includes(name))) {
      const random = new Random(STREAM, 'months', whole.name);
      const missed = [];
      for (const _ of range(DRAWS)) {
        const table = keepSites(whole, 10, random);
        const [days, sites] = [daysOf(table.data), sitesOf(table.data)];
        const site = sites[random.below(sites.length)];
        const own = range(days.length).filter((at) => sites[at] === site);
        const { min, max } = extent(own.map((at) => days[at]));
        const during = (first, length) => own.filter((at) => days[at] >= first && days[at] < first + length);
        // A table of summers has no rows for most of the year.
        const starts = own.filter((at) => during(days[at] + 29, 7).length > 0);
        const rows = during(days[starts[random.below(starts.length)]], 30 + random.below(61));
        const y = table.data.y.slice();
        const kind = breakRows(table, y, rows, random);
        const { verdict } = await score(table.out, { ...table.data, y }, { site: table.site, threads: 1 });
        const faults = table.site
          ? (verdict.sites.find(({ key }) => key.station === site)?.faults ?? [])
          : verdict.faults;
        const truth = extent(rows.map((at) => days[at]));
        const isNear = (date, open, day) => Math.abs((date ? Date.parse(date) / DAY : open) - day) <= 14;
        const isNamed = faults.some(
          ({ since, until }) => isNear(since, min, truth.min) && isNear(until, max, truth.max),
        );
        if (verdict.state !== 'worse' || !isNamed) missed.push(kind);
        if (process.env.TUNING && !isNamed)
          console.log(kind, rows.length, table.data.date[rows[0]], table.data.date[rows.at(-1)], faults);
      }
      row(whole.name, `${DRAWS - missed.length} of ${DRAWS}`, missed.sort().join(' '));
    }
  },

  async sites(tables) {
    const sizes = [0, 1, 1.5, 2];
    heading('One site of ten is off for the last 30 rows, and is named', 'Table', ...sizes.map((size) => `${size} SD`));
    for (const whole of tables.filter(({ name, site }) => site && BROKEN.includes(name))) {
      const random = new Random(STREAM, 'sites', whole.name);
      const found = sizes.map(() => 0);
      for (const _ of range(DRAWS)) {
        const { out, data, deviation } = keepSites(whole, 10, random);
        const [sites, sign] = [sitesOf(data), random.below(2) ? 1 : -1];
        const site = sites[random.below(sites.length)];
        const rows = range(sites.length).filter((at) => sites[at] === site);
        for (const [at, size] of sizes.entries()) {
          const y = data.y.slice();
          for (const own of rows.slice(-30)) y[own] += sign * size * deviation;
          const { verdict } = await score(out, { ...data, y }, { site: 'station', threads: 1 });
          found[at] += Number(verdict.sites.some(({ key }) => key.station === site));
        }
      }
      row(whole.name, ...found.map((count) => `${count} of ${DRAWS}`));
    }
  },
};

export async function gauges() {
  const folder = process.env.MODELS ?? scratch('models');
  const tables = [];
  for (const name of process.env.TABLES?.split(',') ?? [...Object.keys(TABLES), 'innsbruck']) {
    const table = await (name === 'innsbruck' ? prepareInnsbruck(folder) : prepareTable(name, folder));
    // The standard deviation of a normal forecast with the model's risk.
    const deviation = Math.sqrt(Math.PI) * (await loadModel(table.out)).header.groups[0].risk;
    tables.push({ ...table, deviation });
  }
  for (const name of process.env.PARTS?.split(',') ?? Object.keys(PARTS)) await PARTS[name](tables);
}
