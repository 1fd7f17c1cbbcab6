// Reads the prices of --costs, as they were typed or from a file.
import { existsSync } from 'node:fs';
import { byName, InputError, quote } from '@forestep/core';
import { type Expectation, findColumn, knownNames, numeric, readTable } from '@forestep/table';

/** A column, a pattern or a --together set, and what it costs. */
export type Price = [name: string, cost: number];

const FORM = 'as in a=3,b=10, or a file with the columns name and cost';

/** Any word may be a column's name, so a row with a word for its cost is not passed over as one of units. */
const LIST: Expectation = {
  names: ['name', 'cost'],
  columns: [{ name: 'name', type: 'category' }],
  isLevel: () => true,
};

async function readPriceFile(path: string): Promise<Price[]> {
  const table = await readTable(path, {
    missing: ['none'],
    expected: LIST,
    copy: (names) => knownNames(names, LIST.names),
  });
  const [names, costs] = LIST.names.map((name) => findColumn(table, name, '--costs'));
  const { values } = numeric(costs, '--costs');
  const [cells, written] = [names, costs].map(({ name }) => table.written?.get(name) as string[]);
  return cells.flatMap((name, row): Price[] => {
    if (name.trim() === '' && Number.isNaN(values[row])) return [];
    if (name.trim() === '') throw new InputError(`--costs: row ${row + 1} of ${table.source} has no name.`);
    // The reader takes a cell such as <5 for a number, which a price is not.
    if (Number.isNaN(values[row]) || /[<>]/.test(written[row]))
      throw new InputError(
        `--costs: ${table.source} gives ${quote(name)} the cost ${quote(written[row])}, which is not a number.`,
      );
    return [[name.trim(), values[row]]];
  });
}

/** A comma ends a price only after its number, since a name may hold one. */
function parsePrices(item: string): Price[] {
  return item
    .split(/(?<==[^=,]*),/)
    .filter((part) => part.trim() !== '')
    .map((part): Price => {
      const [, name, cost] = /^(.*\S)\s*=([^=]*)$/s.exec(part.trim()) ?? [];
      if (!cost?.trim() || !Number.isFinite(Number(cost)))
        throw new InputError(`--costs takes names with their prices, ${FORM}, not ${quote(part)}.`);
      return [name, Number(cost)];
    });
}

export async function readPrices(given: string[] | Record<string, number>): Promise<Price[]> {
  const prices: Price[] = Array.isArray(given) ? [] : Object.entries(given);
  for (const item of Array.isArray(given) ? given : []) {
    const isFile = !item.includes('=') || existsSync(item);
    prices.push(...(isFile ? await readPriceFile(item) : parsePrices(item)));
  }
  if (prices.length === 0) throw new InputError(`--costs takes names with their prices, ${FORM}.`);
  const seen = new Set<string>();
  for (const [name, cost] of prices) {
    if (cost < 0) throw new InputError(`--costs: ${quote(name)} costs ${cost}, and no price can be negative.`);
    if (seen.size === seen.add(name).size) throw new InputError(`--costs: ${quote(name)} is given twice.`);
  }
  return prices.sort(([a], [b]) => byName(a, b));
}
