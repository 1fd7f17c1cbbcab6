// What the packages get of a result or a model.
import { existsSync, mkdtempSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { byteSize, respell } from '@forestep/core';
import { findStored } from '@forestep/daily/models';
import { findTables } from '@forestep/execution/outputs';
import { traceSources } from '@forestep/features';
import { type Document, loadModel, loadResult, type Model, saveModel } from '@forestep/library';
import { FILES } from '@forestep/local';
import type { OutOfBag } from '@forestep/planning/out-of-bag';
import {
  listProblems,
  listTables,
  listVariables,
  listWarnings,
  packModel,
  parseDocument,
  storedResult,
} from '@forestep/runs';
import type { Labels } from '@forestep/stepwise';
import { readTable } from '@forestep/table';
import { drawDocument } from '../views/document.js';
import { type SentColumn, tableToFrame, tabulate, toFrame } from './frames.js';
import { measureImportances } from './importances.js';
import { hashModel } from './models.js';
import { serializeForR } from './r-values.js';

export interface Reply {
  /** A result, both as values and as the text of result.json. */
  document?: object & { kind?: string };
  json?: string;
  /** What the command would print, or the HTML of a report. */
  text?: string;
  tables?: Record<string, SentColumn[]>;
  /** The bytes of a model file, and the key by which a request can name them; or the path of a huge one. */
  model?: Uint8Array | string;
  modelKey?: string;
  /** The columns that each group's model uses. */
  variables?: string[][];
  /** The columns of the data that the variables are computed from. */
  sources?: string[];
  /** The two labels of a target that holds no numbers. */
  labels?: Labels;
  /** Each of those columns' share of the fall in risk. */
  importances?: Record<string, number>;
  /** A value for each row of the data, if the model has kept them. */
  outOfBag?: OutOfBag;
  /** What a dataset's forecasts need to become arrays again. */
  layout?: { dimensions: string[]; target: string; units?: string };
  warnings?: string[];
}

export type ResultForm = 'json' | 'R';

/** A caller that parses `json` needs only the `kind` beside it, which that of format 1 lacks. */
export function shapeResult(reply: Reply, form: ResultForm | undefined): Reply {
  const { document, json } = reply;
  if (document && form === 'R') return { ...reply, document: serializeForR(document) };
  return json && form === 'json' ? { ...reply, document: { kind: document?.kind } } : reply;
}

const LARGEST_AS_BYTES = 1e9;

export const toText = (blocks: string[]): string => respell(blocks.filter(Boolean).join('\n\n'), 'snake_case');

/** A model of more than `most` bytes does not cross. It stays in its `file`, or is given one. */
export function describeModel(model: Model | undefined, file: string | undefined, most = LARGEST_AS_BYTES): Reply {
  if (!model) return {};
  const variables = listVariables(model.header);
  const sources = [
    ...new Set([...new Set(variables.flat())].flatMap((name) => traceSources(model.header.inputs.features, name))),
  ];
  const about = { variables, sources, labels: model.header.labels };
  const packed = file !== undefined && statSync(file).size > most ? undefined : packModel(model, most);
  if (packed) return { model: packed, modelKey: hashModel(packed), ...about };
  if (file !== undefined) return { model: resolve(file), ...about };
  const path = join(mkdtempSync(join(tmpdir(), 'forestep-')), FILES.model);
  saveModel(model, path);
  const warning = `The model is larger than ${byteSize(most)}, so it stays in the temporary file ${path}. Save it to keep it, or pass --out next time.`;
  return { model: path, ...about, warnings: [warning] };
}

/** Returns undefined for a result that is longer than a string can be. */
function toJson(document: Document): string | undefined {
  try {
    return JSON.stringify(document);
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

/** `stored` is the folder or the file that holds the model, if there is one. */
export function describe(document: Document & { model?: Model }, stored?: string, model = document.model): Reply {
  const files = findTables(document) ?? listTables(document);
  const tables = Object.entries({ ...tabulate(document), ...files });
  const ofModel = describeModel(model, model && stored && findStored(stored, FILES.model));
  return {
    document: { ...document, kind: document.kind },
    json: toJson(document),
    text: toText(drawDocument(document)),
    tables: Object.fromEntries(tables.map(([name, table]) => [name.replace('.csv', ''), toFrame(table)])),
    ...ofModel,
    importances: model && document.kind === 'selection' ? measureImportances(document, model) : undefined,
    warnings: [...(ofModel.warnings ?? []), ...listWarnings(document), ...listProblems(document)],
  };
}

/** Describes a model file, or a folder that `out` wrote. */
export async function describeStored(path: string): Promise<Reply> {
  if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) {
    const model = await loadModel(path);
    const json = storedResult(model);
    if (json === undefined) return describeModel(model, path);
    // The bytes leave the result out, since it crosses beside them.
    return { ...describe(parseDocument(json, `The result in ${path}`), path, { ...model }), warnings: [] };
  }
  const document = await loadResult(path);
  const hasModel = existsSync(join(path, FILES.model));
  const reply = { ...describe(document, path, hasModel ? await loadModel(path) : undefined), warnings: [] };
  if (document.kind !== 'study') return reply;
  const categories = [...Object.keys(document.groups[0].key), 'fold'];
  const forecasts = await readTable(join(path, 'forecasts.csv'), { categories, missing: ['none'], headerLine: 1 });
  return { ...reply, tables: { ...reply.tables, forecasts: tableToFrame(forecasts) } };
}
