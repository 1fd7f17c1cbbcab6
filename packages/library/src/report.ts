import { basename, dirname, join } from 'node:path';
import { InputError, parseOptions } from '@forestep/core';
import { findGroup } from '@forestep/daily/groups';
import { findScores, renderScores } from '@forestep/execution/scores';
import { loadResult, renderReport } from '@forestep/execution/stored';
import { FILES, storedBatch, writeAtomically } from '@forestep/local';
import { makeFolder } from '@forestep/local/files';
import { type Batch, type Document, type StoredDocument, withKind } from '@forestep/runs';
import { describeKey } from '@forestep/table';
import { reportOptions } from './options.js';

/** The options of `report`. */
export interface ReportOptions {
  /** One group's values of `by`, for the whole report of that group alone. */
  group?: string | readonly string[];
  /** A folder into which each of the report's pictures is also written, as SVG. */
  figures?: string;
}

async function renderGroupReport(document: Document, batch: Batch | undefined, given: string[]): Promise<string> {
  const groups = 'groups' in document ? document.groups : [];
  const keys = groups.map(({ key }) => key);
  const index = findGroup(keys, Object.keys(keys[0] ?? {}), given, 'result');
  const group = groups[index];
  if ('error' in group) throw new InputError(`--group: ${describeKey(group.key)} has no result. ${group.error}`);
  return (await import('@forestep/charts/report')).groupReportHtml(document, index, batch);
}

async function savePictures(page: string, folder: string): Promise<void> {
  const pictures = (await import('@forestep/charts/pictures')).listPictures(page);
  makeFolder(folder);
  for (const [name, svg] of pictures) writeAtomically(join(folder, name), svg);
}

async function renderResult(source: string | StoredDocument, group?: string[]): Promise<string> {
  const isPath = typeof source === 'string';
  const document = isPath ? await loadResult(source) : withKind(source);
  const batch = isPath ? storedBatch(basename(source) === FILES.result ? dirname(source) : source) : undefined;
  return group ? renderGroupReport(document, batch, group) : renderReport(document, batch);
}

/** Makes one HTML page that opens offline, from a result or its path, or from the folder of a `score`. */
export async function report(source: string | StoredDocument, options: ReportOptions = {}): Promise<string> {
  const { group, figures } = parseOptions(reportOptions.omit({ out: true }), options);
  const scores = typeof source === 'string' ? findScores(source) : undefined;
  if (scores && group) throw new InputError('--group: a report of scores has all groups on one page.');
  const page = await (scores ? renderScores(scores) : renderResult(source, group));
  if (figures !== undefined) await savePictures(page, figures);
  return page;
}
