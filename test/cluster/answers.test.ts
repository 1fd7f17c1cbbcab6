// Costs, worth, leaks, labels and a study's sizes are the same on a cluster.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { withCluster } from '../support/cluster.js';
import { simpleTable } from '../support/data.js';
import { csvFile, scratch } from '../support/files.js';
import { cli } from '../support/processes.js';

const FILE = csvFile(
  simpleTable(300, ({ a, b, y }, random) => ({
    copy: a + random.normal() / 20,
    y: y + b,
    echo: 3 * (y + b) + random.normal() / 10,
    event: y + b > 1 ? 'yes' : 'no',
  })),
);
const PLAIN = [FILE, '--target', 'y', '--exclude', 'echo,event'];
const COMMANDS = [
  [['select', ...PLAIN, '--costs', 'a=5,*=1', '--budget', 3, '--together', 'pair=b,c'], 'and cost 3'],
  [['select', FILE, '--target', 'y'], '"echo" may be a leak'],
  [['select', FILE, '--target', 'event', '--exclude', 'echo,y'], 'whether event is yes'],
  [['study', ...PLAIN, '--methods', 'selected,full', '--folds', 2], 'Against all candidates'],
];

test('a cluster prints and writes what the threads do', () =>
  withCluster(['head', 'worker'], async (cluster) => {
    for (const [command, words] of COMMANDS) {
      const [here, there] = [scratch('here'), scratch('there')];
      const { stdout, stderr } = await cli([...command, '--trees', 20, '--out', here]);
      expect(stdout + stderr).toContain(words);
      expect((await cluster.cli([...command, '--trees', 20, '--out', there])).stdout).toBe(stdout);
      for (const name of readdirSync(here).filter((own) => /\.(csv|forestep)$|^result/.test(own)))
        expect(readFileSync(join(there, name)).equals(readFileSync(join(here, name))), name).toBe(true);
    }
  }));
