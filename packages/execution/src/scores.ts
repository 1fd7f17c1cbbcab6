// The files of `score --out`.
import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '@forestep/core';
import { FILES, readJson, writeAtomically } from '@forestep/local';
import { makeFolder, removeFile } from '@forestep/local/files';
import { csvChunks } from '@forestep/table';
import { type ScoreResult, scoreTables } from '@forestep/verification';
import * as z from 'zod';

const SCORES = 'score.json';

/** Earlier releases stored no suspects and no silent sites. */
const storedSchema = z.looseObject({
  crps: z.number().nullable(),
  months: z.array(z.unknown()),
  verdict: z.looseObject({ silent: z.array(z.unknown()).default([]) }),
  suspects: z.array(z.unknown()).default([]),
});

export async function renderScores(result: ScoreResult, source?: string): Promise<string> {
  return (await import('@forestep/charts/pages/score')).scoreHtml(result, source);
}

export async function saveScores(result: ScoreResult, out: string, source: string): Promise<void> {
  const html = await renderScores(result, source);
  if (existsSync(join(out, FILES.batch)))
    throw new InputError(`--out: ${out} holds a run, whose report this would replace. Choose another folder.`);
  if (/\.html?$/i.test(out)) return writeAtomically(out, html);
  makeFolder(out);
  writeAtomically(join(out, FILES.report), html);
  const { csv, more } = scoreTables(result);
  // That of an earlier month must not pass for this one's.
  removeFile(join(out, 'suspects.csv'));
  for (const [name, { header, rows }] of Object.entries({ scores: csv, ...more }))
    writeAtomically(join(out, `${name}.csv`), csvChunks(header, rows));
  writeAtomically(join(out, SCORES), `${JSON.stringify(result, null, 2)}\n`);
}

/** Returns the scores at a path, if that is their folder or their file. */
export function findScores(path: string): ScoreResult | undefined {
  const isFolder = statSync(path, { throwIfNoEntry: false })?.isDirectory();
  const file = isFolder && !existsSync(join(path, FILES.result)) ? join(path, SCORES) : path;
  if (!file.endsWith(SCORES) || !existsSync(file)) return undefined;
  const parsed = storedSchema.safeParse(readJson(file, `The file ${file}`));
  if (parsed.success) return parsed.data as unknown as ScoreResult;
  throw new InputError(`${file} holds no scores with a verdict. Run "forestep score" again for a report.`);
}
