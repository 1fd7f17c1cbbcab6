// Puts Redis's error replies into plain words.
import { errorMessage, InputError } from '@forestep/core';
import type { Address } from './address.js';

/** In these states a server answers but takes no writes. They do not last, so runs wait until they are over. */
const BLOCKS: [RegExp, string][] = [
  [/\bOOM\b/, 'is out of memory. Raise maxmemory, or cancel old runs'],
  [/\bMISCONF\b/, 'cannot write to its disk, and takes no changes until it can'],
  [/\bREADONLY\b/, 'is a read-only replica. Name the primary in the URL'],
  [/\bNOREPLICAS\b/, 'takes no changes until more of its replicas are back'],
  [/\b(MOVED|CLUSTERDOWN)\b/, 'is part of a Redis Cluster, which is not supported. Use a single server'],
];

/** Says whether ioredis found no connection for a command, or lost it on the way. */
export function isCut(error: unknown): boolean {
  return /max retries per request|Stream isn't writeable|Connection is closed|aborted due to connection close/.test(
    errorMessage(error),
  );
}

export function isOutOfMemory(error: unknown): boolean {
  return BLOCKS[0][0].test(errorMessage(error));
}

/** Returns a sentence if the error says that the server takes no writes. */
export function explainBlock(error: unknown, { name }: Address): string | undefined {
  const block = BLOCKS.find(([pattern]) => pattern.test(errorMessage(error)));
  return block && `Redis at ${name} ${block[1]}.`;
}

/** Explains a refusal that trying again will not change. */
export function explainRefusal(error: unknown, { name }: Address): InputError | undefined {
  const message = errorMessage(error);
  if (/WRONGPASS|NOAUTH|invalid password/i.test(message)) {
    return new InputError(
      `Redis at ${name} refused the user name or password. Give them in the URL, as redis://user:password@host:port.`,
    );
  }
  if (message.startsWith('DENIED'))
    return new InputError(`Redis at ${name} is in protected mode. Give it a password, and put that in the URL.`);
  return /NOPERM|DB index|certificate/i.test(message)
    ? new InputError(`Redis at ${name} cannot be used: ${message}.`)
    : undefined;
}
