// Turns a table into the spec of one selection.
import { counted, extent, InputError, quote } from '@forestep/core';
import { countShare } from '@forestep/forest';
import {
  type Bounds,
  type Candidate,
  type Direction,
  type Frame,
  type HeldOutFold,
  methodOf,
  responseName,
  type SelectionSpec,
  type Settings,
  setAsideText,
  settingsFor,
  withoutFold,
} from '@forestep/stepwise';
import type { Column, Table } from '@forestep/table';
import { findExplained } from './extremes.js';
import { type Tariff, withCosts } from './pricing.js';
import { findRepeats, findReplicates, repeatsWarning } from './repeats.js';
import { checkResponse, computeResponse, FEWEST_ROWS } from './response.js';
import { columnNamed, columnsInRoles, type Roles } from './roles.js';
import { reasonToSetAside } from './screening.js';
import { type ColumnStore, hashContent } from './store.js';
import { mayRescale, shareWarning, sortResponses, suitLevels, wildWarning } from './suiting.js';
import { averageByTime, chooseBlockLength } from './time.js';
import { joinTogether } from './together.js';
import { variablesOf, withoutRepeatedVectors } from './vectors.js';
import { droppedWarning, fewTreesWarning, leakWarning, orderWarning, rowNumberWarning } from './warnings.js';

export interface Planning {
  roles: Roles;
  settings: Settings;
  store: ColumnStore;
  bounds?: Bounds;
  tariff?: Tariff;
  directions?: Direction[];
  /** Lets a model have no variable, as where `fit` follows one that has none. */
  mayBeEmpty?: boolean;
  /** With this, a table that is too small to select from gets a model without candidates, in place of an error. */
  acceptsFewRows?: boolean;
}

const FEWEST_TIMES = 8;
const FEWEST_BLOCKS = 4;

/** Returns the blocks, and how many there are. */
function chooseBlocks(
  table: Table,
  response: Float64Array,
  { roles, store }: Planning,
): { blocks?: Frame['blocks']; count?: number } {
  const [flag, name] = roles.blockBy === undefined ? ['--time', roles.time] : ['--block-by', roles.blockBy];
  if (name === undefined) return {};
  const { values } = columnNamed(table, name);
  const series = averageByTime(response, values);
  const fewest = roles.blockBy === undefined ? FEWEST_TIMES : FEWEST_BLOCKS;
  if (series.length < fewest) {
    throw new InputError(
      `${flag}: column ${quote(name)} has ${counted(series.length, 'distinct value')}, and at least ${fewest} are needed.`,
    );
  }
  const blocks = {
    times: store.add(values),
    ...(roles.blockBy === undefined ? { length: chooseBlockLength(series) } : { length: 1, grouped: true }),
  };
  return { blocks, count: Math.ceil(series.length / blocks.length) };
}

function buildFrame(table: Table, known: Float64Array, planning: Planning): Omit<Frame, 'response'> {
  const { sampleFraction, stability } = planning.settings;
  const rows = checkResponse(known, planning.roles, planning.acceptsFewRows);
  const { blocks, count = rows } = chooseBlocks(table, known, planning);
  for (const units of stability ? [count, count >> 1] : [count]) {
    const drawn = countShare(units, sampleFraction);
    if (drawn >= 2 && drawn < units) continue;
    throw new InputError(
      `--sample-fraction ${sampleFraction} draws ${drawn} of ${counted(units, blocks ? 'block' : 'row')}${units < count ? ' under --stability' : ''}. A tree needs at least 2, and must leave 1 out.`,
    );
  }
  return { rows, blocks };
}

function checkSize(
  { size, minSize, maxSteps = Number.POSITIVE_INFINITY }: Settings,
  given: number,
  candidates: number,
): void {
  if (size !== undefined && size < given)
    throw new InputError(`--size ${size} is too small for the ${given} variables that are always in.`);
  const [flag, least = 0] = size === undefined ? ['--min-size', minSize] : ['--size', size];
  if (least > given + candidates)
    throw new InputError(`${flag} ${least} is more than the ${counted(given + candidates, 'usable candidate')}.`);
  if (least > given + maxSteps) throw new InputError(`${flag} ${least} is more than --max-steps lets enter.`);
}

/** Hashes the names and content of the columns in use. Their order in the file does not count. */
function hashData(columns: Column[], store: ColumnStore): string {
  return hashContent(JSON.stringify(columns.map(({ name, values, levels }) => [name, store.add(values), levels])));
}

