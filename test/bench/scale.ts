// How time and memory grow.

import { appendFileSync, statSync } from 'node:fs';
import { Random, range } from '@forestep/core';
import { risk, simulate } from 'forestep';
import { fileWith, scratch } from '../support/files.js';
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

/** Three of the candidates count, with the weights 3, 2 and 1.5 against noise of 0.5. */
function plantedFile(rows, columns) {
  const random = new Random('planted', rows, columns);
  const path = fileWith(`${range(columns).map((column) => `x${column + 1}`)},y\n`);
  for (const _ of range(rows)) {
    const x = range(columns).map(() => Math.round(1000 * random.normal()) / 1000);
    appendFileSync(path, `${x},${3 * x[0] + 2 * x[1] + 1.5 * x[2] + random.normal() / 2}\n`);
  }
  return path;
}

export async function wide() {
  heading('Many candidates, of which x1, x2 and x3 count', 'Rows', 'Candidates', 'Seconds', 'Peak MB', 'Selected');
  for (const [rows, columns] of [
    [50, 5000],
    [300, 2000],
    [2000, 20_000],
  ]) {
    const { wall, peak, stdout } = await measured([
      'select',
      plantedFile(rows, columns),
      '--target',
      'y',
      '--out',
      scratch('run'),
      '--json',
    ]);
    row(String(rows), String(columns), wall, peak, JSON.parse(stdout).selected.join(', '));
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
