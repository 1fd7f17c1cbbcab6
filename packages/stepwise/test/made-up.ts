// Runs a selection on made-up risks in place of fits.
import { parseOptions, Random, Replay, range, sum } from '@forestep/core';
import { forestOptions, procedureOptions, resolveSettings, selectAndFit } from '../src/index.js';

export const LETTERS = [...'abcdefghijklmn'];

const candidate = (name) => ({ name, variables: [{ name, column: name, levels: [] }] });

export function specOf(names, options = {}, start = [], rows = 1000) {
  const settings = resolveSettings(parseOptions(forestOptions.extend(procedureOptions.shape), options));
  return {
    settings,
    frame: { response: 'y', rows },
    start: start.map(candidate),
    candidates: names.map(candidate),
    about: { warnings: [], rows: { used: rows } },
  };
}

/**
 * `riskOf` gives the risk of a set of names, in which a shadow is called "shadow". The screen sees a candidate's true gain,
 * and in a shadow up to twice `ofShadow`. `noise` is that of each part of a score, and cancels over the parts. A check
 * gets `finalRiskOf`. The result comes with the `tasks` that were asked for, and each round's `leaders`.
 */
export function runOn(spec, riskOf, { ofShadow = 1e-4, noise = 1e-3, finalRiskOf = riskOf } = {}) {
  const [outcomes, tasks, leaders] = [new Map(), [], []];
  const replay = new Replay(selectAndFit(spec), outcomes);
  for (;;) {
    const next = replay.advance();
    if ('result' in next) return { ...next.result, tasks, leaders };
    // One at a time and last first: neither may matter.
    const task = next.tasks.at(-1);
    const { id, kind, forest, entrants, shadows = 0, shuffles } = task;
    const names = forest.inputs.map(({ column, shadow }) => (shadow ? 'shadow' : column));
    const [risk, random] = [riskOf(names), new Random(id)];
    const byChance = (count) => range(count).map((at) => (ofShadow * (2 * at + 1)) / count);
    const gainOf = ([{ column }]) => (names.includes(column) ? 0 : Math.max(0, 1 - riskOf([...names, column]) / risk));
    const calibration = { pit: [], ranks: [], reliability: [], quantileReliability: [] };
    const swings = range(15).map(() => noise * random.normal());
    const scoreOf = (own) => ({
      risk: own,
      partRisks: swings.flatMap((swing) => [own + swing, own - swing]),
      profile: range(7).fill(own),
    });
    const byKind = {
      fit: () => risk + 1e-4 * random.normal(),
      profile: () => forest.levels.map(() => risk),
      score: () => scoreOf(risk),
      check: () => scoreOf(finalRiskOf(names)),
      screen: () =>
        shuffles
          ? [sum(entrants.map(gainOf)), ...byChance(shuffles).map((own) => (entrants.length - 1) * ofShadow + own)]
          : entrants.flatMap((entrant) => [gainOf(entrant), ...byChance(shadows)]),
      strand: () => ({ piece: '0'.repeat(32), isLast: true, seen: 1 }),
      model: () => ({ risk, calibration, effects: [], views: [], correlations: [] }),
    };
    tasks.push(task);
    leaders.push(next.round.leader);
    outcomes.set(id, byKind[kind]());
  }
}
