// "forestep bridge" serves the Python and R packages. It reads one request, writes messages, and ends.
// The messages are any number of { pid, progress } and { notice }, and then one { reply } or { error }.
import { errorMessage, InputError, printable, respell } from '@forestep/core';
import type { Listeners, Progress } from '@forestep/library';
import { progressLine } from '../reporter.js';
import { answer, type Request } from './verbs.js';
import { encodeValue, readValue } from './wire.js';

const PROTOCOL = 1;
const PULSE_MS = 200;

const interruption = new AbortController();
const inTheirWords = (message: string): string => printable(respell(message, 'snake_case'));

function send(message: object): Promise<unknown> {
  return new Promise((resolve) => process.stdout.write(encodeValue(message), resolve));
}

// The pulse fails once the caller is gone, so the engine never outlives it. It also lets R hear an interrupt.
let latest: Progress | undefined;
function sendPulse(): void {
  const { done, total } = (latest && latest.runs.total > 1 ? latest.runs : latest) ?? {};
  void send({ pid: process.pid, progress: latest && { done, total, line: printable(progressLine(latest)) } });
}
process.stdout.on('error', () => interruption.abort());
for (const name of ['SIGINT', 'SIGTERM'] as const) process.on(name, () => interruption.abort());

const listeners: Listeners = {
  signal: interruption.signal,
  onProgress(progress) {
    const isFirst = latest === undefined;
    latest = progress;
    if (isFirst) sendPulse();
  },
  onNotice: (message, kind) => void send({ notice: inTheirWords(message), kind }),
};

async function serve(): Promise<object> {
  try {
    const request = readValue(0) as Request;
    if (request?.protocol !== PROTOCOL)
      throw new InputError('The forestep command and this package are of different releases. Upgrade both.');
    sendPulse();
    const reply = await answer(request, listeners);
    return { reply: { ...reply, warnings: reply.warnings?.map(inTheirWords) } };
  } catch (error) {
    const kind = interruption.signal.aborted ? 'interrupted' : error instanceof InputError ? 'input' : 'run';
    return { error: inTheirWords(errorMessage(error)), kind };
  }
}

const pulse = setInterval(sendPulse, PULSE_MS);
const last = await serve();
clearInterval(pulse);
await send(last);
