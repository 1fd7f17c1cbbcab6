// A whole default selection beside one ranger forest, and beside other selectors. Every side has one thread.
import { join } from 'node:path';
import { readTable } from '@forestep/table';
import { csvFile } from '../support/files.js';
import { python } from '../support/python.js';
import { shared } from '../support/shared.js';
import { ONE_THREAD } from './boosters.js';
import { alternate, heading, measured, peer, printedSeconds, row, simulatedFile, wallOf } from './measure.js';

const REAL = [
  { name: 'hannover.csv', target: 'obs', minus: 't2m_mean', time: 'date' },
  { name: 'seoul.csv', target: 'Next_Tmax', minus: 'LDAPS_Tmax_lapse', time: 'Date', exclude: 'Next_Tmin' },
];

/** The peers take no gaps and no dates, so they get the complete rows, with the forecast's error as `y`. */
async function fileForPeers({ name, target, minus, time, exclude }) {
  const { columns } = await readTable(shared(`data/${name}`));
  const values = (wanted) => columns.find((column) => column.name === wanted).values;
  const table = columns
    .filter((column) => ![target, time, exclude].includes(column.name))
    .map((column) => [column.name, column.values])
    .concat([['y', values(target).map((value, at) => value - values(minus)[at])]]);
  const isComplete = (_, at) => table.every(([, column]) => !Number.isNaN(column[at]));
  return csvFile(Object.fromEntries(table.map(([key, column]) => [key, column.filter(isComplete)])));
}

async function realCases() {
  if (!process.env.FORESTEP_DATA) return console.log('Real data are skipped: FORESTEP_DATA is not set.') ?? [];
  return Promise.all(
    REAL.map(async ({ name, ...roles }) => ({
      name,
      ours: [shared(`data/${name}`), ...Object.entries(roles).flatMap(([flag, value]) => [`--${flag}`, value])],
      theirs: await fileForPeers({ name, ...roles }),
    })),
  );
}

const selectOnOneThread = ({ ours }) => ['select', ...ours, '--threads', 1, '--json'];

export async function whole() {
  const simulated = [
    [2500, 25],
    [10_000, 50],
  ].map(([rows, columns]) => {
    const file = simulatedFile(rows, columns);
    return { name: `Model 2, ${rows} by ${columns}`, ours: [file, '--target', 'y'], theirs: file };
  });
  heading('The whole select command (seconds)', 'Data', 'forestep', 'ranger', 'Ratio', '--thorough');
  for (const own of [...simulated, ...(await realCases())]) {
    const [ours, theirs, thorough] = await alternate([
      wallOf(selectOnOneThread(own)),
      () => peer('default', own.theirs),
      wallOf([...selectOnOneThread(own), '--thorough']),
    ]);
    row(own.name, ours, theirs, ours / theirs, thorough);
  }
}

export async function selectors() {
  const program = python(['Boruta', 'scikit-learn', 'pandas']);
  const rival = (...args) =>
    printedSeconds(program, [join(import.meta.dirname, 'rivals.py'), ...args], { env: ONE_THREAD });
  heading('Other selectors, one run each (seconds)', 'Data', 'Variables', 'forestep', 'Boruta', 'Forward selection');
  for (const own of await realCases()) {
    const { wall, stdout } = await measured(selectOnOneThread(own));
    const count = String(JSON.parse(stdout).selected.length);
    row(own.name, count, wall, rival('boruta', own.theirs), rival('forward', own.theirs, count));
  }
}
