// What the Python and R packages can ask for. Each verb is one call of the library.

import { quote } from '@forestep/core';
import { expectColumns } from '@forestep/daily/reading';
import { estimatePlan } from '@forestep/execution/estimate';
import { detach, execute, type Planned } from '@forestep/execution/execute';
import * as library from '@forestep/library';
import { plannedFit } from '@forestep/library/fit';
import {
  fitOptions,
  predictOptions,
  resultOptions,
  runsOptions,
  scoreOptions,
  selectOptions,
  studyOptions,
} from '@forestep/library/options';
import { plannedSelection } from '@forestep/library/select';
import { plannedStudy } from '@forestep/library/study';
import { findOutOfBag } from '@forestep/planning/out-of-bag';
import { parseDocument, withResult } from '@forestep/runs';
import { HeldDataset } from '@forestep/table';
import { scoreTables } from '@forestep/verification';
import type * as z from 'zod';
import { estimateView } from '../views/estimate.js';
import { scoreView } from '../views/study.js';
import { type SentColumn, toColumn, toFrame } from './frames.js';
import { isSentModel, receiveModel, type SentModel } from './models.js';
import { receiveOptions } from './options.js';
import { describe, describeStored, type Reply, type ResultForm, toText } from './replies.js';
import { type Ask, isSentTable, receiveData, type SentData, type Uses } from './tables.js';

export interface Request {
  protocol: number;
  verb: string;
  /** The caller's working folder, and its variables that the engine heeds. One that is not set is empty. */
  folder?: string;
  environment?: Record<string, string>;
  data: SentData;
  model?: SentModel | null;
  options?: Record<string, unknown> | null;
  /** A result's JSON, for a report or to be saved with its model. */
  json?: string | null;
  /** The form in which the caller reads a result fastest. Without one, its values cross one by one. */
  resultAs?: ResultForm;
  /** Where to save. */
  path?: string;
  /** scikit-learn expects an estimator to fit any table. One that is too small to select from then gets no variable. */
  acceptsFewRows?: boolean;
  /** What `submit` and `estimate` are to plan. */
  work?: string;
  /** The id of a run on the cluster. */
  run?: string;
}

function listWords(value: unknown): string[] {
  if (typeof value === 'string') return [value, ...value.split(/[=+]/)];
  if (!value || typeof value !== 'object' || isSentTable(value) || isSentModel(value)) return [];
  return Object.values(value).flatMap(listWords);
}

function describeUses({ work, verb: own, model, options }: Request, listeners: library.Listeners, ask: Ask): Uses {
  const verb = work ?? own;
  const { exclude, keep, out: _, like, ...naming } = options ?? {};
  const source = (model ?? like) as SentModel | null | undefined;
  return {
    excluded: listWords(exclude),
    kept: listWords(keep),
    takesAll: ['select', 'study'].includes(verb) && !naming.candidates,
    async listNamed() {
      if (!source) return listWords(naming);
      const { header } = await receiveModel(source, ask);
      const { weights, blockBy, time } = header.settings ?? {};
      const roles = verb === 'predict' ? [] : [header.target, weights, blockBy, time];
      return listWords([naming, expectColumns(header).names, header.inputs.memberPatterns, roles]);
    },
    warn: (message) => listeners.onNotice?.(message, 'warning'),
  };
}

function describeForecasts(prediction: library.Prediction, data: library.Data, { header }: library.Model): Reply {
  const { columns, kept, status, warnings } = prediction;
  const forecasts = Object.entries(columns).map(([name, values]): SentColumn => ({ name, type: 'number', values }));
  if (status) forecasts.push(toColumn('status', status));
  const tables = { forecasts, kept: Object.entries(kept).map(([name, cells]) => toColumn(name, cells)) };
  if (!(data instanceof HeldDataset)) return { tables, warnings };
  const { target, inputs } = header;
  const units = inputs.reading?.columns.find(({ name }) => name === target)?.units;
  return { tables, warnings, layout: { dimensions: data.rowDimensions, target, units } };
}

