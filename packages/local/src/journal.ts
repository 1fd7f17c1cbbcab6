// A journal has a line for each outcome of a batch: a checksum, a space, and the JSON of [index, task id, outcome]. The
// first line holds the format. Only the last line can be torn by a crash, and it is then dropped.
import { createHash } from 'node:crypto';
import { appendFileSync, closeSync, existsSync, fsyncSync, ftruncateSync, openSync, readFileSync } from 'node:fs';
import { FORMAT, formatSchema, InputError, parseStored } from '@forestep/core';
import * as z from 'zod';

const entrySchema = z.tuple([z.number().int(), z.string(), z.unknown()]);

function checksum(json: string): string {
  return createHash('sha256').update(json).digest('hex').slice(0, 8);
}

export class Journal {
  private readonly recorded = new Map<number, Map<string, unknown>>();
  private readonly file: number;
  /** An earlier attempt left this many outcomes. */
  readonly resumed: number = 0;

  constructor(path: string) {
    const bytes = existsSync(path) ? readFileSync(path) : Buffer.alloc(0);
    let start = 0;
    for (let line = 1, end = bytes.indexOf('\n'); end >= 0; line++, start = end + 1, end = bytes.indexOf('\n', start)) {
      const text = bytes.toString('utf8', start, end);
      if (line === 1) {
        parseStored(z.object({ format: formatSchema }), text, `The journal ${path}`);
        continue;
      }
      if (checksum(text.slice(9)) !== text.slice(0, 8)) {
        throw new InputError(
          `The journal ${path} is damaged on line ${line}. Delete that line, or the file to start again.`,
        );
      }
      const [index, id, outcome] = parseStored(entrySchema, text.slice(9), `The journal ${path}`);
      this.recorded.set(index, (this.recorded.get(index) ?? new Map()).set(id, outcome));
      this.resumed++;
    }
    this.file = openSync(path, 'a');
    ftruncateSync(this.file, start);
    if (start === 0) appendFileSync(this.file, `${JSON.stringify({ format: FORMAT })}\n`);
  }

  /** Hands over what an earlier attempt recorded for a run. */
  take(index: number): Map<string, unknown> {
    const outcomes = this.recorded.get(index) ?? new Map();
    this.recorded.delete(index);
    return outcomes;
  }

  record(index: number, id: string, outcome: unknown): void {
    const json = JSON.stringify([index, id, outcome]);
    appendFileSync(this.file, `${checksum(json)} ${json}\n`);
  }

  close(): void {
    fsyncSync(this.file);
    closeSync(this.file);
  }
}
