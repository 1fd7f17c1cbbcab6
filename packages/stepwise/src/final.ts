// A whole run: the selection, the final model, and the result around them.
import { both, counted, type Procedure, VERSION } from '@forestep/core';
import * as z from 'zod';
import { listNamedVariables, withDesign } from './designs.js';
import { type Diagnostics, diagnosticsSchema, variableViewSchema } from './diagnostics.js';
import { methodOf } from './methods/index.js';
import type { Found } from './methods/method.js';
import { gainsByLevel } from './path.js';
import type { Result, Selection, Step, Worth } from './result.js';
import { tuningSchema } from './result-schema.js';
import { findCandidates, type SelectionSpec } from './spec.js';
import { checkStability } from './stability.js';
import type { ModelTask, SelectionTask } from './tasks.js';
import { runnersUp } from './wording.js';

const modelOutcomeSchema = diagnosticsSchema.pick({ calibration: true, effects: true, errors: true }).extend({
  risk: z.number(),
  views: z.array(variableViewSchema),
  correlations: z.array(z.number().nullable()),
  tuning: tuningSchema.optional(),
});

export type ModelOutcome = z.output<typeof modelOutcomeSchema>;

const RIVALS_A_STEP = 3;

function warnOfSelection({ settings, candidates }: SelectionSpec, selection: Selection): string[] {
  const warnings: string[] = [];
  const last = selection.steps.at(-1);
  if (last && selection.stop.reason === 'binomial' && 2 ** -last.binomial.pairs >= settings.alpha) {
    warnings.push(
      `The binomial test cannot accept a variable with only ${counted(last.binomial.pairs, 'pair')}, so ${last.winner} was rejected whatever its worth. ${settings.shadows > 0 ? 'Raise --alpha.' : 'Add candidates, or use --shadows 20.'}`,
    );
  }
  const left = candidates.filter(({ name }) => !selection.selected.includes(name)).length;
  const [tried, all] = [Object.keys(last?.risks ?? {}).length, (left * (left - 1)) / 2];
  if (last?.pair && !last.accepted && tried < all)
    warnings.push(`Only ${tried} of ${counted(all, 'pair')} were tried. Raise --pair-budget to try them all.`);
  // The default seeks leaks itself, and names them.
  if (!methodOf(settings).adapts && settings.loss === 'crps' && selection.risk < selection.baselineRisk / 10) {
    warnings.push(
      'The selected variables nearly determine the target. Check for a leak: a column that is not known when the forecast is made.',
    );
  }
  return warnings;
}

/** Returns the runners-up of each accepted step, with the two columns to correlate where both are single numbers. */
function listRivals(
  spec: SelectionSpec,
  steps: Step[],
): (Omit<Diagnostics['rivals'][number], 'correlation'> & { columns?: [string, string] })[] {
  return steps.flatMap((step, index) =>
    (step.accepted && !step.pair ? runnersUp(step).slice(0, RIVALS_A_STEP) : []).map(([name, risk]) => {
      const both = findCandidates(spec, [step.winner, name]).flatMap(({ variables }) => variables);
      const areNumbers = both.length === 2 && both.every(({ levels }) => levels.length === 0);
      return {
        step: index + 1,
        winner: step.winner,
        name,
        risk,
        columns: areNumbers ? ([both[0].column, both[1].column] as [string, string]) : undefined,
      };
    }),
  );
}

function* inquire({ appraise, seekLeak }: Found): Procedure<SelectionTask, { worth?: Worth[]; leaks: string[] }> {
  const worth = appraise && (yield* appraise());
  return { worth, leaks: seekLeak ? yield* seekLeak(worth) : [] };
}

export function* selectAndFit(spec: SelectionSpec, onStep?: (step: Step) => void): Procedure<SelectionTask, Result> {
  const method = methodOf(spec.settings);
  const found = yield* method.select(spec, onStep);
  const { selection, path, luck, rows = spec.about.rows.used } = found;
  const stability = spec.settings.stability ? yield* checkStability(spec, spec.settings.stability) : undefined;
  const chosen = findCandidates(spec, selection.selected);
  const [{ forest, forecast = spec.forecast, rowsLearned }, { worth, leaks }] = yield* both(
    method.designFinal(spec, chosen, luck),
    inquire(found),
  );

  const variables = listNamedVariables(chosen);
  const rivals = listRivals(spec, selection.steps);
  const correlate = rivals.flatMap(({ columns }) => (columns ? [columns] : []));
  const model: ModelTask = {
    kind: 'model',
    id: 'model',
    label: 'the final forest',
    ...withDesign(forest),
    variables,
    correlate,
    forecast,
    directions: spec.directions,
    isEvent: spec.about.labels && true,
  };
  const outcomes = yield { title: 'final forest', tasks: [model, ...path.tasks] };
  const { format, kernel } = method.versions(spec);
  const { risk, views, correlations, tuning, ...described } = modelOutcomeSchema.parse(outcomes.get(model.id));
  const { fields, losses } = path.read(outcomes, risk);
  const traced = { ...selection, ...fields };
  return {
    format,
    ...traced,
    worth,
    ...spec.about,
    ...(rowsLearned !== undefined && {
      rows: { ...spec.about.rows, sampled: rowsLearned < spec.about.rows.used ? rowsLearned : undefined },
    }),
    warnings: [...spec.about.warnings, ...leaks, ...warnOfSelection(spec, traced)],
    searchRows: rows < spec.about.rows.used ? rows : undefined,
    forestRows: rowsLearned !== undefined && forest.frame.rows < spec.about.rows.used ? forest.frame.rows : undefined,
    blockLength: forest.frame.blocks?.grouped ? undefined : forest.frame.blocks?.length,
    stability,
    forest: {
      trees: forest.trees,
      nodeSize: tuning?.nodeSize ?? forest.nodeSize,
      risk,
      tuning,
      variables: variables.map((variable, index) => ({ ...variable, ...views[index] })),
    },
    settings: spec.settings,
    version: VERSION,
    kernel,
    diagnostics: {
      ...described,
      gains: gainsByLevel(losses),
      rivals: rivals.map(({ columns, ...rival }) => ({
        ...rival,
        correlation: columns ? correlations[correlate.indexOf(columns)] : null,
      })),
    },
  };
}
