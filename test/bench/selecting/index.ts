// Selection on wide real tables, beside elimination by LightGBM. forestep fits every set, so only the choice differs.
// SPLITS lists the splits of each table: 0 is the given one, and the design was tuned on those from 101 on. TABLES picks
// some, and OLDER names the cli.js of a build to compare with. PICTURE=1 draws the README's picture again.
import { range } from '@forestep/core';
import { fit, predict, select } from 'forestep';
import { splitWide, wideNames } from '../../support/wide.js';
import { runBooster } from '../boosters.js';
import { byForestep, byLightGbm, crpsOf, LEVELS } from '../boosting.js';
import { geometricMean, heading, median, row } from '../measure.js';
import { drawPicture } from './picture.js';

const COMPARED = [3, 5, 10];
const SIZES = process.env.PICTURE ? [2, 3, 5, 10, 20] : COMPARED;

async function scoreSet({ train, test, time, observed }, variables) {
  const { model } = await fit(train, { target: 'y', time, variables });
  const columns = Object.values((await predict(model, test, { quantiles: LEVELS })).columns);
  return crpsOf(
    observed.map((_, at) => columns.map((column) => column[at])),
    observed,
  );
}

/** Every CRPS is given over that of our model on all candidates. */
async function measure(split) {
  const { names, time, train } = split;
  const table = { ...split, options: ['--target', 'y', ...(time ? ['--time', time] : [])] };
  const [own, lightGbm, elimination] = [await byForestep(table), byLightGbm(table), runBooster('elimination', table)];
  const usable = names.filter((name) => !own.result.setAside.some((column) => column.name === name));
  const all = await byForestep(table, { command: 'fit', more: ['--threads', 1, '--variables', usable.join()] });
  const older = process.env.OLDER && (await byForestep(table, { program: process.env.OLDER }));
  const { frontier } =
    own.result.frontier.length > SIZES.at(-1)
      ? own.result
      : await select(train, { target: 'y', time, size: SIZES.at(-1) });
  const { ranking, size } = elimination.answer;
  const [ours, theirs] = [{}, {}];
  for (const count of SIZES) {
    ours[count] = (await scoreSet(split, frontier[count].variables)) / all.crps;
    theirs[count] = (await scoreSet(split, ranking.slice(0, count))) / all.crps;
  }
  const peerSeconds = lightGbm.cpu + elimination.cpu;
  return {
    ...{ ours, theirs, peerSeconds },
    kept: own.result.selected.length,
    share: own.result.selected.length / names.length,
    crps: own.crps / all.crps,
    peerKept: size,
    peerCrps: (await scoreSet(split, ranking.slice(0, size))) / all.crps,
    lightGbm: lightGbm.crps / all.crps,
    sets: geometricMean(COMPARED.map((count) => ours[count] / theirs[count])),
    seconds: own.cpu,
    time: own.cpu / peerSeconds,
    fitTime: all.cpu / lightGbm.cpu,
    covers: await own.coverage(),
    ...(older && {
      olderKept: older.result.selected.length,
      olderCrps: older.crps / all.crps,
      olderTime: older.cpu / peerSeconds,
    }),
  };
}

const COLUMNS = {
  kept: 'Kept',
  share: 'Share',
  crps: 'CRPS',
  covers: '80% covers',
  peerKept: 'Elimination keeps',
  peerCrps: 'Its CRPS',
  lightGbm: 'LightGBM on all',
  sets: "Sets of 3, 5 and 10 over elimination's",
  seconds: 'Seconds',
  time: "Over the peers'",
  fitTime: "fit on all, over LightGBM's time",
  ...(process.env.OLDER && { olderKept: 'The older build keeps', olderCrps: 'Its CRPS', olderTime: 'Its time' }),
};

export async function selecting() {
  if (!process.env.FORESTEP_DATA) throw new Error('This benchmark needs FORESTEP_DATA.');
  const splits = process.env.SPLITS?.split(',').map(Number) ?? range(3);
  heading(
    `Splits ${splits.join(', ')}: held-out CRPS over that of fit on all candidates, and processor time`,
    'Table',
    ...Object.values(COLUMNS),
  );
  const show = (name, runs, middle) =>
    row(
      name,
      ...Object.keys(COLUMNS).map((field) => String(Number(middle(runs.map((run) => run[field])).toPrecision(4)))),
    );
  const tables = [];
  for (const name of process.env.TABLES?.split(',') ?? wideNames()) {
    const runs = [];
    for (const split of splits) runs.push(await measure(splitWide(name, split)));
    show(name, runs, geometricMean);
    tables.push(runs);
  }
  show('Geometric mean', tables.flat(), geometricMean);
  const byTable = tables.map((runs) =>
    Object.fromEntries(Object.keys(COLUMNS).map((field) => [field, geometricMean(runs.map((run) => run[field]))])),
  );
  show('Median', byTable, median);
  for (const [at, split] of splits.entries())
    show(
      `Split ${split}`,
      tables.map((runs) => runs[at]),
      geometricMean,
    );
  if (process.env.PICTURE) drawPicture(tables.flat(), SIZES, tables.length);
}
