// A Python with packages from PyPI, kept apart from the system's.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './files.js';
import { install } from './install.js';

const installed = new Set();

/** Returns the path of an interpreter that has these packages. Tests that run side by side each name their own. */
export function python(packages, name = 'peers') {
  const folder = join(ROOT, `node_modules/.cache/python-${name}`);
  const program = join(folder, 'bin/python');
  const options = { stdio: ['ignore', 'ignore', 'inherit'] };
  if (!existsSync(program)) execFileSync(install('python3'), ['-m', 'venv', folder], options);
  const missing = packages.filter((own) => !installed.has(`${name}/${own}`));
  if (missing.length > 0)
    execFileSync(
      program,
      ['-m', 'pip', 'install', '--quiet', '--disable-pip-version-check', '--no-compile', ...missing],
      options,
    );
  for (const own of missing) installed.add(`${name}/${own}`);
  return program;
}
