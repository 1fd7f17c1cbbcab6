import { basename, dirname, join } from 'node:path';
import { InputError, parseOptions } from '@forestep/core';
import { FILES, readJson, storedBatch, writeAtomically } from '@forestep/local';
import { makeFolder } from '@forestep/local/files';
import { type Batch, checkDocument, type Document, type StoredDocument, shelveGroup, withKind } from '@forestep/runs';
import { describeKey } from '@forestep/table';
import { findGroup } from './groups.js';
import { findStored } from './models.js';
import { reportOptions } from './options.js';

/** The chart libraries are large, so they load here and not at start-up. */
export async function renderReport(document: Document, batch?: Batch): Promise<string> {
  return (await import('@forestep/charts/report')).reportHtml(document, batch);
}

/** Reads the result in an `--out` folder or a JSON file, and checks its format. */
export async function loadResult(path: string): Promise<Document> {
  const file = findStored(path, FILES.result);
  const what = `The result ${file}`;
  return checkDocument(readJson(file, what, shelveGroup), what);
}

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

/** Makes one HTML page that opens offline, from a result or its path. */
export async function report(source: string | StoredDocument, options: ReportOptions = {}): Promise<string> {
  const { group, figures } = parseOptions(reportOptions.omit({ out: true }), options);
  const isPath = typeof source === 'string';
  const document = isPath ? await loadResult(source) : withKind(source);
  const batch = isPath ? storedBatch(basename(source) === FILES.result ? dirname(source) : source) : undefined;
  const page = await (group ? renderGroupReport(document, batch, group) : renderReport(document, batch));
  if (figures !== undefined) await savePictures(page, figures);
  return page;
}
