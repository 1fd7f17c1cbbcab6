// Side by side with R.
import { spawnSync } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { evenLevels } from '@forestep/core';
import { fitterOf } from '@forestep/fitting';
import { autoNodeSize } from '@forestep/forest';
import { readTable } from '@forestep/table';
import { simulate } from 'forestep';
import { csvFile, scratch } from '../support/files.js';
import { install } from '../support/install.js';
import { alternate, heading, measured, peer, row, seconds, simulatedFile, wallOf } from './measure.js';

const SIGNAL_FIRST = ['X1', 'X6', 'X11', 'X2', 'X7', 'X12'];
const pick = (data, names, change = Number) => ({
  ...Object.fromEntries(names.map((name) => [name, data[name].map(change)])),
  y: data.y,
});

let fits = 0;

/** New names for each call, so that ranking the columns is part of the time. */
function ourFit({ y, ...x }, trees, nodeSize, splitLevels = evenLevels(9)) {
  const columns = new Map([y, ...Object.values(x)].map((values) => [String(fits++), values]));
  const [response, ...inputs] = columns.keys();
  const frame = { response, rows: y.length };
  const plan = {
    frame,
    inputs: inputs.map((column) => ({ column, levels: 0 })),
    trees,
    nodeSize,
    sampleFraction: 0.5,
    levels: evenLevels(9),
    splitLevels,
    seed: 1,
    stream: '',
    method: { name: 'honest' },
  };
  return seconds(() => fitterOf(plan).tryOut(plan, { columns, pieces: new Map() }));
}

async function realCases() {
  if (!process.env.FORESTEP_DATA) return console.log('Real data are skipped: FORESTEP_DATA is not set.') ?? [];
  const read = async (name) =>
    Object.fromEntries(
      (await readTable(join(process.env.FORESTEP_DATA, 'data', name))).columns.map(({ name, values }) => [
        name,
        values,
      ]),
    );
  const [hannover, rain] = [await read('hannover.csv'), await read('innsbruck-rain.csv')];
  return [
    [
      'hannover.csv',
      [
        pick({ ...hannover, y: hannover.obs.map((obs, day) => obs - hannover.t2m_mean[day]) }, [
          'sr_sd',
          'd2m_mean',
          'r2m_mean',
        ]),
      ],
    ],
    ['innsbruck-rain.csv', [pick({ ...rain, y: rain.rain }, ['rainfc.1', 'rainfc.2', 'rainfc.3'])]],
  ];
}

export async function fit() {
  const hasGrf = spawnSync(install('Rscript'), ['-e', 'library(grf)']).status === 0;
  const cases = [
    ...[1000, 2500, 10_000].map((rows) => [
      'model 2',
      [1, 3, 6].map((count) => pick(simulate({ rows }), SIGNAL_FIRST.slice(0, count))),
    ]),
    ['binary columns', [pick(simulate({ rows: 2500 }), SIGNAL_FIRST.slice(0, 3), (value) => Number(value > 0))]],
    ...(await realCases()),
  ];
  await ourFit(cases[0][1][1], 1000, 1);
  heading(
    'One fit with its risk, on one thread (seconds)',
    'Data',
    'Rows',
    'Variables',
    'forestep',
    'ranger',
    'Ratio',
    'grf',
    'Honest preset',
  );
  for (const [name, tables] of cases) {
    let product = 1;
    for (const table of tables) {
      const [file, rows, variables] = [csvFile(table), table.y.length, Object.keys(table).length - 1];
      const [ours, ranger, grf, usual] = await alternate([
        () => ourFit(table, 1000, 1),
        () => peer('ranger', file),
        () => (hasGrf ? peer('grf', file) : 0),
        () => ourFit(table, 500, autoNodeSize(rows, variables, { sampleFraction: 0.5 }), [0.1, 0.5, 0.9]),
      ]);
      product *= ranger / ours;
      row(name, String(rows), variables, ours, ranger, ranger / ours, hasGrf ? grf : 'not installed', usual);
    }
    if (tables.length > 1)
      row(name, String(tables[0].y.length), 'geometric mean', '', '', product ** (1 / tables.length), '', '');
  }
}

export async function selection() {
  const file = simulatedFile(2500);
  const paper = ['select', file, '--target', 'y', '--preset', 'paper', '--json'];
  const first = await measured(paper);
  const steps = JSON.parse(first.stdout).steps.length + 1;
  const [ours, theirs, single, usual] = await alternate([
    wallOf(paper),
    () => peer('select', file, steps),
    wallOf([...paper, '--threads', 1]),
    wallOf(paper.slice(0, 4)),
  ]);
  heading(
    'A whole selection: 2,500 rows, 25 candidates (seconds)',
    'Steps',
    'forestep',
    'R',
    'Ratio',
    'Cores busy',
    'One thread',
    'Gain of all threads',
    'Default preset',
  );
  row(
    steps,
    ours,
    theirs,
    theirs / ours,
    first.cpu / first.wall / availableParallelism(),
    single,
    single / ours,
    usual,
  );
}

export async function prediction() {
  const names = SIGNAL_FIRST.slice(0, 3);
  const tableOf = (rows, seed) => csvFile(pick(simulate({ rows, seed, columns: 11 }), names));
  const [training, tenth, fresh] = [tableOf(2500, 1), tableOf(10_000, 2), tableOf(100_000, 2)];
  heading(
    'predict with a model of 2,500 rows (seconds)',
    'Model',
    '10,000 rows',
    '100,000 rows',
    'One thread',
    'With --above',
    'Peak MB',
  );
  for (const flags of ['--preset default', '--node-size 600', '--preset honest --node-size 600']) {
    const out = scratch('run');
    await measured(['select', training, '--target', 'y', '--start', names.join(), ...flags.split(' '), '--out', out]);
    const all = ['predict', out, fresh];
    const sides = [['predict', out, tenth], all, [...all, '--threads', 1], [...all, '--above', 1]];
    row(flags, ...(await alternate(sides.map(wallOf))), (await measured(all)).peak);
  }
  row('ranger, 1,000 trees', '', '', peer('predict', training, fresh), '', '');
}
