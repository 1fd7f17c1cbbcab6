// Says which prices each candidate needs. A price is paid once, however many of the chosen columns need it.
import { distinct, InputError, listed, quote } from '@forestep/core';
import { type Recipe, traceSources } from '@forestep/features';
import { findCost, type SelectionSpec } from '@forestep/stepwise';
import { matchNames, type Table } from '@forestep/table';
import type { Price } from './price-list.js';
import type { Roles } from './roles.js';

/** Gives a price of its own to each column that has no other. */
const THE_REST = '*';

export interface Tariff {
  list: Price[];
  /** The price of each column or named set that the list names. */
  byName: Map<string, Price>;
  recipe?: Recipe;
}

export function resolveTariff(table: Table, list: Price[], { togetherNames }: Roles, recipe?: Recipe): Tariff {
  const families = [...(recipe?.ensembles ?? []), ...(recipe?.fields ?? [])];
  const own = new Set([...table.names, ...(togetherNames ?? [])]);
  const byName = new Map<string, Price>();
  for (const price of list.filter(([name]) => name !== THE_REST)) {
    const [name] = price;
    const columns = own.has(name)
      ? [name]
      : (families.find((family) => family.name === name)?.columns ?? matchNames(table, [name], '--costs'));
    for (const column of columns) {
      const other = byName.get(column);
      if (other)
        throw new InputError(
          `--costs: ${quote(column)} has two prices, that of ${quote(other[0])} and that of ${quote(name)}. Give each column one.`,
        );
      byName.set(column, price);
    }
  }
  return { list, byName, recipe };
}

/** Gives a spec its costs. What is always in is always paid for, but needs no price. */
export function withCosts(spec: SelectionSpec, { list, byName, recipe }: Tariff, roles: Roles): SelectionSpec {
  const rest = list.find(([name]) => name === THE_REST)?.[1];
  const sets = new Map(spec.about.together?.map(({ name, columns }) => [name, columns]));
  const places = new Map<string, number>();
  const prices: number[] = [];

  /** Returns the columns by which a candidate is priced: itself, or else its parts and their sources. */
  function listPriced(name: string, parts = sets.get(name)): string[] {
    if (byName.has(name)) return [name];
    return parts
      ? parts.flatMap((part) => (byName.has(part) ? part : traceSources(recipe, part)))
      : traceSources(recipe, name);
  }
  function listFees(name: string): number[] {
    const fees = listPriced(name).map((column) => {
      const [payee, price] = byName.get(column) ?? [column, rest];
      if (price === undefined) return undefined;
      if (!places.has(payee)) places.set(payee, prices.push(price) - 1);
      return places.get(payee);
    });
    return distinct(fees);
  }

  const unpriced = spec.candidates.flatMap(({ name }) => {
    const lacking = rest === undefined ? listPriced(name).filter((column) => !byName.has(column)) : [];
    if (lacking.length === 0) return [];
    return lacking[0] === name ? quote(name) : `${quote(name)} (from ${listed(lacking.map(quote), 3)})`;
  });
  if (unpriced.length > 0)
    throw new InputError(
      `--costs has no price for ${listed(unpriced, 12)}. Add ${unpriced.length > 1 ? 'them' : 'it'}, or give each of the rest a price with '*=1'.`,
    );
  const always = distinct([roles.minus, ...spec.start.map(({ name }) => name)]);
  const paid = distinct(always.filter((name) => name !== roles.site && !roles.by.includes(name)).flatMap(listFees));
  const candidates = spec.candidates.map((candidate) => ({ ...candidate, fees: listFees(candidate.name) }));
  const priced = { ...spec, candidates, costs: { prices, paid } };
  const [least, { budget = least }] = [findCost(priced, []), spec.settings];
  if (budget < least)
    throw new InputError(`--budget ${budget} is less than the ${least} that ${listed(always.map(quote))} always cost.`);
  return priced;
}
