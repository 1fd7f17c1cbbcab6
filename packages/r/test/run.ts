// Builds the package, checks it as CRAN would, and runs the manual's examples. The check runs the scripts in tests/.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { shell } from '../../../test/support/checkout.js';
import { ROOT, scratch } from '../../../test/support/files.js';
import { install } from '../../../test/support/install.js';
import { listExamples } from '../../../test/support/pages.js';
import { CLI } from '../../../test/support/processes.js';

install('R');
const folder = scratch();
writeFileSync(join(folder, 'forestep'), `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"\n`, { mode: 0o755 });
writeFileSync(join(folder, 'examples.R'), listExamples('docs/r.md', 'r').join('\n'));

// A repository without packages keeps the check from asking CRAN about dependencies.
await shell('mkdir -p bin src/contrib && mv forestep bin && touch src/contrib/PACKAGES', folder);
writeFileSync(join(folder, 'profile.R'), `options(repos = c(CRAN = "file://${folder}"))\n`);
const env = {
  R_PROFILE_USER: join(folder, 'profile.R'),
  _R_CHECK_FORCE_SUGGESTS_: 'false',
  _R_CHECK_TESTS_NLINES_: '40',
  LC_ALL: 'C.UTF-8',
};
const run = (command) => shell(`PATH=${folder}/bin:$PATH\n${command}`, folder, env);

await run(`R CMD build ${join(ROOT, 'packages/r')} && R CMD check --no-manual forestep_*.tar.gz`);
const log = readFileSync(join(folder, 'forestep.Rcheck/00check.log'), 'utf8');
// Debian has no parsnip, and that it is missing is the only remark allowed.
const lacksSuggested = /package dependencies \.\.\. NOTE\nPackages? suggested but not available.*(\n .*)*\n\*/.test(
  log,
);
if (!log.includes(lacksSuggested ? 'Status: 1 NOTE\n' : 'Status: OK')) throw new Error(log);
console.log(log.slice(log.indexOf('* checking examples')));

const { stdout } = await run(
  `R_LIBS=forestep.Rcheck Rscript -e 'options(warn = 2); source("examples.R", print.eval = TRUE)'`,
);
if (!stdout.includes('"wind"')) throw new Error(`The manual's examples printed:\n${stdout}`);

// conda-forge has parsnip, for an R of its own.
const tidymodels = join(ROOT, 'node_modules/.cache/r-parsnip');
if ((await run('command -v micromamba || true')).stdout) {
  if (!existsSync(join(tidymodels, 'lib/R/library/parsnip')))
    await run(`micromamba create -qy -p ${tidymodels} -c conda-forge r-base r-parsnip`);
  await run(`mkdir library && ${tidymodels}/bin/R CMD INSTALL -l library forestep_*.tar.gz
cd forestep.Rcheck/tests && R_LIBS=${folder}/library ${tidymodels}/bin/Rscript -e 'loadNamespace("parsnip"); source("tidymodels.R")'`);
} else console.log('The test of the parsnip engine is skipped, since micromamba is not on the PATH.');
