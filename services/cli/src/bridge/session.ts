// Answers a caller's requests in turn, and decides when the engine leaves.
//
// After a request the engine sends any number of { pid, progress }, { notice } and { need }, and then one { reply } or
// { error }. The caller answers each need, and may say { stop } at any time, which also ends the engine.
import { dirname, isAbsolute } from 'node:path';
import type { Readable, Writable } from 'node:stream';
import { errorCode, errorMessage, InputError, printable, respell } from '@forestep/core';
import type { Listeners, Progress } from '@forestep/library';
import { isInStore } from '@forestep/sources';
import { progressLine } from '../reporter.js';
import { Channel } from './channel.js';
import { countHeldBytes } from './models.js';
import { shapeResult } from './replies.js';
import { answer, type Request } from './verbs.js';

/** In protocol 1, which the first packages speak, there is one request, and it holds all its data. */
const PROTOCOLS = [1, 2];
const PULSE_MS = 200;
/** A longer wait holds memory for nothing; a shorter one makes more calls pay for a start. */
const IDLE_SECONDS = Number(process.env.FORESTEP_IDLE_SECONDS) || 300;
/** An engine that a call has left larger than this, besides its models, ends, since only that gives all of its memory back. */
const MOST_RESIDENT_BYTES = 2 ** 30;
/** Work that has been told to stop gets this long. */
const GRACE_MS = 5000;
/** The verbs that report as they go. The others keep their warnings for the reply. */
const FITTING = ['select', 'fit', 'study', 'submit', 'estimate', 'result'];
const PATH_OPTIONS = ['out', 'config', 'like', 'observations', 'recent', 'suspects'];

const inTheirWords = (message: string): string => printable(respell(message, 'snake_case'));

/** The caller may have changed its folder or its settings since the engine started. */
function followCaller({ protocol, folder, environment = {}, data, model, path, options }: Request): void {
  try {
    if (protocol > 1) process.chdir(folder ?? '');
  } catch {
    const paths = [data, model, path, ...PATH_OPTIONS.map((name) => options?.[name])].flat();
    const relative = paths.find((own) => typeof own === 'string' && !isAbsolute(own) && !isInStore(own));
    if (relative) throw new InputError(`The working folder is gone or closed, so ${relative} needs its whole path.`);
  }
  // A caller that names its settings for S3 names them all.
  if ('AWS_PROFILE' in environment)
    for (const name of Object.keys(process.env)) if (name.startsWith('AWS_')) delete process.env[name];
  for (const [name, value] of Object.entries(environment)) {
    if (value) process.env[name] = value;
    else delete process.env[name];
  }
}

async function handle(request: Request, channel: Channel): Promise<object> {
  let latest: Progress | undefined;
  // The pulse fails once the caller is gone. It also wakes a caller whose read cannot be interrupted.
  function sendPulse(): void {
    if (channel.isWaiting) return;
    const { done, total } = (latest && latest.runs.total > 1 ? latest.runs : latest) ?? {};
    const progress = latest && { done, total, line: printable(progressLine(latest)) };
    void channel.send({ pid: process.pid, progress });
  }
  const isFitting = FITTING.includes(request?.verb);
  const warnings = new Set<string>();
  const listeners: Listeners = {
    signal: channel.signal,
    onProgress(progress) {
      const isFirst = latest === undefined;
      latest = progress;
      if (isFirst) sendPulse();
    },
    onNotice(message, kind) {
      if (isFitting) void channel.send({ notice: inTheirWords(message), kind });
      else if (kind === 'warning') warnings.add(message);
    },
  };

  const pulse = setInterval(sendPulse, PULSE_MS);
  try {
    if (!PROTOCOLS.includes(request?.protocol))
      throw new InputError('The forestep command and this package are of different releases. Upgrade both.');
    if (isFitting) sendPulse();
    followCaller(request);
    const reply = shapeResult(await answer(request, listeners, (need) => channel.ask(need)), request.resultAs);
    return { reply: { ...reply, warnings: [...new Set([...warnings, ...(reply.warnings ?? [])])].map(inTheirWords) } };
  } catch (error) {
    const kind = channel.signal.aborted ? 'interrupted' : error instanceof InputError ? 'input' : 'run';
    return { error: inTheirWords(errorMessage(error)), kind };
  } finally {
    clearInterval(pulse);
    // Windows cannot remove a folder that a process stands in.
    if (request?.folder) process.chdir(dirname(process.execPath));
  }
}

function exists(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}

/** `caller` is a process id. It is watched, since a child of the caller may keep the streams open after its end. */
export async function serve(input: Readable, output: Writable, caller: number): Promise<void> {
  const channel = new Channel(input, output);
  const close = (): void => channel.close();
  for (const name of ['SIGINT', 'SIGTERM'] as const) process.on(name, close);
  if (caller > 0 && exists(caller)) setInterval(() => exists(caller) || close(), 1000).unref();
  channel.signal.addEventListener('abort', () => setTimeout(() => process.exit(1), GRACE_MS).unref());

  for (let isLast = false; !isLast; ) {
    const idle = setTimeout(close, Math.min(1000 * IDLE_SECONDS, 2 ** 31 - 1));
    const request = (await channel.receive()) as Request | undefined;
    clearTimeout(idle);
    if (request === undefined) break;
    const last = await handle(request, channel);
    isLast = channel.signal.aborted || process.memoryUsage.rss() - countHeldBytes() > MOST_RESIDENT_BYTES;
    await channel.send({ ...last, isLast });
  }
  if (channel.fault instanceof InputError) await channel.send({ error: channel.fault.message, kind: 'input' });
  close();
  channel.release();
}
