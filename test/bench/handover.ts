// What a large data frame costs on its way from Python: one short selection, from there and from the library.
// Each side has a new process, because the library's threads remember the fits of an earlier call.
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { simulate } from 'forestep';
import { ROOT, scratch } from '../support/files.js';
import { python } from '../support/python.js';
import { alternate, heading, printedSeconds, row } from './measure.js';

const SIZE = { rows: 1_000_000, columns: 50 };
const FROM_LIBRARY = `import { select, simulate } from 'forestep';
const data = simulate(${JSON.stringify(SIZE)});
const started = performance.now();
await select(data, { target: 'y', maxSteps: 1, within: 'off', trees: 10 });
console.log((performance.now() - started) / 1000);`;

export async function handover() {
  const program = python([join(ROOT, 'packages/python')], 'handover');
  const [data, file] = [simulate(SIZE), scratch('doubles')];
  for (const values of Object.values(data)) appendFileSync(file, values);
  const args = [join(import.meta.dirname, 'handover.py'), file, Object.keys(data).join()];
  heading('A short selection on 1,000,000 by 50 (seconds)', 'Python', 'Library', 'Added');
  const [there, here] = await alternate([
    () => printedSeconds(program, args),
    () => printedSeconds(process.execPath, ['--input-type=module', '-e', FROM_LIBRARY], { cwd: ROOT }),
  ]);
  row(there, here, there - here);
}
