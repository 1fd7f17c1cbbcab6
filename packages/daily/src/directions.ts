// What new rows need where the target is a direction.
import { alignDirections } from '@forestep/features';
import type { Model } from '@forestep/runs';
import { isDirection, isFallback } from '@forestep/specs';
import { findColumn, groupRows, knownNames, type Table } from '@forestep/table';

type Header = Model['header'];

export function forecastsDirections({ inputs, target }: Header): boolean {
  return isDirection(inputs.features, target);
}

/**
 * Lays new rows out on the line of training, whose middle each group's climate shows. `findGroup` takes a row's cells
 * of --by.
 */
export function alignNewRows(
  header: Header,
  table: Table,
  members: string[],
  findGroup: (cells: string[]) => number | undefined,
): Table {
  const own = (name: string | undefined): string | undefined => name && knownNames(table.names, [name])[0];
  const by = header.inputs.by.filter(own).map((name) => findColumn(table, name, 'The model cannot be used'));
  const pooled = header.settings?.fallback ? header.groups.findIndex(({ key }) => isFallback(key)) : -1;
  const centres = new Float64Array(table.rows).fill(180);
  for (const { key, rows } of groupRows(by, table.rows)) {
    const { climate } = header.groups[findGroup(by.map(({ name }) => key[name])) ?? pooled] ?? {};
    for (const row of climate ? rows : []) centres[row] = (Number(climate?.[0]) + Number(climate?.at(-1))) / 2;
  }
  return alignDirections(
    table,
    { target: own(header.target) ?? header.target, minus: own(header.minus), members },
    centres,
  );
}
