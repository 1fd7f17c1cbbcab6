// Each step is a contest between the remaining candidates, or pairs of them.
import type { Outcomes } from '@forestep/core';
import { type Fit, readRisk } from '../designs.js';
import { listPairs } from '../pairs.js';
import type { Candidate, SelectionSpec } from '../spec.js';
import { makeFit } from './fits.js';

/** An entry competes in a step. It is one candidate, or two that are tried as a pair. */
export interface Entry {
  entrants: Candidate[];
  fit: Fit;
}

function makeEntry(spec: SelectionSpec, chosen: Candidate[], entrants: Candidate[]): Entry {
  const name = entrants.map((entrant) => entrant.name).join('+');
  return { entrants, fit: Object.assign(makeFit(spec, chosen, entrants), { candidate: name, label: name }) };
}

/** Returns each remaining candidate on top of those already in, in order of name. */
export function enterSingles(spec: SelectionSpec, chosen: Candidate[]): Entry[] {
  const remaining = spec.candidates.filter((candidate) => !chosen.includes(candidate));
  return remaining.map((candidate) => makeEntry(spec, chosen, [candidate]));
}

export function enterPairs(spec: SelectionSpec, chosen: Candidate[], singles: Entry[], outcomes: Outcomes): Entry[] {
  const risks = new Map(singles.map(({ entrants, fit }) => [entrants[0], readRisk(outcomes, fit)]));
  return listPairs(spec.settings, risks).map((pair) => makeEntry(spec, chosen, pair));
}
