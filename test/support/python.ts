// A Python with packages from PyPI, kept apart from the system's.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './files.js';
import { install } from './install.js';

const FOLDER = join(ROOT, 'node_modules/.cache/python');
const installed = new Set();

/** Returns the path of an interpreter that has these packages. */
export function python(packages) {
  const program = join(FOLDER, 'bin/python');
  const options = { stdio: ['ignore', 'ignore', 'inherit'] };
  if (!existsSync(program)) execFileSync(install('python3'), ['-m', 'venv', FOLDER], options);
  const missing = packages.filter((name) => !installed.has(name));
  if (missing.length > 0)
    execFileSync(program, ['-m', 'pip', 'install', '--quiet', '--disable-pip-version-check', ...missing], options);
  for (const name of missing) installed.add(name);
  return program;
}
