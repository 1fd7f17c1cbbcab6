import { execFileSync } from 'node:child_process';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { mean, quantileOfSorted } from '@forestep/core';
import { ROOT, scratch } from '../support/files.js';
import { install } from '../support/install.js';
import { CLI, start } from '../support/processes.js';

export const REPEATS = Number(process.env.REPEATS ?? 3);
/** The sizes of the large tables. */
export const LARGE_ROWS = (process.env.ROWS ?? '1000000').split(',').map(Number);
export const median = (values) =>
  quantileOfSorted(
    values.toSorted((a, b) => a - b),
    0.5,
  );
export const geometricMean = (values) => Math.exp(mean(values.map(Math.log)));
export const row = (...cells) =>
  console.log(
    `| ${cells.map((cell) => (typeof cell === 'number' ? Number(cell.toPrecision(3)) : cell)).join(' | ')} |`,
  );

export function heading(title, ...columns) {
  console.log(`\n${title}\n`);
  row(...columns);
  row(...columns.map(() => '---'));
}

export async function seconds(work) {
  const started = performance.now();
  await work();
  return (performance.now() - started) / 1000;
}

/** Runs the sides in turn, and returns each one's median. */
export async function alternate(sides, repeats = REPEATS) {
  const times = sides.map(() => []);
  for (let repeat = 0; repeat < repeats; repeat++)
    for (const [index, side] of sides.entries()) times[index].push(await side());
  return times.map(median);
}

/** Runs a program that times itself, and returns the seconds that it prints. */
export const printedSeconds = (program, args, options) =>
  Number(execFileSync(program, args, { encoding: 'utf8', ...options }));

export const peer = (...args) =>
  printedSeconds(install('ranger'), [join(ROOT, 'test/bench/peer.R'), ...args.map(String)]);

const simulated = new Map();

export function simulatedFile(rows, columns = 25, seed = 1) {
  const key = [rows, columns, seed].join();
  if (simulated.has(key)) return simulated.get(key);
  const path = scratch('simulated.csv');
  simulated.set(key, path);
  const file = openSync(path, 'w');
  execFileSync(process.execPath, [CLI, 'simulate', '--rows', rows, '--columns', columns, '--seed', seed].map(String), {
    stdio: ['ignore', file, 'inherit'],
  });
  closeSync(file);
  return path;
}

/** A live process's peak resident memory in MB, on Linux. */
export const peakOf = ({ child }) =>
  Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))[1]) * 1.024e-3;

const REPORT = `process.on('exit', () => console.error('usage', JSON.stringify(process.resourceUsage())))`;

/** A whole command: its seconds, processor seconds, peak memory in MB, and output. */
export async function measured(args, program = CLI) {
  const running = start(process.execPath, [program, ...args.map(String)], {
    env: { NODE_OPTIONS: `--import data:text/javascript,${encodeURIComponent(REPORT)}` },
  });
  const wall = await seconds(() => running.ended);
  if (running.code !== 0) throw new Error(running.stderr);
  const usage = JSON.parse([...running.stderr.matchAll(/^usage (.*)$/gm)].at(-1)[1]);
  return {
    wall,
    cpu: (usage.userCPUTime + usage.systemCPUTime) / 1e6,
    peak: usage.maxRSS * 1.024e-3,
    stdout: running.stdout,
  };
}

export const wallOf = (args) => async () => (await measured(args)).wall;
