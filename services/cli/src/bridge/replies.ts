// What the packages get of a result or a model.
import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { respell } from '@forestep/core';
import { type Document, loadModel, loadResult, type Model } from '@forestep/library';
import { findTables } from '@forestep/library/outputs';
import { FILES } from '@forestep/local';
import { listProblems, listWarnings, packModel } from '@forestep/runs';
import { studyTables } from '@forestep/study';
import { readTable } from '@forestep/table';
import { drawDocument } from '../views/document.js';
import { type SentColumn, tableToFrame, tabulate, toFrame } from './frames.js';
import { measureImportances, traceSources } from './importances.js';
import { hashModel } from './models.js';

export interface Reply {
  /** A result, both as values and as the text of result.json. */
  document?: object;
  json?: string;
  /** What the command would print, or the HTML of a report. */
  text?: string;
  tables?: Record<string, SentColumn[]>;
  /** The bytes of a model file, and the key by which a request can name them. */
  model?: Uint8Array;
  modelKey?: string;
  /** The columns that each group's model uses. */
  variables?: string[][];
  /** The columns of the data that the variables are computed from. */
  sources?: string[];
  /** Each of those columns' share of the fall in risk. */
  importances?: Record<string, number>;
  /** What a dataset's forecasts need to become arrays again. */
  layout?: { dimensions: string[]; target: string; units?: string };
  warnings?: string[];
}

export const toText = (blocks: string[]): string => respell(blocks.filter(Boolean).join('\n\n'), 'snake_case');

function describeModel(model: Model | undefined): Reply {
  if (!model) return {};
  const variables = model.header.groups.map((group) => group.variables.map(({ name }) => name));
  const sources = [...new Set(variables.flat())].flatMap((name) => traceSources(model, name));
  const packed = packModel(model);
  return { model: packed, modelKey: hashModel(packed), variables, sources: [...new Set(sources)] };
}

export function describe(document: Document & { model?: Model }, model = document.model): Reply {
  const files = findTables(document) ?? (document.kind === 'study' ? studyTables(document, [], false) : {});
  const tables = Object.entries({ ...tabulate(document), ...files });
  return {
    document: { ...document, kind: document.kind },
    json: JSON.stringify(document),
    text: toText(drawDocument(document)),
    tables: Object.fromEntries(tables.map(([name, table]) => [name.replace('.csv', ''), toFrame(table)])),
    ...describeModel(model),
    importances: model && document.kind === 'selection' ? measureImportances(document, model) : undefined,
    warnings: [...listWarnings(document), ...listProblems(document)],
  };
}

/** Describes a model file, or a folder that `out` wrote. */
export async function describeStored(path: string): Promise<Reply> {
  if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) return describeModel(await loadModel(path));
  const document = await loadResult(path);
  const hasModel = existsSync(join(path, FILES.model));
  const reply = { ...describe(document, hasModel ? await loadModel(path) : undefined), warnings: [] };
  if (document.kind !== 'study') return reply;
  const categories = [...Object.keys(document.groups[0].key), 'fold'];
  const forecasts = await readTable(join(path, 'forecasts.csv'), { categories, missing: ['none'], headerLine: 1 });
  return { ...reply, tables: { ...reply.tables, forecasts: tableToFrame(forecasts) } };
}