/** Everything here is decided without the held-out rows. Warnings are left to the caller. */
export function specFor(
  table: Table,
  response: Float64Array,
  planning: Planning,
  heldOut?: HeldOutFold & { folds: Float64Array },
): SelectionSpec {
  const { roles, store, settings, bounds } = planning;
  const known = heldOut ? withoutFold(response, heldOut.folds, heldOut) : response;
  const drawing = buildFrame(table, known, planning);
  const inRoles = columnsInRoles(table, roles);
  const columns = new Map(inRoles.map((column) => [column.name, column]));
  const setAside: SelectionSpec['about']['setAside'] = [];

  function usable(names: string[]): Candidate[] {
    return names.flatMap((name) => {
      const column = columns.get(name) as Column;
      const reason = reasonToSetAside(column, known);
      const describe = (own: Column): Candidate['variables'][number] => ({
        name: own.name,
        column: store.add(own.values),
        levels: own.levels,
      });
      if (!reason) return { name, variables: variablesOf(table, column).map(describe) };
      setAside.push({ name, reason });
      return [];
    });
  }

  const offered = withoutRepeatedVectors(table, roles);
  const start = usable(offered.start);
  const { candidates, sets } = joinTogether(usable(offered.candidates), roles);
  if (start.length + candidates.length === 0 && !planning.mayBeEmpty) {
    const others =
      setAside.length > 0 ? `Set aside: ${setAsideText({ setAside })}.` : 'There is no column besides the target.';
    throw new InputError(`No column can serve as a variable. ${others}`);
  }
  checkSize(settings, start.length, candidates.length);
  const { target, labels, minus, minusIsVariable, time, blockBy, weights } = roles;
  const hashNamed = (name?: string): string | undefined =>
    name === undefined ? undefined : store.add(columnNamed(table, name).values);
  const forecast = minusIsVariable ? undefined : hashNamed(minus);
  const { adapts } = methodOf(settings);
  const values = listValues([...start, ...candidates], store);
  // Blocks already hold a row together with its copies.
  const repeats =
    adapts && !drawing.blocks ? (findReplicates(known, values) ?? findRepeats(known, values, true)) : undefined;
  const sorted = adapts ? sortResponses(known) : undefined;
  const explained = sorted && findExplained(known, sorted, values);
  const frame = {
    response: store.add(response),
    ...drawing,
    ...(repeats && { blocks: { times: store.add(repeats.originals), length: 1, grouped: true } }),
    heldOut: heldOut && { ...heldOut, folds: store.add(heldOut.folds) },
    weights: hashNamed(weights),
    bounds: bounds && { ...bounds, offsets: forecast },
    unbounded: settings.bounds === 'none' || undefined,
    isAmount: (sorted && !forecast && mayRescale(sorted, settings.bounds)) || undefined,
    explained,
  };
  const about = {
    ...{ target, labels, minus, minusIsVariable, weights, bounds, time, blockBy },
    rows: { used: frame.rows, dropped: table.rows - frame.rows },
    repeats: repeats?.count,
    together: sets.length > 0 && (adapts || roles.togetherNames) ? sets : undefined,
    setAside,
    warnings: [],
    dataHash: hashData(inRoles, store),
  };
  const suited = sorted ? suitLevels(settings, sorted, explained) : settings;
  const directions = adapts ? planning.directions : undefined;
  const spec = { settings: settingsFor(suited, frame.rows), frame, start, candidates, directions, forecast, about };
  return planning.tariff ? withCosts(spec, planning.tariff, roles) : spec;
}

function listValues(candidates: Candidate[], store: ColumnStore): Float64Array[] {
  return candidates.flatMap(({ variables }) =>
    variables.map(({ column }) => store.columns.get(column) as Float64Array),
  );
}

function warnOfRepeats(response: Float64Array, spec: SelectionSpec, store: ColumnStore): string[] {
  const { frame, about, start, candidates, settings } = spec;
  const times = frame.blocks ? [store.columns.get(frame.blocks.times) as Float64Array] : [];
  if (about.repeats) {
    const areReplicates = times[0].some((original, row) => original < row && response[original] !== response[row]);
    return [repeatsWarning(about.repeats, true, areReplicates)];
  }
  const { adapts } = methodOf(settings);
  if (!frame.blocks && adapts) return [];
  const repeats = findRepeats(response, [...listValues([...start, ...candidates], store), ...times], adapts);
  return repeats ? [repeatsWarning(repeats.count, frame.blocks !== undefined)] : [];
}

function warnOfResponse(
  response: Float64Array,
  { about, frame, forecast }: SelectionSpec,
  { bounds }: Settings,
): string[] {
  const name = responseName(about);
  return [
    ...wildWarning(response, name, frame),
    ...(forecast ? [] : shareWarning(sortResponses(response), name, bounds)),
  ];
}

export function dataWarnings(
  table: Table,
  response: Float64Array,
  spec: SelectionSpec,
  { roles, settings, store }: Planning,
): string[] {
  const names = new Set(
    [...spec.start, ...spec.candidates].flatMap(({ variables }) => variables.map(({ name }) => name)),
  );
  const inRoles = columnsInRoles(table, roles);
  const columns = inRoles.filter(({ name }) => names.has(name));
  const dates = inRoles.filter(({ type }) => type === 'date').map(({ name }) => name);
  const unusableStart = spec.about.setAside.filter(({ name }) => roles.start.includes(name));
  const lacking = (name: string | undefined, what: string): string[] =>
    name === undefined
      ? []
      : droppedWarning(table.rows - extent(columnNamed(table, name).values).count, `${what} in ${quote(name)}`);
  return [
    ...((roles.time ?? roles.blockBy)
      ? [...lacking(roles.time, 'a time'), ...lacking(roles.blockBy, 'a block')]
      : orderWarning(response, dates)),
    ...unusableStart.map(({ name, reason }) => `${quote(name)} cannot be a variable (${reason}), so it is left out.`),
    ...(methodOf(settings).adapts ? warnOfResponse(response, spec, settings) : []),
    ...leakWarning(response, columns, extent(response).count),
    ...warnOfRepeats(response, spec, store),
    ...rowNumberWarning(columns),
    ...fewTreesWarning(spec.frame.rows, settings.sampleFraction, settings.trees),
  ];
}

/** Returns the spec of a selection on a whole table, with warnings about its data. */
export function buildSelectionSpec(table: Table, planning: Planning): SelectionSpec {
  const response = computeResponse(table, planning.roles);
  const spec = specFor(table, response, planning);
  if (spec.frame.rows < FEWEST_ROWS) {
    const warning = `Nothing is selected from ${counted(spec.frame.rows, 'row')}, since at least ${FEWEST_ROWS} are needed.`;
    return { ...spec, candidates: [], about: { ...spec.about, warnings: [warning] } };
  }
  return { ...spec, about: { ...spec.about, warnings: dataWarnings(table, response, spec, planning) } };
}
