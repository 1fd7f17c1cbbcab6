// From a table to the spec of one selection.
import { counted, extent, InputError, quote } from '@forestep/core';
import { shareOf } from '@forestep/forest';
import {
  type Candidate,
  type Frame,
  type SelectionSpec,
  type Settings,
  setAsideText,
  settingsFor,
} from '@forestep/stepwise';
import type { Column, Table } from '@forestep/table';
import { checkResponse, responseOf } from './response.js';
import { columnNamed, columnsInRoles, type Roles } from './roles.js';
import { reasonToSetAside } from './screening.js';
import { type ColumnStore, hashOf } from './store.js';
import { blockLengthOf, seriesOf } from './time.js';
import { droppedWarning, fewTreesWarning, leakWarning, orderWarning, rowNumberWarning } from './warnings.js';

export interface Planning {
  roles: Roles;
  settings: Settings;
  store: ColumnStore;
}

const FEWEST_TIMES = 8;

export function frameOf(table: Table, response: Float64Array, { roles, settings, store }: Planning): Frame {
  const rows = checkResponse(response, roles);
  const frame: Frame = { response: store.add(response), rows };
  let units = rows;
  if (roles.time !== undefined) {
    const times = columnNamed(table, roles.time).values;
    const series = seriesOf(response, times);
    if (series.length < FEWEST_TIMES) {
      throw new InputError(
        `--time: column ${quote(roles.time)} has ${counted(series.length, 'distinct value')}, and at least ${FEWEST_TIMES} are needed.`,
      );
    }
    frame.blocks = { times: store.add(times), length: blockLengthOf(series) };
    units = Math.ceil(series.length / frame.blocks.length);
  }
  const drawn = shareOf(units, settings.sampleFraction);
  if (drawn < 2 || drawn === units) {
    throw new InputError(
      `--sample-fraction ${settings.sampleFraction} draws ${drawn} of ${counted(units, frame.blocks ? 'block' : 'row')}. A tree needs at least 2, and must leave 1 out.`,
    );
  }
  return frame;
}

/** Names and content of the columns in use. Their order in the file does not count. */
export function dataHashOf(columns: Column[], store: ColumnStore): string {
  return hashOf(JSON.stringify(columns.map(({ name, values, levels }) => [name, store.add(values), levels])));
}

/** Learns from the rows that have a `response`. It leaves warnings to the caller. */
export function specFor(table: Table, response: Float64Array, planning: Planning): SelectionSpec {
  const { roles, store } = planning;
  const frame = frameOf(table, response, planning);
  const inRoles = columnsInRoles(table, roles);
  const columns = new Map(inRoles.map((column) => [column.name, column]));
  const setAside: SelectionSpec['about']['setAside'] = [];

  function usable(names: string[]): Candidate[] {
    return names.flatMap((name) => {
      const column = columns.get(name) as Column;
      const reason = reasonToSetAside(column, response);
      if (!reason) return { name, variables: [{ name, column: store.add(column.values), levels: column.levels }] };
      setAside.push({ name, reason });
      return [];
    });
  }

  const start = usable(roles.start);
  const candidates = usable(roles.candidates);
  if (start.length + candidates.length === 0) {
    const others =
      setAside.length > 0 ? `Set aside: ${setAsideText({ setAside })}.` : 'There is no column besides the target.';
    throw new InputError(`No column can serve as a variable. ${others}`);
  }
  const { target, minus, time } = roles;
  const rows = { used: frame.rows, dropped: table.rows - frame.rows };
  const about = { target, minus, time, rows, setAside, warnings: [], dataHash: dataHashOf(inRoles, store) };
  return { settings: settingsFor(planning.settings, frame.rows), frame, start, candidates, about };
}

/** What reading found in the file, and in the columns that are in use. */
export function readingWarnings(table: Table, roles: Roles): string[] {
  return [...table.warnings, ...columnsInRoles(table, roles).flatMap(({ warnings }) => warnings)];
}

/** The spec of a selection on a whole table, with warnings about its data. */
export function selectionSpecOf(table: Table, planning: Planning): SelectionSpec {
  const { roles, settings } = planning;
  const response = responseOf(table, roles);
  const spec = specFor(table, response, planning);
  const names = new Set(
    [...spec.start, ...spec.candidates].flatMap(({ variables }) => variables.map(({ name }) => name)),
  );
  const inRoles = columnsInRoles(table, roles);
  const columns = inRoles.filter(({ name }) => names.has(name));
  const dates = inRoles.filter(({ type }) => type === 'date').map(({ name }) => name);
  const unusableStart = spec.about.setAside.filter(({ name }) => roles.start.includes(name));
  spec.about.warnings = [
    ...(roles.time === undefined
      ? orderWarning(response, dates)
      : droppedWarning(
          table.rows - extent(columnNamed(table, roles.time).values).count,
          `a time in ${quote(roles.time)}`,
        )),
    ...unusableStart.map(({ name, reason }) => `${quote(name)} cannot be a variable (${reason}), so it is left out.`),
    ...leakWarning(response, columns, spec.frame.rows),
    ...rowNumberWarning(columns),
    ...fewTreesWarning(spec.frame.rows, settings.sampleFraction, settings.trees),
  ];
  return spec;
}
