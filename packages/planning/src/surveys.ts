// The plan for a table that is read in place. Each run has a survey, and an outline of the spec that this will make.
import { counted, InputError, listed, quote } from '@forestep/core';
import { type Batch, buildPlan, type Plan, type PlannedRun, type RunSpec, surveyOf } from '@forestep/runs';
import {
  columnNamed,
  columnsInRoles,
  droppedWarning,
  FEWEST_ROWS,
  hashContent,
  MOST_GROUPS,
  type Place,
  type Prepared,
  specOrError,
} from '@forestep/specs';
import type { Candidate } from '@forestep/stepwise';
import { countSampled, listStored, type Rules, type Survey } from '@forestep/survey';
import {
  countStoredRows,
  type GroupKey,
  groupRows,
  knownNames,
  type Portion,
  packStretches,
  takeRows,
} from '@forestep/table';

/** What stands in an outline for each column. */
const UNREAD = '0'.repeat(32);

function describeRules({ place, roles, recipe }: Prepared): Rules {
  const { catalogue, request, reading } = place as Place;
  const { where, missing, readAs, angles, calendar } = request;
  const { target, minus, minusIsVariable, time, blockBy, weights, labels } = roles;
  return {
    ...{ names: catalogue.names, reading, recipe, labels },
    options: { where, missing, readAs, angles, calendar },
    response: { target, minus, minusIsVariable, time, blockBy, weights },
  };
}

function describeSurvey(prepared: Prepared, start: string[]): Omit<Survey, 'stretches'> {
  const { table, recipe, prices, bounds, mayBeEmpty } = prepared;
  const [rules, roles, { request }] = [describeRules(prepared), { ...prepared.roles, start }, prepared.place as Place];
  const offered = new Set([...roles.candidates, ...start]);
  const kept = [roles.target, roles.time, roles.blockBy, recipe?.time, ...roles.by];
  const inRoles = columnsInRoles(table, roles);
  const idle = inRoles.filter(
    ({ name, type, isIndex }) =>
      offered.has(name) && !kept.includes(name) && (isIndex || type === 'date' || type === 'text'),
  );
  // A sample gets all features at once, so it needs what any of them is made from.
  const wanted = [
    ...table.columns.filter((column) => !idle.includes(column)).map(({ name }) => name),
    ...(recipe?.time ? [recipe.time] : []),
  ];
  const own = new Set(rules.names);
  return {
    ...{ rules, roles, prices, mayBeEmpty },
    sampled: listStored(
      { ...rules, options: {} },
      wanted.filter((name) => own.has(name)),
    ),
    idle: idle.map(({ name, type, isIndex }) => ({ name, type, isIndex })),
    categories: knownNames(rules.names, request.categories ?? []),
    settled: roles.by.length > 0 ? { bounds } : undefined,
  };
}

function outlineSpec(prepared: Prepared, portions: Portion[], start: string[]): RunSpec {
  const { settings, roles, place } = prepared;
  const [survey, used] = [describeSurvey(prepared, start), countStoredRows(portions)];
  if (used < FEWEST_ROWS)
    throw new InputError(`Too few rows: it has ${counted(used, 'row')}, and at least ${FEWEST_ROWS} are needed.`);
  const standIn = (name: string): Candidate => ({ name, variables: [{ name, levels: [], column: UNREAD }] });
  const dataHash = hashContent(JSON.stringify([place?.catalogue.hash, survey.rules.options.where, survey.sampled]));
  return {
    kind: 'selection',
    settings,
    frame: { response: UNREAD, rows: countSampled(used, survey.sampled.length, settings) },
    start: start.map(standIn),
    candidates: roles.candidates.map(standIn),
    about: { target: roles.target, rows: { used, dropped: 0 }, setAside: [], warnings: [], dataHash },
    survey: { ...survey, stretches: packStretches(portions) },
  };
}

/** Each file belongs to one group, which the glance's made-up rows tell. */
function groupPortions({ table, roles: { by }, place }: Prepared): { key: GroupKey; portions: Portion[] }[] {
  const { catalogue, rowOfPortion } = place as Place;
  if (by.length === 0) return [{ key: {}, portions: catalogue.portions }];
  const keys = takeRows({ ...table, columns: by.map((name) => columnNamed(table, name)) }, rowOfPortion);
  const groups = groupRows(keys.columns, keys.rows);
  if (groups.length === 0) throw new InputError(`--by: no row has a value in ${listed(by.map(quote))}.`);
  if (groups.length > MOST_GROUPS)
    throw new InputError(
      `--by: ${listed(by.map(quote))} make ${groups.length} groups, and the limit is ${MOST_GROUPS}.`,
    );
  return groups.map(({ key, rows }) => ({ key, portions: rows.map((at) => catalogue.portions[at]) }));
}

/** Returns the spec with other files in place of its own. */
export function mapPortions(spec: RunSpec, change: (portion: Portion) => Portion): RunSpec {
  const survey = surveyOf(spec);
  return survey
    ? ({ ...spec, survey: { ...survey, stretches: survey.stretches.map((own) => own.map(change)) } } as RunSpec)
    : spec;
}

export function planSurveys(
  prepared: Prepared,
  about: Pick<Batch, 'title' | 'settings' | 'inputs' | 'command'> & Pick<Plan, 'loss'>,
  chooseStart?: (key: GroupKey) => string[],
): Plan {
  const { roles, store } = prepared;
  const { catalogue } = prepared.place as Place;
  const groups = groupPortions(prepared);
  const runs = groups.map(
    ({ key, portions }): PlannedRun => ({
      key,
      ...specOrError(() => outlineSpec(prepared, portions, chooseStart?.(key) ?? roles.start)),
    }),
  );
  const lost = catalogue.rows - countStoredRows(groups.flatMap(({ portions }) => portions));
  const warnings = [...prepared.warnings, ...droppedWarning(lost, `a group in ${listed(roles.by.map(quote))}`)];
  // The work is the same wherever the files lie, and another once one has been written again.
  const withoutPath = (portion: Portion): Portion => ({ ...portion, file: { ...portion.file, path: '' } });
  const placeless = runs.map((run) => ('spec' in run ? { ...run, spec: mapPortions(run.spec, withoutPath) } : run));
  const plan = buildPlan(placeless, store, { kind: roles.by.length > 0 ? 'groups' : 'selection', ...about, warnings });
  const reach = hashContent(JSON.stringify(catalogue.portions.map(({ file }) => file.path)));
  return { ...plan, batch: { ...plan.batch, reach }, specs: runs.map((run) => ('spec' in run ? run.spec : undefined)) };
}
