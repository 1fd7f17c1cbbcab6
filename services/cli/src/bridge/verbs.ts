// The Python and R packages can ask for these verbs. Each verb is one call of the library.
import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { respell } from '@forestep/core';
import * as library from '@forestep/library';
import { execute } from '@forestep/library/execute';
import { fitOptions, predictOptions, scoreOptions, selectOptions, studyOptions } from '@forestep/library/options';
import { findTables } from '@forestep/library/outputs';
import { plannedSelection } from '@forestep/library/select';
import { FILES } from '@forestep/local';
import { listProblems, listWarnings, packModel, parseDocument } from '@forestep/runs';
import { scoreTables, studyTables } from '@forestep/study';
import { readTable } from '@forestep/table';
import type * as z from 'zod';
import { drawDocument } from '../views/document.js';
import { scoreView } from '../views/study.js';
import { type SentColumn, tableToFrame, tabulate, toColumn, toFrame } from './frames.js';
import { receiveData, receiveModel, receiveOptions, type SentData } from './options.js';

export interface Request {
  protocol: number;
  verb: string;
  data: SentData;
  /** A model is a path, or the bytes of a model file. */
  model: string | Uint8Array;
  options?: Record<string, unknown>;
  /** This is a result's JSON, of which a report is wanted. */
  json: string;
  /** scikit-learn expects an estimator to fit any table. One that is too small to select from then gets no variable. */
  acceptsFewRows?: boolean;
}

export interface Reply {
  /** A result comes both as values and as the text of result.json. */
  document?: object;
  json?: string;
  /** This is what the command would print, or the HTML of a report. */
  text?: string;
  tables?: Record<string, SentColumn[]>;
  model?: Uint8Array;
  /** These are the columns that each group's model uses. */
  variables?: string[][];
  warnings?: string[];
}

const toText = (blocks: string[]): string => respell(blocks.filter(Boolean).join('\n\n'), 'snake_case');

function describeModel(model: library.Model | undefined): Reply {
  const variables = model?.header.groups.map((group) => group.variables.map(({ name }) => name));
  return { model: model && packModel(model), variables };
}

function describe(document: library.Document & { model?: library.Model }, model = document.model): Reply {
  const files = findTables(document) ?? (document.kind === 'study' ? studyTables(document, [], false) : {});
  const tables = Object.entries({ ...tabulate(document), ...files });
  return {
    document: { ...document, kind: document.kind },
    json: JSON.stringify(document),
    text: toText(drawDocument(document)),
    tables: Object.fromEntries(tables.map(([name, table]) => [name.replace('.csv', ''), toFrame(table)])),
    ...describeModel(model),
    warnings: [...listWarnings(document), ...listProblems(document)],
  };
}

async function load(path: string): Promise<Reply> {
  if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) return describeModel(await library.loadModel(path));
  const document = await library.loadResult(path);
  const hasModel = existsSync(join(path, FILES.model));
  const reply = { ...describe(document, hasModel ? await library.loadModel(path) : undefined), warnings: [] };
  if (document.kind !== 'study') return reply;
  const categories = [...Object.keys(document.groups[0].key), 'fold'];
  const forecasts = await readTable(join(path, 'forecasts.csv'), { categories, missing: ['none'], headerLine: 1 });
  return { ...reply, tables: { ...reply.tables, forecasts: tableToFrame(forecasts) } };
}

export async function answer(request: Request, listeners: library.Listeners): Promise<Reply> {
  const data = (): library.Data => receiveData(request.data);
  // The library checks the options, hence `never`: they fit whatever it asks for.
  const options = (schema: z.ZodObject): never =>
    ({ ...receiveOptions(request.options ?? {}, schema), ...listeners }) as never;
  switch (request.verb) {
    case 'select':
      return describe(await execute(await plannedSelection(data(), options(selectOptions), request.acceptsFewRows)));
    case 'fit':
      return describe(await library.fit(data(), options(fitOptions)));
    case 'study':
      return describe((await library.study(data(), options(studyOptions))) as library.Document);
    case 'predict': {
      const { columns, kept, warnings } = await library.predict(
        receiveModel(request.model),
        data(),
        options(predictOptions),
      );
      const forecasts = Object.entries(columns).map(([name, values]): SentColumn => ({ name, type: 'number', values }));
      return {
        tables: { forecasts, kept: Object.entries(kept).map(([name, cells]) => toColumn(name, cells)) },
        warnings,
      };
    }
    case 'score': {
      const result = await library.score(receiveModel(request.model), data(), options(scoreOptions));
      const tables = { scores: toFrame(scoreTables(result).csv) };
      return { document: result, text: toText(scoreView(result)), tables, warnings: result.warnings };
    }
    case 'load':
      return load(request.model as string);
    case 'report':
      return { text: await library.report(parseDocument(request.json, 'The result')) };
    default:
      throw new library.InputError(`This release of the engine cannot ${request.verb}. Upgrade the forestep command.`);
  }
}
