import { cosine, InputError, listed, parseOptions, quote, sine } from '@forestep/core';
import { findGroup } from '@forestep/daily/groups';
import { loadModel, type ModelSource, openGroup } from '@forestep/daily/models';
import { computeEffect, findEnds, sweepDirection, sweepVariable } from '@forestep/fitting';
import type { Model } from '@forestep/runs';
import { listDirections } from '@forestep/specs';
import type { Direction, Effect } from '@forestep/stepwise';
import { matchNames } from '@forestep/table';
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

/** Returns the variable or the direction that an option names. */
function findNamed(variables: Variables, directions: Direction[], given: string, flag: string): number | Direction {
  if (variables.length === 0) throw new InputError('The model has no variable, so none has an effect.');
  const names = [...variables, ...directions].map(({ name }) => name);
  const at = names.indexOf(matchNames({ source: 'the model', names }, [given], flag)[0]);
  return directions[at - variables.length] ?? at;
}

/** Returns the values at which `--at` holds variables, by their names. */
function readHeld(variables: Variables, directions: Direction[], assignments: string[]): Map<string, number> {
  const held = assignments
    .flatMap((text) => text.split(/,(?=[^,]*=)/))
    .flatMap((assignment): [string, number][] => {
      const [, name = assignment, text = ''] = /^(.*?)=(.*)$/.exec(assignment) ?? [];
      const named = findNamed(variables, directions, name, '--at');
      const levels = typeof named === 'number' ? variables[named].levels : [];
      const value = levels.length > 0 ? levels.indexOf(text) : Number(text.trim() || 'none');
      if (levels.length > 0 ? value < 0 : !Number.isFinite(value)) {
        throw new InputError(
          `--at: ${quote(name)} takes ${levels.length > 0 ? `one of ${listed(levels.map(quote))}` : 'a number'}, not ${quote(text)}.`,
        );
      }
      if (typeof named === 'number') return [[variables[named].name, value]];
      return [sine, cosine].map((part, at) => [named.vector[at], part(value)]);
    });
  return new Map(held);
}

/**
 * Returns the response's quantiles and density as one variable changes: the numbers behind a report's fan and density.
 */
export async function effect(source: ModelSource, request: EffectOptions): Promise<EffectResult> {
  const options = parseOptions(effectOptions, request);
  const model = await loadModel(source);
  const group = groupIn(model, options.group);
  const stored = model.header.groups[group].variables;
  const directions = (listDirections(model.header.inputs.features) ?? []).filter(({ vector }) =>
    vector.every((half) => stored.some(({ name }) => name === half)),
  );
  const held = readHeld(stored, directions, options.at ?? []);
  const changing = findNamed(stored, directions, options.variable, '--variable');
  const variables = stored.map((own, index) => ({
    ...own,
    typical: index === changing ? own.typical : (held.get(own.name) ?? own.typical),
    twins: own.twins?.filter(({ name }) => !held.has(name)),
  }));
  const sweep = typeof changing === 'number' ? sweepVariable(variables, changing) : sweepDirection(variables, changing);
  const moving = typeof changing === 'number' ? [sweep.name, ...(sweep.along ?? [])] : changing.vector;
  const others = variables.filter(({ name }) => !moving.includes(name));
  const { forecaster } = openGroup(model, group);
  const { bounds, minus, minusIsVariable, groups } = model.header;
  const ends = findEnds(
    forecaster,
    groups[group].variables,
    minus === undefined || minusIsVariable ? bounds : undefined,
  );
  return {
    ...computeEffect(forecaster, sweep, ends, model.header.labels !== undefined),
    at: Object.fromEntries(others.map(({ name, typical, levels }) => [name, levels[typical ?? -1] ?? typical])),
  };
}
