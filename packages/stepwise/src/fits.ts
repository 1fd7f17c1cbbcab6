// A fit is one trial of some entrants on top of the variables so far, by whatever method the selection has.
import { type Entrant, type Fit, withDesign } from './designs.js';
import { methodOf, type Search } from './methods/index.js';

/** Makes the fits that try some entrants on top of the `chosen` variables, for which the search was prepared. */
export function fitsOnTop(search: Search, chosen: readonly Entrant[]): (entrants: readonly Entrant[]) => Fit {
  const design = methodOf(search.settings).designTrials(search, chosen);
  return (entrants) => {
    const forest = design(entrants);
    const last = entrants.at(-1) ?? chosen.at(-1);
    const label =
      last?.shadow === undefined ? (last?.name ?? 'no variable') : `shadow ${last.shadow + 1} of ${last.name}`;
    return { kind: 'fit', id: forest.stream, label, ...withDesign(forest) };
  };
}

export function makeFit(search: Search, chosen: readonly Entrant[], entrants: readonly Entrant[] = []): Fit {
  return fitsOnTop(search, chosen)(entrants);
}
