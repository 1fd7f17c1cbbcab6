// The tasks of the default method.
import { range } from '@forestep/core';
import { sampleSize, valuesAt } from '@forestep/forest';
import { type Experience, encodeModel, type Fitted, fitModel, ModelPredictor, restore } from '@forestep/model';
import { weightedSample } from '@forestep/scores';
import type { ForestDesign } from '@forestep/stepwise';
import { columnValues, type Supplies } from '../columns.js';
import type { Fitter, Grown } from '../fitter.js';
import { levelsToScore, riskOfQuantiles, type Scored, scoreSample } from '../losses.js';
import { findFinalCentre } from './centres.js';
import { gatherExperience } from './experience.js';
import { type DesignedSample, prepareSample, toModelSettings } from './samples.js';

/** Out-of-bag distributions are only counted in ten bins, so a hundred quantiles serve. */
const COARSE_LEVELS = range(100).map((level) => (level + 0.5) / 100);
/** A model keeps four bytes for each row of a table up to this size. */
const MOST_FITTED = 100_000;

/** Returns each row's out-of-bag median, in the table's order. A row that no forest scored has its centre. */
function listMedians(sample: DesignedSample, centres: Float64Array, fitted: Fitted, length: number): Float64Array {
  const { rows, scored, response } = sample;
  const own = restore(centres.slice(), response);
  for (const [at, median] of scoreSample(sample, fitted.outOfBag([0.5]), [0.5]).quantiles.entries())
    if (!Number.isNaN(median)) own[scored?.[at] ?? at] = median;
  const medians = new Float64Array(length).fill(Number.NaN);
  for (let at = 0; at < rows.length; at++) medians[rows[at]] = own[at];
  return medians;
}

function grow(design: ForestDesign, supplies: Supplies): Grown {
  const { columns } = supplies;
  const sample = prepareSample(design, columns);
  const centre = findFinalCentre(design, sample, supplies);
  const fitted = fitModel(sample, centre, { ...toModelSettings(design), tuningLevels: design.levels });
  const { model } = fitted;
  const { scale, domain } = model.scaling;
  const at = (levels: readonly number[]): Scored => scoreSample(sample, fitted.outOfBag(levels), levels);
  const { length } = columnValues(columns, design.frame.response);
  let coarse: Scored | undefined;
  function atCoarseLevels(): Scored {
    coarse ??= at(COARSE_LEVELS);
    return coarse;
  }
  const { blocks } = design.frame;
  function gather(): Experience | undefined {
    if (!blocks || blocks.grouped) return undefined;
    return gatherExperience(sample, valuesAt(columnValues(columns, blocks.times), sample.rows), atCoarseLevels());
  }
  return {
    gatherExperience: gather,
    predictor: new ModelPredictor(model),
    rows: sample.rows,
    responses: sample.given,
    variables: sample.inputs,
    inputs: design.inputs.map(({ column }) => columnValues(columns, column)),
    tuning: {
      nodeSize: fitted.nodeSize,
      directWeight: model.parts.find(({ name }) => name === 'responses')?.weight ?? 0,
      stretch: model.stretch,
      scale: scale === 'plain' ? undefined : scale,
      learners: Object.fromEntries(centre.learners.map(({ name, weight }) => [name, weight])),
      ...domain,
    },
    encode: () =>
      encodeModel({
        ...model,
        fitted: length <= MOST_FITTED ? listMedians(sample, centre.outOfFold, fitted, length) : undefined,
        experience: gather(),
      }),
    outOfBag() {
      const { observed, quantiles, levels } = atCoarseLevels();
      return {
        ...riskOfQuantiles(design, at(levelsToScore(design))),
        observed,
        forecast(row) {
          const own = quantiles.subarray(row * levels.length, (row + 1) * levels.length);
          return Number.isNaN(own[0]) ? undefined : weightedSample(own);
        },
      };
    },
  };
}

/** The milliseconds of each kind of task for a row, apart from its forests. */
const MS_A_ROW: Partial<Record<Parameters<Fitter['cost']>[0], number>> = {
  score: 5e-3,
  screen: 5e-3,
  scale: 3e-2,
  check: 6e-2,
  strand: 2e-2,
  model: 6e-2,
  other: 6e-2,
};

/** Returns roughly the bytes of each variable as values, keys and terms, of each fold's predictions, and of the scored rows' leaves. */
function bytesOf(design: ForestDesign): number {
  const { frame, inputs, trees, scoreRows = frame.rows } = design;
  return frame.rows * (36 * inputs.length + 300) + scoreRows * (4 * trees + 2000) + leafBytes(design);
}

function leafBytes(design: ForestDesign): number {
  return 12 * design.trees * sampleSize(design.frame.rows, design);
}

export const BOOSTED_FITTER: Fitter = {
  grow,
  cost(kind, { trees, frame, scoreRows = frame.rows, inputs }) {
    const forest = 1.2e-5 * trees * Math.min(frame.rows, scoreRows);
    return forest + (MS_A_ROW[kind] ?? 2e-4) * frame.rows * (1 + inputs.length / 16);
  },
  shortTasks: ['score', 'screen'],
  memory: (fit, final) => ({
    fit: bytesOf({ ...fit, trees: 0 }),
    final: bytesOf(final),
    model: leafBytes(final) / 4,
  }),
};
