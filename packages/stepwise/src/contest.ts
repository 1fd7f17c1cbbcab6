// Each step is a contest. Every candidate runs a heat with a short forest, and only the best get a full one.
import type { Outcomes, Procedure } from '@forestep/core';
import { type Fit, readRisk } from './designs.js';
import { fitsOnTop } from './fits.js';
import { methodOf, type Search } from './methods/index.js';
import type { Step } from './result.js';
import type { Candidate } from './spec.js';

/** Fewer would leave a row with so few trees out of bag that a heat ranks by their noise. */
const FEWEST_HEAT_TREES = 12;
const FEWEST_FINALISTS = 4;

/** An entry competes in a step. It is one candidate, or two that are tried as a pair. */
export interface Entry {
  entrants: Candidate[];
  fit: Fit;
  /** The same as `fit` where there are no heats. */
  heat: Fit;
}

/** A heat has a sixth of the trees. There are no heats where that would save little. */
export function heatTrees(search: Search): number | undefined {
  const method = methodOf(search.settings);
  const full = method.countTrees(search);
  const trees = Math.max(FEWEST_HEAT_TREES, Math.floor(full / 6));
  const saves = full >= 2 * trees && search.candidates.length >= 2 * FEWEST_FINALISTS;
  return method.takesShortcuts(search.settings) && saves ? trees : undefined;
}

export function countFinalists(entries: number): number {
  return Math.min(entries, Math.max(FEWEST_FINALISTS, Math.ceil(Math.sqrt(entries))));
}

export function shorten(spec: Search, fit: Fit): Fit {
  const trees = heatTrees(spec);
  return trees ? { ...fit, id: `${fit.id} short`, forest: { ...fit.forest, trees } } : fit;
}

function makeEntries(spec: Search, chosen: Candidate[], teams: Candidate[][]): Entry[] {
  const fitWith = fitsOnTop(spec, chosen);
  return teams.map((entrants) => {
    const name = entrants.map((entrant) => entrant.name).join('+');
    const fit = Object.assign(fitWith(entrants), { candidate: name, label: name });
    return { entrants, fit, heat: shorten(spec, fit) };
  });
}

/** Returns each remaining candidate on top of those already in, in order of name. */
export function listSingles(spec: Search, chosen: Candidate[]): Entry[] {
  const remaining = spec.candidates.filter((candidate) => !chosen.includes(candidate));
  return makeEntries(
    spec,
    chosen,
    remaining.map((candidate) => [candidate]),
  );
}

/** Returns the `count` entries with the best heats, in their own order. */
function pickBest(entries: Entry[], outcomes: Outcomes, count: number): Entry[] {
  const best = new Set(
    entries.toSorted((a, b) => readRisk(outcomes, a.heat) - readRisk(outcomes, b.heat)).slice(0, count),
  );
  return entries.filter((entry) => best.has(entry));
}

/** Returns all pairs if the budget allows, and otherwise those among the candidates that did best alone. */
export function listPairs(spec: Search, chosen: Candidate[], singles: Entry[], outcomes: Outcomes): Entry[] {
  const affordable = Math.floor((1 + Math.sqrt(1 + 8 * (spec.settings.pairs ?? 0))) / 2);
  const pool = pickBest(singles, outcomes, affordable).flatMap(({ entrants }) => entrants);
  return makeEntries(
    spec,
    chosen,
    pool.flatMap((first, index) => pool.slice(index + 1).map((second) => [first, second])),
  );
}

/** Finds the entry with the lowest risk, given the outcomes of all heats. */
export function* holdFinal(
  entries: Entry[],
  outcomes: Outcomes,
  title: string,
): Procedure<Fit, { winner: Entry } & Pick<Step, 'risks' | 'short'>> {
  const finalists = new Set(entries.filter(({ fit, heat }) => fit === heat));
  const risk = (entry: Entry): number => readRisk(outcomes, finalists.has(entry) ? entry.fit : entry.heat);
  let called = pickBest(entries, outcomes, countFinalists(entries.length));
  for (;;) {
    yield { title: `${title} finalists`, tasks: called.map(({ fit }) => fit) };
    for (const entry of called) finalists.add(entry);
    // Entries are in order of name, so that is how ties go.
    const winner = entries.reduce((best, entry) => (risk(entry) < risk(best) ? entry : best));
    // A heat can beat every finalist. It then has to do so with a full forest.
    called = [winner];
    if (!finalists.has(winner)) continue;
    const short = entries.filter((entry) => !finalists.has(entry)).map(({ fit }) => fit.label);
    const risks = Object.fromEntries(entries.map((entry) => [entry.fit.label, risk(entry)]));
    return { winner, risks, short: short.length > 0 ? short : undefined };
  }
}
