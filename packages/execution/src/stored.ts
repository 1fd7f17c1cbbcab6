// Opens a stored result, and draws its report.
import { findStored } from '@forestep/daily/models';
import { FILES, readJson } from '@forestep/local';
import { type Batch, checkDocument, type Document, shelveGroup } from '@forestep/runs';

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
