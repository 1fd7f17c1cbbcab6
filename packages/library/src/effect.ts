import { InputError, listed, parseOptions, quote } from '@forestep/core';
import { computeEffect, findEnds } from '@forestep/fitting';
import type { Model } from '@forestep/runs';
import type { Effect } from '@forestep/stepwise';
import { matchNames } from '@forestep/table';
import { findGroup } from './groups.js';
import { loadModel, type ModelSource, openGroup } from './models.js';
import type { EffectOptions } from './option-types.js';
import { effectOptions } from './options.js';

type Variables = Model['header']['groups'][number]['variables'];

/** What `effect` returns. */
export interface EffectResult extends Effect {
  /** Where the other variables are held. */
  at: Record<string, number | string | null>;
}

function groupIn({ header }: Model, given: string[] | undefined): number {
  if (header.groups.length === 1 && !given) return 0;
  return findGroup(
    header.groups.map(({ key }) => key),
    header.inputs.by,
    given,
    'model',
  );
}

function indexIn(variables: Variables, name: string, flag: string): number {
  if (variables.length === 0) throw new InputError('The model has no variable, so none has an effect.');
  const names = variables.map((variable) => variable.name);
  return names.indexOf(matchNames({ source: 'the model', names }, [name], flag)[0]);
}

function heldAt(variables: Variables, assignments: string[]): Variables {
  const held = [...variables];
  for (const assignment of assignments.flatMap((text) => text.split(/,(?=[^,]*=)/))) {
    const [, name = assignment, text = ''] = /^(.*?)=(.*)$/.exec(assignment) ?? [];
    const index = indexIn(variables, name, '--at');
    const { levels } = variables[index];
    const typical = levels.length > 0 ? levels.indexOf(text) : Number(text.trim() || 'none');
    if (levels.length > 0 ? typical < 0 : !Number.isFinite(typical)) {
      throw new InputError(
        `--at: ${quote(name)} takes ${levels.length > 0 ? `one of ${listed(levels.map(quote))}` : 'a number'}, not ${quote(text)}.`,
      );
    }
    held[index] = { ...variables[index], typical };
  }
  return held;
}

/**
 * Returns the response's quantiles and density as one variable changes: the numbers behind a report's fan and density.
 */
export async function effect(source: ModelSource, request: EffectOptions): Promise<EffectResult> {
  const options = parseOptions(effectOptions, request);
  const model = await loadModel(source);
  const group = groupIn(model, options.group);
  const variables = heldAt(model.header.groups[group].variables, options.at ?? []);
  const changing = indexIn(variables, options.variable, '--variable');
  const others = variables.filter((_, index) => index !== changing);
  const { forecaster } = openGroup(model, group);
  const { bounds, minus, minusIsVariable, groups } = model.header;
  const ends = findEnds(
    forecaster,
    groups[group].variables,
    minus === undefined || minusIsVariable ? bounds : undefined,
  );
  return {
    ...computeEffect(forecaster, variables, changing, ends),
    at: Object.fromEntries(others.map(({ name, typical, levels }) => [name, levels[typical ?? -1] ?? typical])),
  };
}
