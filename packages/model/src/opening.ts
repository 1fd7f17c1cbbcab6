// The one place that tells the kinds of stored model apart.
import { decodeForest, Predictor } from '@forestep/forest';
import { readText } from './arrays.js';
import { METHOD, readOutline, unpackOutline } from './encoding.js';
import type { Known } from './fit.js';
import { describeSpan, type Opened, type Seen } from './forecaster.js';
import { decodeFormat2 } from './format2/decoding.js';
import { Format2Predictor } from './format2/predictor.js';
import { FILLINGS } from './gaps.js';
import { ModelPredictor } from './predict.js';

function describeVariables(variables: Known[]): Seen[] {
  return variables.map(({ scale: { knots, low, high }, trust }) => ({
    hasGaps: 2 * trust.gap >= FILLINGS,
    span: describeSpan(knots, high - low),
  }));
}

const OPENERS: Record<string, (bytes: Uint8Array) => Opened> = {
  honest(bytes) {
    const forest = decodeForest(bytes);
    const seen = forest.variables.map(({ values }) => ({ span: describeSpan(values) }));
    return { forecaster: new Predictor(forest), seen, fillsGaps: false };
  },
  [METHOD](bytes) {
    const outline = readOutline(bytes);
    let forecaster: ModelPredictor | undefined;
    return {
      // Unpacking the trees is most of the work, and checking rows against the model does not need them.
      get forecaster(): ModelPredictor {
        forecaster ??= new ModelPredictor(unpackOutline(outline));
        return forecaster;
      },
      seen: describeVariables(outline.variables),
      fillsGaps: true,
      fitted: outline.fitted,
      experience: outline.experience,
    };
  },
  'format 2'(bytes) {
    const model = decodeFormat2(bytes);
    return { forecaster: new Format2Predictor(model), seen: describeVariables(model.variables), fillsGaps: true };
  },
};

/** A model names its method first. An honest forest, whose bytes never change, starts with a count, and format 2 with neither. */
function nameMethod(bytes: Uint8Array): string {
  if (bytes.subarray(0, 4).some((byte) => byte > 0)) return 'honest';
  return /^\{"method":"([^"]*)"/.exec(readText(bytes).text)?.[1] ?? 'format 2';
}

/** Opens an encoded model of any method and release. Bytes that are none throw here, or once `forecaster` is read. */
export function openForecaster(bytes: Uint8Array): Opened {
  const method = nameMethod(bytes);
  if (!Object.hasOwn(OPENERS, method)) throw new RangeError(`Its method ${method} is unknown to this version.`);
  return OPENERS[method](bytes);
}
