// A journal has a line for each outcome of a batch: a checksum, a space, and the JSON of [index, task id, outcome]. The
// first line holds the format. Only the last line can be torn by a crash, and it is then dropped.
import { createHash } from 'node:crypto';
import { FORMAT, type Format, formatSchema, InputError, parseStored } from '@forestep/core';
import * as z from 'zod';
import { GrowingFile } from './growing-file.js';

const entrySchema = z.tuple([z.number().int(), z.string(), z.unknown()]);
const CHECKSUM = 8;
const READ_AT_ONCE = 1 << 20;

function checksum(json: string): string {
  return createHash('sha256').update(json).digest('hex').slice(0, CHECKSUM);
}

/** Yields each whole line, with the positions of its first byte and of the next line's. */
function* readLines(file: GrowingFile): Generator<[text: string, start: number, end: number]> {
  for (let position = 0, length = READ_AT_ONCE; ; ) {
    const bytes = file.read(position, length);
    let start = 0;
    for (let end = bytes.indexOf('\n'); end >= 0; start = end + 1, end = bytes.indexOf('\n', start))
      yield [bytes.toString('utf8', start, end), position + start, position + end + 1];
    if (bytes.length < length) return;
    if (start === 0) length *= 2;
    position += start;
  }
}

export class Journal {
  /** The start and end of each stretch of a run's lines. Outcomes are read only when their run's turn comes. */
  private readonly stretches = new Map<number, number[]>();
  private readonly file: GrowingFile;
  /** How many outcomes an earlier attempt left. */
  resumed = 0;

  /** `format` is what a new journal says of itself. */
  constructor(path: string, format: Format = FORMAT) {
    this.file = new GrowingFile(path);
    try {
      const end = this.scan();
      if (end < this.file.size) this.file.truncate(end);
      if (end === 0) this.file.append(`${JSON.stringify({ format })}\n`);
    } catch (error) {
      this.file.close();
      throw error;
    }
  }

  private get name(): string {
    return `The journal ${this.file.path}`;
  }

  /** Checks every line, and returns where the last whole one ends. */
  private scan(): number {
    let whole = 0;
    for (const [text, start, end] of readLines(this.file)) {
      whole = end;
      if (start === 0) {
        parseStored(z.object({ format: formatSchema }), text, this.name);
        continue;
      }
      const json = text.slice(CHECKSUM + 1);
      if (checksum(json) !== text.slice(0, CHECKSUM)) {
        throw new InputError(
          `${this.name} is damaged on line ${this.resumed + 2}. Delete that line, or the file to start again.`,
        );
      }
      const index = Number.parseInt(json.slice(1), 10);
      const own = this.stretches.get(index) ?? [];
      if (own.at(-1) === start) own[own.length - 1] = end;
      else own.push(start, end);
      this.stretches.set(index, own);
      this.resumed++;
    }
    return whole;
  }

  /** Hands over what an earlier attempt recorded for a run. */
  take(index: number): Map<string, unknown> {
    const outcomes = new Map<string, unknown>();
    const own = this.stretches.get(index) ?? [];
    for (let at = 0; at < own.length; at += 2) {
      const lines = this.file.read(own[at], own[at + 1] - own[at] - 1).toString();
      for (const line of lines.split('\n')) {
        const [, id, outcome] = parseStored(entrySchema, line.slice(CHECKSUM + 1), this.name);
        outcomes.set(id, outcome);
      }
    }
    this.stretches.delete(index);
    return outcomes;
  }

  record(index: number, id: string, outcome: unknown): void {
    const json = JSON.stringify([index, id, outcome]);
    this.file.append(`${checksum(json)} ${json}\n`);
  }

  close(): void {
    try {
      this.file.flush();
    } finally {
      this.file.close();
    }
  }
}
