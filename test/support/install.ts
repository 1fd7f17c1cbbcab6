// Finds the system programs that tests and benchmarks need, and installs those that are missing.
import { execFile, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { ROOT } from './files.js';

const PROGRAMS = {
  'redis-server': { 'apt-get': 'redis-server', dnf: 'redis', apk: 'redis', brew: 'redis' },
  chromium: {
    'apt-get': 'chromium fonts-dejavu-core',
    dnf: 'chromium',
    apk: 'chromium',
    brew: '--cask chromium',
    also: ['chromium-browser', 'google-chrome'],
  },
  promtool: { 'apt-get': 'prometheus', dnf: 'golang-github-prometheus', apk: 'prometheus', brew: 'prometheus' },
  openssl: { 'apt-get': 'openssl', dnf: 'openssl', apk: 'openssl', brew: 'openssl' },
  nginx: { 'apt-get': 'nginx-light', dnf: 'nginx', apk: 'nginx', brew: 'nginx' },
  python3: { 'apt-get': 'python3 python3-venv', dnf: 'python3', apk: 'python3', brew: 'python' },
  script: { 'apt-get': 'bsdutils', dnf: 'util-linux-script', apk: 'util-linux-misc' },
  ip: { 'apt-get': 'iproute2', dnf: 'iproute', apk: 'iproute2' },
  R: { 'apt-get': 'r-base-core', dnf: 'R-core', apk: 'R', brew: 'r' },
  Rscript: { 'apt-get': 'r-base-core' },
  // R may be there without it, so it counts as found only if this `trial` of Rscript passes.
  ranger: { 'apt-get': 'r-cran-ranger', also: ['Rscript'], trial: ['-e', 'library(ranger)'] },
};
const COMMANDS = {
  'apt-get': 'apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends',
  dnf: 'dnf install -y',
  apk: 'apk add',
  brew: 'brew install',
};

const onPath = (name) =>
  [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'].map((folder) => join(folder, name)).find(existsSync);

function find(program) {
  const { also = [], trial } = PROGRAMS[program];
  return [program, ...also].map(onPath).find((path) => path && (!trial || spawnSync(path, trial).status === 0));
}

/** Returns a server of conda-forge, for versions that no system package has, or undefined without micromamba. */
export async function installFromConda(name, version, program = name) {
  const prefix = join(ROOT, 'node_modules/.cache', `${name}-${version}`);
  const path = join(prefix, 'bin', program);
  if (existsSync(path)) return path;
  if (!onPath('micromamba')) return undefined;
  process.stderr.write(`Installing ${name} ${version} from conda-forge into ${prefix}\n`);
  const queue = onPath('flock') ? ['flock', join(tmpdir(), 'forestep-conda.lock')] : [];
  const [first, ...rest] = [...queue, 'micromamba', 'create', '-q', '-y', '-p', prefix, '-c', 'conda-forge'];
  await promisify(execFile)(first, [...rest, `${name}=${version}`]);
  return path;
}

/** Returns the program's path, which for an R package is that of Rscript. It throws, and never skips, if the program cannot be had. */
export function install(program) {
  const manager = Object.keys(COMMANDS).find((name) => PROGRAMS[program][name] && onPath(name));
  if (!find(program) && manager) {
    const command = `${COMMANDS[manager]} ${PROGRAMS[program][manager]}`;
    process.stderr.write(`${program} is missing. Installing it: ${command}\n`);
    // Tests run side by side, and a package manager serves only one of them at a time.
    const queue = onPath('flock') ? ['flock', join(tmpdir(), 'forestep-install.lock')] : [];
    const sudo = process.getuid?.() === 0 || manager === 'brew' ? [] : ['sudo'];
    const [first, ...rest] = [...queue, ...sudo, 'sh', '-c', command];
    spawnSync(first, rest, { stdio: ['inherit', 'ignore', 'inherit'] });
  }
  const path = find(program);
  if (!path) throw new Error(`${program} is needed, and could not be installed. Install it and put it on the PATH.`);
  return path;
}
