// How much each variable moved a row's forecast from the typical one. The parts are Shapley's shares
// of the way from the typical row to this one. They add up to the whole difference.
import { Random, range } from '@forestep/core';
import { sequence } from '@forestep/forest';

/** Up to this many variables, every subset is forecast. Beyond, some fixed orders and their reverses stand in for all. */
const MOST_FOR_ALL_SUBSETS = 7;
const ORDERS = 16;

/** The variable's share gains `weight` times the change from the subset `from` to the subset `to`. */
interface Term {
  variable: number;
  from: number;
  to: number;
  weight: number;
}

/** Each subset says which variables take the row's own value. The first is the typical row. */
export interface Explanation {
  subsets: boolean[][];
  terms: Term[];
}

const factorial = (count: number): number => range(count).reduce((product, at) => product * (at + 1), 1);

function overAllSubsets(count: number): Explanation {
  const subsets = range(1 << count).map((bits) => range(count).map((variable) => (bits & (1 << variable)) > 0));
  const terms = subsets.flatMap((subset, from) => {
    const size = subset.filter(Boolean).length;
    const weight = (factorial(size) * factorial(count - size - 1)) / factorial(count);
    return subset.flatMap((isIn, variable) => (isIn ? [] : { variable, from, to: from | (1 << variable), weight }));
  });
  return { subsets, terms };
}

function overSomeOrders(count: number): Explanation {
  const random = new Random('orders of explanation');
  const orders = range(ORDERS / 2).flatMap(() => {
    const order = [...random.shuffle(sequence(count))];
    return [order, order.toReversed()];
  });
  const subsets = [range(count).map(() => false)];
  const terms = orders.flatMap((order) => {
    let from = 0;
    return order.map((variable) => {
      const term = { variable, from, to: subsets.push(subsets[from].with(variable, true)) - 1, weight: 1 / ORDERS };
      from = term.to;
      return term;
    });
  });
  return { subsets, terms };
}

export function planExplanation(variables: number): Explanation {
  return (variables <= MOST_FOR_ALL_SUBSETS ? overAllSubsets : overSomeOrders)(variables);
}

/** Returns each variable's share, from a measure of the forecast of each subset. */
export function shareOut({ subsets, terms }: Explanation, measure: (subset: number) => number): Float64Array {
  const shares = new Float64Array(subsets[0].length);
  for (const { variable, from, to, weight } of terms) shares[variable] += weight * (measure(to) - measure(from));
  return shares;
}
