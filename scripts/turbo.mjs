// Runs turbo tasks quietly and without telemetry, on any shell. Its output goes to stderr, which keeps
// `npm pack` clean.
import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';

const turbo = createRequire(import.meta.url).resolve('turbo/bin/turbo');
const words = process.argv.slice(2);
const quiet = words.some((word) => word.startsWith('--output-logs')) ? [] : ['--output-logs=errors-only'];
const { status } = spawnSync(process.execPath, [turbo, 'run', ...words, ...quiet], {
  stdio: ['ignore', 2, 2],
  env: { ...process.env, TURBO_TELEMETRY_DISABLED: '1', TURBO_TELEMETRY_MESSAGE_DISABLED: '1' },
});
process.exit(status ?? 1);
