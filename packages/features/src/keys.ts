// Finds the key columns on which observations are joined. A forecast belongs with the observation at its
// valid time.
import { InputError, quote, splitAtCommas } from '@forestep/core';
import { type Column, findColumn, findColumns, knownNames, numberColumn, numeric, type Table } from '@forestep/table';

const VALID = /^(valid|verif(ication|ying)?|target)[ _.-]?(time|date|datetime)?$/i;
const ISSUE = /issue|init|reference|reftime|^(run|base)/i;
const LEAD = /lead|^step$|horizon|forecast_?(period|hour)|^lt$|^fxx$/i;

export interface Keys {
  /** `left` holds the forecasts' key columns, and `right` those of the observations. */
  left: Column[];
  right: Column[];
  notes: string[];
}

export function findLead({ columns }: Table): Column | undefined {
  return columns.find(({ name, type }) => type === 'number' && LEAD.test(name));
}

function addLead(issue: Column, lead: Column): Column {
  if (issue.type !== 'date')
    throw new InputError(`--on: ${quote(issue.name)} must hold dates for a lead time to be added.`);
  const hours = numeric(lead, '--on').values;
  const times = numberColumn(
    `${issue.name}+${lead.name}`,
    hours.length,
    (row) => issue.values[row] + Math.round(3.6e6 * hours[row]),
  );
  return { ...times, type: 'date', doubt: issue.doubt };
}

function readGivenKeys(table: Table, observations: Table, on: string[]): Keys {
  const items = on.flatMap((item) =>
    item.includes('=') && !table.names.includes(item) ? splitAtCommas([item]) : item,
  );
  const pairs = items.flatMap((item): Column[][] => {
    const [own, other] = table.names.includes(item) ? [item] : item.split('=');
    if (other === undefined)
      return findColumns(table, [own], '--on').map((left) => [left, findColumn(observations, left.name, '--on')]);
    const [first, lead] = (knownNames(table.names, [own]).length > 0 ? [own] : own.split('+')).map((name) =>
      findColumn(table, name, '--on'),
    );
    return [[lead ? addLead(first, lead) : first, findColumn(observations, other, '--on')]];
  });
  return { left: pairs.map(([left]) => left), right: pairs.map(([, right]) => right), notes: [] };
}

/** Returns the forecasts' valid time, if they give it or plainly have an issue time and a lead time in hours. */
function findValidTime(table: Table, shared: Column | undefined): Column | undefined {
  const dates = table.columns.filter(({ type }) => type === 'date');
  const [valid, lead] = [dates.find(({ name }) => VALID.test(name)), findLead(table)];
  const issue = shared ?? (dates.length === 1 ? dates[0] : undefined);
  if (valid || !lead || !issue) return valid;
  return lead.units === 'hours' && (ISSUE.test(issue.name) || table.guesses.format === 'netcdf')
    ? addLead(issue, lead)
    : undefined;
}

/** By default the keys are the columns in both files, with the valid time in place of the time of issue. */
export function findKeys(table: Table, observations: Table, on: string[] | undefined): Keys {
  if (on) return readGivenKeys(table, observations, on);
  const shared = observations.names.filter((name) => knownNames(table.names, [name]).length > 0);
  const keys = readGivenKeys(table, observations, shared);
  const times = observations.columns.filter(({ type }) => type === 'date');
  const at = keys.right.indexOf(times[0]);
  const lead = findLead(table);
  const valid =
    times.length === 1 && !(lead && keys.left.includes(lead)) ? findValidTime(table, keys.left[at]) : undefined;
  if (valid && valid !== keys.left[at]) {
    const place = at < 0 ? keys.left.length : at;
    [keys.left[place], keys.right[place]] = [valid, times[0]];
    keys.notes.push(`Observations are joined on the valid time, as with --on ${valid.name}=${times[0].name}.`);
  }
  if (keys.left.length > 0) return keys;
  throw new InputError(
    `--observations: ${observations.source} shares no column with ${table.source}. Name the keys, as in --on date=day.`,
  );
}
