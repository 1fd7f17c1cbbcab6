// Forward selection. The fits of one step also decide whether the winner of the step before is accepted.
import { type Outcomes, type Procedure, range } from '@forestep/core';
import { type Fit, fitOf, riskOf } from './fits.js';
import type { Selection, Step } from './result.js';
import type { Candidate, SelectionSpec } from './spec.js';
import { binomialTest, shadowCheck, shadowSkew } from './tests.js';

/** Shadows fill the binomial test up to this many pairs. */
const FEWEST_PAIRS = 10;

/** What competes in a step: one candidate, or two that are tried as a pair. */
interface Entry {
  members: Candidate[];
  fit: Fit;
}

function entryOf(spec: SelectionSpec, chosen: Candidate[], members: Candidate[]): Entry {
  const name = members.map((member) => member.name).join('+');
  return { members, fit: { ...fitOf(spec, [...chosen, ...members], name), label: name } };
}

/** Each remaining candidate on top of those already in, in order of name. */
function singles(spec: SelectionSpec, chosen: Candidate[]): Entry[] {
  return spec.candidates
    .filter((candidate) => !chosen.includes(candidate))
    .map((candidate) => entryOf(spec, chosen, [candidate]));
}

/** All pairs if the budget allows, and otherwise those among the candidates that did best alone. */
function pairs(spec: SelectionSpec, chosen: Candidate[], entries: Entry[], outcomes: Outcomes): Entry[] {
  const affordable = Math.floor((1 + Math.sqrt(1 + 8 * (spec.settings.pairs ?? 0))) / 2);
  const best = new Set(
    entries.toSorted((a, b) => riskOf(outcomes, a.fit) - riskOf(outcomes, b.fit)).slice(0, affordable),
  );
  const pool = entries.filter((entry) => best.has(entry)).flatMap(({ members }) => members);
  return pool.flatMap((first, index) => pool.slice(index + 1).map((second) => entryOf(spec, chosen, [first, second])));
}

/** The winner's step, and the singles of the step after it, which the binomial test has already needed. */
function* judge(
  spec: SelectionSpec,
  chosen: Candidate[],
  { entries, alone, known }: { entries: Entry[]; alone: Entry[]; known: Outcomes },
): Procedure<Fit, { step: Step; members: Candidate[]; next: Entry[] }> {
  const { alpha, shadows: shadowCount } = spec.settings;
  // Entries are in order of name, so that is how ties go.
  const { members, fit } = entries.reduce((best, entry) =>
    riskOf(known, entry.fit) < riskOf(known, best.fit) ? entry : best,
  );
  const joined = [...chosen, ...members];
  const next = singles(spec, joined);

  const without = new Map(alone.map((entry) => [entry.members[0], entry.fit]));
  const compared = next.map((entry): [Fit, Fit] => [without.get(entry.members[0]) as Fit, entry.fit]);
  const fillers = range(shadowCount > 0 ? FEWEST_PAIRS - compared.length : 0).map(
    (shadow) => [chosen, joined].map((base) => fitOf(spec, [...base, { ...members[0], shadow }])) as [Fit, Fit],
  );
  // Each member of a pair has to beat its shadows with the other one in, so neither rides on the other.
  const shadows = members.map((member) => {
    const others = joined.filter((other) => other !== member);
    return range(shadowCount).map((shadow) =>
      fitOf(spec, [...others, { ...member, shadow, alike: others.length > 0 }]),
    );
  });

  const title = `step ${joined.length - spec.start.length + 1}`;
  const outcomes = yield { title, tasks: [...next.map((entry) => entry.fit), ...fillers.flat(), ...shadows.flat()] };

  const risk = (fit: Fit): number => riskOf(outcomes, fit);
  const binomial = binomialTest([...compared, ...fillers].map(([before, after]) => [risk(before), risk(after)]));
  const skew = shadowSkew(chosen.length + 1, spec.frame.blocks);
  const contestants = entries === alone ? alone.length : alone.length + entries.length;
  const checks =
    shadowCount > 0 ? shadows.map((fits) => shadowCheck(risk(fit), fits.map(risk), contestants, skew)) : [];
  const shadow = checks.sort((a, b) => b.p - a.p).at(0);
  const step: Step = {
    winner: fit.label,
    pair: members.length > 1 ? members.map(({ name }) => name) : undefined,
    accepted: binomial.p < alpha && (shadow?.p ?? 0) < alpha,
    risks: Object.fromEntries(entries.map((entry) => [entry.fit.label, risk(entry.fit)])),
    binomial,
    shadow,
  };
  return { step, members, next };
}

/** `onStep` hears of each step as it is decided, which lets a viewer show a run that is still going. */
export function* selectVariables(spec: SelectionSpec, onStep?: (step: Step) => void): Procedure<Fit, Selection> {
  const { alpha, maxSteps = Number.POSITIVE_INFINITY } = spec.settings;
  const chosen = [...spec.start];
  const baseline = fitOf(spec, []);
  const start = fitOf(spec, chosen);
  let alone = singles(spec, chosen);
  const known = yield { title: 'step 1', tasks: [baseline, start, ...alone.map(({ fit }) => fit)] };

  const steps: Step[] = [];
  const finish = (reason: Selection['stop']['reason']): Selection => ({
    selected: chosen.map(({ name }) => name),
    baselineRisk: riskOf(known, baseline),
    startRisk: spec.start.length > 0 ? riskOf(known, start) : undefined,
    risk: riskOf(known, fitOf(spec, chosen)),
    stop: { reason },
    steps,
  });

  for (let entries = alone; alone.length > 0; ) {
    const room = maxSteps - (chosen.length - spec.start.length);
    if (room <= 0) return finish('max-steps');
    const { step, members, next } = yield* judge(spec, chosen, { entries, alone, known });
    steps.push(step);
    onStep?.(step);
    if (step.accepted) {
      chosen.push(...members);
      alone = next;
      entries = next;
      continue;
    }
    entries = entries === alone && room >= 2 ? pairs(spec, chosen, alone, known) : [];
    if (entries.length === 0) return finish(step.binomial.p < alpha ? 'shadow' : 'binomial');
    yield { title: 'pairs', tasks: entries.map(({ fit }) => fit) };
  }
  return finish('exhausted');
}

export function membersOf({ start, candidates }: SelectionSpec, names: readonly string[]): Candidate[] {
  const all = new Map([...start, ...candidates].map((candidate) => [candidate.name, candidate]));
  return names.map((name) => all.get(name) as Candidate);
}
