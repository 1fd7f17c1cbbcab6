import { distance } from 'fastest-levenshtein';
import { respell } from './spelling.js';

/** Something that the user gave cannot be used. The message names the cause; commands exit with code 2. */
export class InputError extends Error {
  /** Tells this error from others. */
  override readonly name = 'InputError';

  /** The message as the command prints it. `message` names the options as the library does. */
  readonly withFlags: string;

  constructor(
    withFlags: string = '',
    options?: {
      /** The error that led to this one. */
      cause?: unknown;
    },
  ) {
    super(respell(withFlags, 'camelCase'), options);
    this.withFlags = withFlags;
  }
}

/** Returns an error's message as it is printed, stored, or put inside another message. */
export function errorMessage(error: unknown): string {
  if (error instanceof InputError) return error.withFlags;
  return error instanceof Error ? error.message : String(error);
}

/** Returns the `code` of a system error, such as ENOENT. */
export function errorCode(error: unknown): string | undefined {
  return (error as { code?: string } | undefined)?.code;
}

/** Returns " Did you mean …?" if one of the known names is close, and otherwise an empty text. */
export function suggestion(given: string, known: readonly string[]): string {
  let nearest = '';
  let least = Math.max(2, given.length / 2) + 1;
  for (const name of known) {
    const edits = distance(given.toLowerCase(), name.toLowerCase());
    if (edits < least && edits < Math.max(given.length, name.length)) [nearest, least] = [name, edits];
  }
  return nearest && ` Did you mean ${quote(nearest)}?`;
}

/** Quotes a name or a cell for a message. */
export function quote(text: string): string {
  return `"${text.length > 80 ? `${text.slice(0, 77).replace(/\p{Surrogate}$/u, '')}...` : text}"`;
}

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
  ENOTDIR: 'a part of the path is not a folder',
};

export function unreadable(name: string, error: unknown): InputError {
  if (error instanceof InputError) return error;
  return new InputError(`Cannot read ${name}: ${REASONS[errorCode(error) ?? ''] ?? errorMessage(error)}.`);
}
