// forestep beside LightGBM on all variables, in one run. The tables are those of `skill/` and `large/` in FORESTEP_DATA.
// TABLES picks some, and OLDER names the cli.js of a build to compare with.
import { execFileSync } from 'node:child_process';
import {
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { mean, pinball, range } from '@forestep/core';
import { ROOT, scratch } from '../support/files.js';
import { shared } from '../support/shared.js';
import { peersPython, runBooster } from './boosters.js';
import { geometricMean, heading, measured, median, row } from './measure.js';
import { tableNames } from './skill/splits.js';

export const LEVELS = range(20).map((level) => (2 * level + 1) / 40);
const REAL = ['bikehour', 'california', 'srft', 'diamonds', 'nws_tmax', 'gefcom_wind'];
/** The simulated tables take minutes to write, so they are kept. */
const FOLDER = join(ROOT, 'node_modules/.cache/large-tables');

export function crpsOf(quantiles, observed) {
  return (
    2 * mean(quantiles.map((own, at) => mean(own.map((value, level) => pinball(observed[at] - value, LEVELS[level])))))
  );
}

function writeRich(path, ...numbers) {
  const file = openSync(path, 'w');
  execFileSync(peersPython(), [shared('large/rich.py'), ...numbers.map(String)], {
    stdio: ['ignore', file, 'inherit'],
  });
  closeSync(file);
}

/** Returns a table's files and options. `rich-ROWS` is the simulated one. */
export function tableNamed(name) {
  mkdirSync(FOLDER, { recursive: true });
  const [train, test] = ['train', 'test'].map((part, at) => {
    const path = join(FOLDER, `${name}.${part}.csv`);
    if (existsSync(path)) return path;
    if (name.startsWith('rich-')) writeRich(path, at === 0 ? name.slice(5) : 20_000, at + 1);
    else if (REAL.includes(name)) writeFileSync(path, gunzipSync(readFileSync(shared(`large/${name}.${part}.csv.gz`))));
    else symlinkSync(shared(`skill/${name}.${part}.csv`), path);
    return path;
  });
  const [header, ...lines] = readFileSync(test, 'utf8').trim().split(/\r?\n/);
  const names = header.split(',');
  const options = [
    ...['--target', 'y'],
    ...(names.includes('date') ? ['--time', 'date'] : []),
    ...(names.includes('station') ? ['--categories', 'station'] : []),
  ];
  const observed = lines.map((line) => Number(line.split(',')[names.indexOf('y')]));
  return {
    name,
    train,
    test,
    options,
    observed,
    candidates: names.filter((own) => !['y', 'date'].includes(own)).length,
  };
}

export function byLightGbm(table) {
  const { answer, cpu } = runBooster('lightgbm', table, LEVELS);
  return { crps: answer && crpsOf(answer, table.observed), cpu };
}

/** Selects and forecasts as a user would. `cpu` is that of both commands, and `wall` and `peak` are those of `select`. */
export async function byForestep(
  { train, test, options, observed },
  { more = ['--threads', 1], program = undefined, command = 'select' } = {},
) {
  const out = scratch('run');
  const selected = await measured([command, train, ...options, ...more, '--out', out, '--json'], program);
  const forecast = (levels) => measured(['predict', out, test, '--quantiles', levels.join(), '--threads', 1], program);
  const parse = ({ stdout }) =>
    stdout
      .trim()
      .split('\n')
      .slice(1)
      .map((line) => line.split(',').map(Number));
  const predicted = await forecast(LEVELS);
  return {
    ...selected,
    result: JSON.parse(selected.stdout),
    cpu: selected.cpu + predicted.cpu,
    crps: crpsOf(parse(predicted), observed),
    megabytes: statSync(join(out, 'model.forestep')).size / 1e6,
    async coverage() {
      const rows = parse(await forecast([0.1, 0.9]));
      return mean(rows.map(([low, high], at) => Number(low <= observed[at] && observed[at] <= high)));
    },
    /** Returns the shares of the responses below the 0.1% and 1% quantiles, and above those of 99% and 99.9%. */
    async tails() {
      const rows = parse(await forecast([0.001, 0.01, 0.99, 0.999]));
      return range(4).map((at) =>
        mean(rows.map((own, place) => Number(at < 2 ? observed[place] < own[at] : observed[place] > own[at]))),
      );
    },
  };
}

async function compare(title, names) {
  const columns = [
    'Rows',
    'Variables',
    'CRPS',
    'LightGBM',
    'Ratio',
    'Seconds',
    'LightGBM',
    'Ratio',
    'Beyond 0.1, 1, 99 and 99.9%',
    'Model MB',
  ];
  heading(`${title}: held-out CRPS, and processor time on one thread`, 'Table', ...columns);
  const all = [];
  for (const name of names) {
    const table = tableNamed(name);
    const [own, peer] = [await byForestep(table), byLightGbm(table)];
    const { rows, selected } = own.result;
    const [ratios, tails] = [[own.crps / peer.crps, own.cpu / peer.cpu], await own.tails()];
    const scores = [own.crps, peer.crps].map((crps) => crps.toPrecision(4));
    const beyond = tails.map((share) => (100 * share).toFixed(2)).join(', ');
    row(
      name,
      String(rows.used),
      `${selected.length} of ${table.candidates}`,
      ...scores,
      ratios[0].toFixed(3),
      own.cpu,
      peer.cpu,
      ratios[1],
      beyond,
      own.megabytes,
    );
    all.push({ ratios, tails, share: selected.length / table.candidates });
    if (!process.env.OLDER) continue;
    const older = await byForestep(table, { program: process.env.OLDER });
    const figures = [older.crps.toPrecision(4), '', '', older.cpu, '', '', '', older.megabytes];
    row('the older build', '', older.result.selected.length, ...figures);
  }
  const tails = range(4).map((at) => (100 * mean(all.map((own) => own.tails[at]))).toFixed(2));
  for (const [name, middle] of Object.entries({ 'Geometric mean': geometricMean, Median: median })) {
    const [crps, time] = [0, 1].map((at) => middle(all.map(({ ratios }) => ratios[at])));
    const share = `${Math.round(100 * middle(all.map((own) => own.share)))}%`;
    row(name, '', share, '', '', crps.toFixed(3), '', '', time, middle === median ? '' : tails.join(', '), '');
  }
}

export async function boosting() {
  if (!process.env.FORESTEP_DATA) throw new Error('This benchmark needs FORESTEP_DATA.');
  if (process.env.TABLES) return compare('Tables', process.env.TABLES.split(','));
  await compare('Small tables', tableNames());
  await compare('Large tables', [...REAL, 'rich-100000']);
}
