import { basename, dirname } from 'node:path';
import { FILES, readJson, storedBatch } from '@forestep/local';
import { type Batch, checkDocument, type Document, type StoredDocument, withKind } from '@forestep/runs';
import { findStored } from './models.js';

/** The chart libraries are large, so they load here and not at start-up. */
export async function renderReport(document: Document, batch?: Batch): Promise<string> {
  return (await import('@forestep/charts/report')).reportHtml(document, batch);
}

/** Reads the result in an `--out` folder or a JSON file, and checks its format. */
export async function loadResult(path: string): Promise<Document> {
  const file = findStored(path, FILES.result);
  return checkDocument(readJson(file, `The result ${file}`), `The result ${file}`);
}

/** Makes one HTML page that opens offline, from a result or its path. */
export async function report(source: string | StoredDocument): Promise<string> {
  if (typeof source !== 'string') return renderReport(withKind(source));
  const document = await loadResult(source);
  return renderReport(document, storedBatch(basename(source) === FILES.result ? dirname(source) : source));
}
