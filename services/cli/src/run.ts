// The command line's signals, errors and exit codes.
import { fstatSync } from 'node:fs';
import { errorCode, errorMessage, InputError } from '@forestep/core';
import { writeFully } from '@forestep/local/files';
import { CommanderError } from 'commander';
import { createProgram } from './program.js';
import { Reporter } from './reporter.js';

const EXIT = { done: 0, failed: 1, badInput: 2, interrupted: 130 };

const interruption = new AbortController();
const reporter = new Reporter(interruption.signal);

// The first signal asks for a clean stop. A second one does not wait, unless it is only the first one's echo: a signal to
// a whole process group also comes through any launcher.
const ECHO_MS = 200;
let signalledAt: number | undefined;
for (const name of ['SIGINT', 'SIGTERM'] as const) {
  process.on(name, () => {
    signalledAt ??= performance.now();
    if (performance.now() - signalledAt > ECHO_MS) process.exit(EXIT.interrupted);
    interruption.abort();
  });
}

/** On Windows, some consoles and devices cannot be asked what they are. */
function isFile(descriptor: number): boolean {
  try {
    return fstatSync(descriptor).isFile();
  } catch {
    return false;
  }
}

// Where the output is a file, Node takes a short write for a whole one, and a full disk would cut it without a word.
if (isFile(process.stdout.fd)) {
  process.stdout._write = (chunk: Uint8Array, _, done) => {
    try {
      writeFully(process.stdout.fd, chunk);
    } catch (error) {
      return done(error as Error);
    }
    done();
  };
}
// A reader such as `head` may leave early, which is no failure.
process.stdout.on('error', (error) => {
  if (errorCode(error) !== 'EPIPE') reporter.say(`Error: cannot write the output: ${errorMessage(error)}`, 'red');
  process.exit(errorCode(error) === 'EPIPE' ? EXIT.done : EXIT.failed);
});
process.stderr.on('error', () => {});

function explain(error: unknown, out: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.done : EXIT.badInput;
  if (interruption.signal.aborted) {
    reporter.sayLeader();
    reporter.say(out ? 'Interrupted. The same command resumes.' : 'Interrupted.');
    return EXIT.interrupted;
  }
  reporter.say(`Error: ${errorMessage(error)}`, 'red');
  if (process.env.FORESTEP_DEBUG) console.error(error);
  return error instanceof InputError ? EXIT.badInput : EXIT.failed;
}

let out: unknown;
try {
  await createProgram(async (spec, call) => {
    ({ out } = call.options as { out?: string });
    const code = await spec.run({ ...call, signal: interruption.signal, reporter });
    process.exitCode = typeof code === 'number' ? code : EXIT.done;
  }).parseAsync();
} catch (error) {
  process.exitCode = explain(error, out);
}
