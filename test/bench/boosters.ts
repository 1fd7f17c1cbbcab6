// Runs the peers of `boosters.py`.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratch } from '../support/files.js';
import { python } from '../support/python.js';

export const ONE_THREAD = { ...process.env, OMP_NUM_THREADS: '1', OPENBLAS_NUM_THREADS: '1' };

export const peersPython = (...more) =>
  python(['numpy', 'pandas', 'scipy', 'lightgbm', 'pyarrow', ...more], 'boosting');

/**
 * Returns a method's answer on a table's `train` and `test` files, and its processor seconds. There is no answer if it has
 * not ended within the table's `mostSeconds`.
 */
export function runBooster(method, { train, test, mostSeconds }, levels = [0.5]) {
  const out = scratch('answer.json');
  const program = method === 'ngboost' ? peersPython('ngboost') : peersPython();
  const args = [join(import.meta.dirname, 'boosters.py'), method, train, test, out, levels.join()];
  const env = { ...ONE_THREAD, MOST_SECONDS: mostSeconds };
  const cpu = Number(execFileSync(program, args, { encoding: 'utf8', env }));
  return { answer: existsSync(out) ? JSON.parse(readFileSync(out, 'utf8')) : undefined, cpu };
}
