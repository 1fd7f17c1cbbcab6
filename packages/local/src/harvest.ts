// A harvest holds how each run of a batch ended, until the last has. The models of many groups do not fit in memory, so
// they go to a file as they come. In an --out folder that file also saves a resumed run from fitting them again.
//
// The file's first line names the work. Each record is a line with a checksum and the JSON of [index, sizes], and then
// the run's result and its trees as two gzip members.
import { mkdtempSync, openSync, rmSync } from 'node:fs';
import { hostname, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { InputError } from '@forestep/core';
import {
  type Batch,
  type ByteSource,
  type Ending,
  type Forest,
  type Packed,
  pack,
  packForest,
  readFooter,
  unpack,
  unpackText,
} from '@forestep/runs';
import { writing } from './files.js';
import { FILES } from './folder.js';
import { GrowingFile, sealLine, unsealLine } from './growing-file.js';
import { keepOpen } from './reading.js';

/** Without a folder, so many bytes of models stay in memory. More saves packing them, and costs that memory. */
const MOST_HELD = 128e6;
const LONGEST_LINE = 256;

type Member = [size: number, length: number, checksum: number];

export class Harvest {
  /** A run that has not ended has an empty error. */
  readonly endings: Ending[];
  /** Where the models outlast this process, in words. */
  readonly place?: string;
  private file?: GrowingFile;
  /** Reads a temporary file, also after the harvest is closed. */
  private lasting?: ByteSource;
  private held = 0;

  constructor(batch: Batch, folder?: string) {
    this.endings = batch.runs.map(({ error }) => ({ error: error ?? '' }));
    if (folder === undefined || batch.kind !== 'groups') return;
    const file = new GrowingFile(join(folder, FILES.harvest));
    const title = Buffer.from(`${JSON.stringify({ work: batch.work })}\n`);
    this.file = file;
    this.place = `${resolve(folder)} on ${hostname()}`;
    try {
      if (title.equals(file.read(0, title.length))) file.truncate(this.recover(file, title.length));
      else {
        file.truncate(0);
        file.append(title);
      }
    } catch (error) {
      file.close();
      throw error;
    }
  }

  sizeOf(index: number): number {
    const ending = this.endings[index];
    return ('result' in ending && ending.forest?.length) || 0;
  }

  has(index: number): boolean {
    return 'result' in this.endings[index];
  }

  take(index: number, ending: Ending): void {
    if (!('result' in ending && ending.forest)) {
      this.endings[index] = ending;
      return;
    }
    this.held += ending.forest.length;
    if (!this.file && this.held > MOST_HELD && this.endings.length > 1) this.startTemporaryFile();
    this.endings[index] = this.file ? this.store(this.file, index, ending.result, ending.forest) : ending;
  }

  flush(): void {
    this.file?.flush();
  }

  /** The endings in a folder's file cannot be read after this. */
  close(): void {
    this.file?.close();
    this.file = undefined;
  }

  /** The file has no name once it is open, so it goes with the model, or with the process. */
  private startTemporaryFile(): void {
    const folder = writing(tmpdir(), () => mkdtempSync(join(tmpdir(), 'forestep-')));
    try {
      this.file = new GrowingFile(join(folder, FILES.harvest));
      this.lasting = keepOpen(openSync(this.file.path, 'r'), Number.POSITIVE_INFINITY);
    } finally {
      try {
        rmSync(folder, { recursive: true });
      } catch {
        // Some file systems keep an open file's folder, which the system then clears with its other temporary files.
      }
    }
  }

  private store(file: GrowingFile, index: number, result: unknown, forest: Forest): Ending {
    const parts = [pack(JSON.stringify(result)), packForest(forest)];
    const members = parts.map((part): Member => [part.length, readFooter(part).length, readFooter(part).checksum]);
    const line = sealLine(JSON.stringify([index, ...members]));
    return asEnding(locate(this.lasting ?? file, file.path, file.append(line, ...parts) + line.length, members));
  }

  /** Takes back the whole records of an earlier attempt, and returns where they end. A damaged one is fitted again. */
  private recover(file: GrowingFile, first: number): number {
    for (let position = first; ; ) {
      const head = file.read(position, LONGEST_LINE);
      const length = head.indexOf('\n') + 1;
      const json = unsealLine(head.toString('latin1', 0, length - 1));
      if (json === undefined) return position;
      const [index, ...members] = JSON.parse(json) as [number, Member, Member];
      const end = position + length + members[0][0] + members[1][0];
      if (end > file.size) return position;
      const parts = locate(file, file.path, position + length, members);
      if (parts.every(isWhole)) this.endings[index] = asEnding(parts);
      position = end;
    }
  }
}

function locate(source: Pick<ByteSource, 'read'>, path: string, start: number, members: Member[]): Packed[] {
  return members.map(([size, length, checksum], place) => ({
    length,
    checksum,
    read: () => source.read(place === 0 ? start : start + members[0][0], size),
    describeDamage: () => `The file ${path} is damaged. Run the same command again.`,
  }));
}

function asEnding([result, forest]: Packed[]): Ending {
  return {
    get result(): unknown {
      return JSON.parse(unpackText(result));
    },
    forest,
  };
}

function isWhole(packed: Packed): boolean {
  try {
    unpack(packed);
    return true;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}
