import { expect, test } from 'vitest';
import { ROOT } from './support/files.js';
import { start } from './support/processes.js';

// With these, V8 is nearly always still compiling for a thread that has just worked, and close to starting a collection.
const SLOW_COMPILER = [
  '--concurrent-recompilation-delay=10',
  '--min-semi-space-size=64',
  '--max-semi-space-size=64',
  '--initial-old-space-size=16',
];

const program = (body) =>
  start(
    process.execPath,
    [
      ...SLOW_COMPILER,
      '--input-type=module',
      '--eval',
      `import { select, simulate } from 'forestep';
       const data = simulate({ rows: 150, columns: 11 });
       const options = { target: 'y', candidates: 'X1,X2', trees: 10, shadows: 3, threads: 2 };
       ${body}`,
    ],
    { cwd: ROOT },
  ).ended;

test('many short runs in one process neither abort it nor keep it alive', async () => {
  expect(
    await program('for (let seed = 0; seed < 25; seed++) await select(data, { ...options, seed });'),
  ).toMatchObject({
    code: 0,
    stderr: '',
  });
});

test('a run after an aborted one, or after a pause, gives its own result', async () => {
  const { code, stdout, stderr } = await program(`
    const riskOf = async () => (await select(data, options)).risk;
    const risks = [await riskOf()];
    const stop = new AbortController();
    const onProgress = () => stop.abort();
    await select(data, { ...options, seed: 2, trees: 3000, signal: stop.signal, onProgress }).catch(() => {});
    risks.push(await riskOf());
    await new Promise((resolve) => setTimeout(resolve, 1200));
    risks.push(await riskOf());
    console.log(JSON.stringify(risks));`);
  expect([code, stderr]).toEqual([0, '']);
  const [first, ...later] = JSON.parse(stdout);
  expect(later).toEqual([first, first]);
});
