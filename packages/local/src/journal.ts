// A journal has a line for each outcome of a batch: a checksum, a space, and the JSON of [index, task id, outcome]. The
// first line holds the format. Only the last line can be torn by a crash, and it is then dropped.
import { existsSync } from 'node:fs';
import { FORMAT, type Format, formatSchema, InputError, parseStored } from '@forestep/core';
import type { ByteSource } from '@forestep/runs';
import * as z from 'zod';
import { GrowingFile, sealLine, unsealLine } from './growing-file.js';
import { openSource } from './reading.js';

const entrySchema = z.tuple([z.number().int(), z.string(), z.unknown()]);
const READ_AT_ONCE = 1 << 20;

/** Yields each whole line, with the positions of its first byte and of the next line's. */
function* readLines(file: ByteSource): Generator<[text: string, start: number, end: number]> {
  for (let position = 0, length = READ_AT_ONCE; ; ) {
    const block = file.read(position, length);
    const bytes = Buffer.from(block.buffer, block.byteOffset, block.length);
    let start = 0;
    for (let end = bytes.indexOf('\n'); end >= 0; start = end + 1, end = bytes.indexOf('\n', start))
      yield [bytes.toString('utf8', start, end), position + start, position + end + 1];
    if (bytes.length < length) return;
    if (start === 0) length *= 2;
    position += start;
  }
}

/** Checks every line, shows `visit` each outcome's JSON and place, and returns where the last whole line ends. */
function scan(file: ByteSource, path: string, visit?: (json: string, start: number, end: number) => void): number {
  let [whole, line] = [0, 0];
  for (const [text, start, end] of readLines(file)) {
    whole = end;
    if (++line === 1) {
      parseStored(z.object({ format: formatSchema }), text, `The journal ${path}`);
      continue;
    }
    const json = unsealLine(text);
    if (json === undefined)
      throw new InputError(
        `The journal ${path} is damaged on line ${line}. Delete that line, or the file to start again.`,
      );
    visit?.(json, start, end);
  }
  return whole;
}

/** Throws if there is a journal that could not be resumed. It changes nothing, and so needs no lock. */
export function checkJournal(path: string): void {
  if (existsSync(path)) scan(openSource(path), path);
}

export class Journal {
  /** The start and end of each stretch of a run's lines. Outcomes are read only when their run's turn comes. */
  private readonly stretches = new Map<number, number[]>();
  private readonly file: GrowingFile;
  /** How many outcomes an earlier attempt left. */
  resumed = 0;

  /** `format` is the batch's. A journal of format 1 is only ever continued, never begun. */
  constructor(path: string, format: Format = FORMAT) {
    this.file = new GrowingFile(path);
    try {
      const end = scan(this.file, path, (json, from, to) => this.note(Number.parseInt(json.slice(1), 10), from, to));
      if (end < this.file.size) this.file.truncate(end);
      if (end === 0) this.file.append(`${JSON.stringify({ format: Math.max(2, format) })}\n`);
    } catch (error) {
      this.file.close();
      throw error;
    }
  }

  private note(index: number, start: number, end: number): void {
    const own = this.stretches.get(index) ?? [];
    if (own.at(-1) === start) own[own.length - 1] = end;
    else own.push(start, end);
    this.stretches.set(index, own);
    this.resumed++;
  }

  /** Hands over what an earlier attempt recorded for a run. */
  take(index: number): Map<string, unknown> {
    const outcomes = new Map<string, unknown>();
    const own = this.stretches.get(index) ?? [];
    for (let at = 0; at < own.length; at += 2) {
      const lines = this.file.read(own[at], own[at + 1] - own[at] - 1).toString();
      for (const line of lines.split('\n')) {
        const [, id, outcome] = parseStored(entrySchema, unsealLine(line) ?? '', `The journal ${this.file.path}`);
        outcomes.set(id, outcome);
      }
    }
    this.stretches.delete(index);
    return outcomes;
  }

  record(index: number, id: string, outcome: unknown): void {
    this.file.append(sealLine(JSON.stringify([index, id, outcome])));
  }

  close(): void {
    try {
      this.file.flush();
    } finally {
      this.file.close();
    }
  }
}