async function fitModel({ data, options }: Request, planned: Planned): Promise<Reply> {
  const finished = await execute(planned);
  const reply = describe(finished, planned.where.out);
  const values = finished.model && findOutOfBag(planned.plan.batch, finished.model);
  if (!values) return reply;
  // The frame's last rows may have been left out. `spread` makes one row of several.
  const isSpread = options?.spread ?? finished.model?.header.inputs.spread;
  const rows = isSentTable(data) && 'rows' in data && !isSpread ? data.rows : values.fitted.length;
  const pad = (own: Float64Array): Float64Array => Float64Array.from({ length: rows }, (_, row) => own[row]);
  return { ...reply, outOfBag: { fitted: pad(values.fitted), residuals: pad(values.residuals) } };
}

export async function answer(request: Request, listeners: library.Listeners, ask: Ask): Promise<Reply> {
  const uses = describeUses(request, listeners, ask);
  const data = (): Promise<library.Data> => receiveData(request.data, ask, uses);
  const model = (): Promise<library.Model> => receiveModel(request.model as SentModel, ask);
  // The library checks the options, hence `never`: they fit whatever it asks for.
  async function options(schema: z.ZodObject): Promise<never> {
    const received = new Map<string, unknown>();
    for (const [name, value] of Object.entries(request.options ?? {})) {
      if (isSentModel(value)) received.set(name, await receiveModel(value, ask));
      else if (isSentTable(value)) received.set(name, await receiveData(value, ask, uses));
    }
    return { ...receiveOptions(request.options ?? {}, schema, received), ...listeners } as never;
  }

  async function plan(work: string | undefined): Promise<Planned> {
    if (work === 'select') return plannedSelection(await data(), await options(selectOptions), request.acceptsFewRows);
    if (work === 'fit') return plannedFit(await data(), await options(fitOptions));
    if (work === 'study') return plannedStudy(await data(), await options(studyOptions));
    throw new library.InputError(`The work must be select, fit or study, not ${quote(String(work))}.`);
  }
  const run = request.run as string;

  switch (request.verb) {
    case 'select':
    case 'fit':
      return fitModel(request, await plan(request.verb));
    case 'submit':
      return { text: await detach(await plan(request.work)) };
    case 'estimate': {
      const estimate = await estimatePlan(await plan(request.work));
      return { document: estimate, text: toText(estimateView(estimate)) };
    }
    case 'status':
      return { document: await library.status(run, await options(runsOptions)) };
    case 'result': {
      const own = await options(resultOptions);
      return describe(await library.result(run, own), (own as library.ResultOptions).out);
    }
    case 'cancel':
      await library.cancel(run, await options(runsOptions));
      return {};
    case 'study':
      return describe((await library.study(await data(), await options(studyOptions))) as library.Document);
    case 'predict': {
      const [own, rows] = [await model(), await data()];
      return describeForecasts(await library.predict(own, rows, await options(predictOptions)), rows, own);
    }
    case 'score': {
      const result = await library.score(await model(), await data(), await options(scoreOptions));
      const { csv, more } = scoreTables(result);
      const tables = Object.fromEntries(
        Object.entries({ scores: csv, ...more }).map(([name, own]) => [name, toFrame(own)]),
      );
      return { document: result, text: toText(scoreView(result)), tables, warnings: result.warnings };
    }
    case 'load':
      return describeStored(request.model as string);
    case 'save': {
      const own = await model();
      library.saveModel(request.json ? withResult(own, request.json) : own, request.path as string);
      return {};
    }
    case 'report':
      return { text: await library.report(parseDocument(request.json as string, 'The result'), request.options ?? {}) };
    default:
      throw new library.InputError(`This release of the engine cannot ${request.verb}. Upgrade the forestep command.`);
  }
}
