import { createHash } from 'node:crypto';
import { closeSync, constants, fstatSync, fsyncSync, ftruncateSync, openSync } from 'node:fs';
import { readFully, writeFully, writing } from './files.js';

const CHECKSUM = 8;

function checksum(json: string): string {
  return createHash('sha256').update(json).digest('hex').slice(0, CHECKSUM);
}

/** Returns a line of a checksum, a space and the JSON. */
export function sealLine(json: string): string {
  return `${checksum(json)} ${json}\n`;
}

/** Returns the JSON of a line without its end, or undefined if the line is damaged. */
export function unsealLine(line: string): string | undefined {
  const json = line.slice(CHECKSUM + 1);
  return checksum(json) === line.slice(0, CHECKSUM) ? json : undefined;
}

/** A file of records that grows at its end. A record that cannot be written whole is taken back. */
export class GrowingFile {
  private readonly file: number;
  private end: number;

  constructor(readonly path: string) {
    // Windows cannot truncate a file that is open for appending, so every write names its position instead.
    this.file = writing(path, () => openSync(path, constants.O_RDWR | constants.O_CREAT));
    this.end = fstatSync(this.file).size;
  }

  get size(): number {
    return this.end;
  }

  read(position: number, length: number): Buffer {
    const { buffer, byteOffset, byteLength } = readFully(this.file, position, Math.min(length, this.end - position));
    return Buffer.from(buffer, byteOffset, byteLength);
  }

  truncate(size: number): void {
    writing(this.path, () => ftruncateSync(this.file, size));
    this.end = size;
  }

  /** Returns where the record starts. */
  append(...parts: (string | Uint8Array)[]): number {
    const start = this.end;
    try {
      for (const part of parts) this.end += writing(this.path, () => writeFully(this.file, part, this.end));
      return start;
    } catch (error) {
      this.truncate(start);
      throw error;
    }
  }

  /** Waits until the disk has everything. */
  flush(): void {
    writing(this.path, () => fsyncSync(this.file));
  }

  close(): void {
    writing(this.path, () => closeSync(this.file));
  }
}
