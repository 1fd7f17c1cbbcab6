// How time and memory grow.

import { statSync } from 'node:fs';
import { risk, simulate } from 'forestep';
import { CLI, start } from '../support/processes.js';
import { alternate, heading, measured, row, seconds, simulatedFile, wallOf } from './measure.js';

export async function startup() {
  const small = [simulatedFile(100, 11), '--target', 'y', '--trees', 10];
  const plain =
    (...args) =>
    () =>
      seconds(() => start(process.execPath, args).ended);
  const sides = [
    plain('-e', 0),
    plain(CLI, '--version'),
    plain(CLI, 'risk', ...small, '--variables', 'X1'),
    plain(CLI, 'select', ...small, '--candidates', 'X1,X2', '--shadows', 0),
  ];
  heading('Start-up (seconds)', 'Node alone', '--version', 'risk on 100 rows', 'select on 100 rows');
  row(...(await alternate(sides, 11)));
}

export async function wide() {
  heading('2,000 rows, 100 trees, two steps', 'Candidates', 'Seconds', 'Peak MB');
  for (const columns of [200, 2000]) {
    const { wall, peak } = await measured([
      'select',
      simulatedFile(2000, columns),
      '--target',
      'y',
      '--trees',
      100,
      '--max-steps',
      1,
    ]);
    row(columns, wall, peak);
  }
}

/** The weakest signal, X11, has to stand out from the noise that the caps add. */
export async function caps() {
  const data = simulate({ rows: 200_000, columns: 20 });
  heading(
    'Caps, on 200,000 rows of model 2 with 200 trees',
    '--max-sample',
    '--score-rows',
    'Seconds a fit',
    'Risk',
    'Lead of X11 over noise',
    'Range of 4 noise risks',
  );
  for (const [maxSample, scoreRows] of [
    ['all', 'all'],
    [10_000, 'all'],
    [20_000, 40_000],
    [10_000, 20_000],
    [5000, 5000],
  ]) {
    const risks = [];
    const taken = await seconds(async () => {
      for (const third of ['X11', 'X16', 'X17', 'X18', 'X19'])
        risks.push(
          (await risk(data, { target: 'y', variables: ['X1', 'X6', third], trees: 200, maxSample, scoreRows })).risk,
        );
    });
    const [signal, ...noise] = risks;
    row(
      String(maxSample),
      String(scoreRows),
      taken / risks.length,
      signal.toFixed(4),
      Math.min(...noise) - signal,
      Math.max(...noise) - Math.min(...noise),
    );
  }
}

export async function loading() {
  heading(
    'Reading a CSV of 51 numbers a row (the whole inspect command)',
    'Rows',
    'File MB',
    'Seconds',
    'MB a second',
    'Columns MB',
    'Peak MB',
  );
  for (const rows of [100_000, 1_000_000]) {
    const file = simulatedFile(rows, 50);
    const [size, [wall]] = [statSync(file).size / 1e6, await alternate([wallOf(['inspect', file])])];
    row(String(rows), size, wall, size / wall, (8 * 51 * rows) / 1e6, (await measured(['inspect', file])).peak);
  }
}
