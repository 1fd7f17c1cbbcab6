// What one row's forecast costs from Python and R, once their engine is running and has the model.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { ROOT, scratch } from '../support/files.js';
import { install } from '../support/install.js';
import { CLI } from '../support/processes.js';
import { python } from '../support/python.js';
import { alternate, heading, printedSeconds, row, simulatedFile } from './measure.js';

const ROWS = Number(process.env.ROWS ?? 2500);

export async function resident() {
  const program = python([join(ROOT, 'packages/python')], 'handover');
  // R's package is a folder with the command's name, so the two must lie apart.
  const [file, folder, library] = [simulatedFile(ROWS), scratch(), scratch()];
  writeFileSync(join(folder, 'forestep'), `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"\n`, { mode: 0o755 });
  execFileSync(install('R'), ['CMD', 'INSTALL', '-l', library, join(ROOT, 'packages/r')], { stdio: 'ignore' });
  const env = { ...process.env, R_LIBS: library, PATH: `${folder}${delimiter}${process.env.PATH}` };
  const script = (name) => join(import.meta.dirname, name);

  const title = `A later forecast of one row, by a default model of ${ROWS} rows (milliseconds, median of 200)`;
  heading(title, 'Python, a data frame', 'Python, a dict', 'R');
  const seconds = await alternate([
    () => printedSeconds(program, [script('resident.py'), file, 'frame']),
    () => printedSeconds(program, [script('resident.py'), file, 'dict']),
    () => printedSeconds(install('Rscript'), [script('resident.R'), file], { env }),
  ]);
  row(...seconds.map((own) => 1000 * own));
}
