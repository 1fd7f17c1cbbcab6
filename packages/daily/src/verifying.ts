// Scores each row's forecast, and those that it is compared with.
import { extent, mean, Random } from '@forestep/core';
import { builtInLoss, levelsToScore } from '@forestep/fitting';
import { type Correction, NO_QUESTIONS, passes, type Questions } from '@forestep/forecasting';
import type { Model } from '@forestep/runs';
import { weightedSample } from '@forestep/scores';
import { parseScoring, type Settings } from '@forestep/stepwise';
import type { Table } from '@forestep/table';
import { type Rival, SCORED_LEVELS, type ScoredRow } from '@forestep/verification';
import { type Answering, collectAnswers } from './answering.js';
import type { Checked } from './checking.js';
import { membersIn } from './reading.js';
import { FROZEN, type OtherSystem, scoreMembers, scoreOther } from './rivals.js';
import { numbersIn, type Route } from './routes.js';
import type { Event, readThresholds } from './thresholds.js';

type Header = Model['header'];

/** An observation is impossible if it lies so many widths of the training climate from that climate's middle. */
const BEYOND = 2;

/** Returns the loss in which the model's risk was measured. A user's own function is not stored. */
function recallLoss({
  settings,
}: Header): { levels: readonly number[]; loss: ReturnType<typeof builtInLoss> } | undefined {
  const { loss: name, quantiles } = (settings ?? {}) as Partial<Settings>;
  const scoring = name === undefined ? 'custom' : parseScoring(name);
  if (scoring === 'custom' || !quantiles) return undefined;
  return { levels: levelsToScore({ scoring, levels: quantiles }), loss: builtInLoss(scoring) };
}

/** Returns the members of the ensemble whose mean or median is the `--minus` forecast, or one of whose members is. */
function findRawEnsemble(header: Header, names: string[]): string[] {
  const { minus, inputs } = header;
  const ensemble = inputs.features?.ensembles.find(({ name, columns }) =>
    [`${name}_mean`, `${name}_q50`, ...columns].includes(minus ?? ''),
  );
  return ensemble ? membersIn(header, names, ensemble) : [];
}

/** Each column has a value for each row of the table. */
interface Verifying {
  table: Table;
  routes: Route[];
  observed: Float64Array;
  weights?: Float64Array;
  dates?: Float64Array;
  events: Event[];
  thresholds: ReturnType<typeof readThresholds>;
  others: OtherSystem[];
  corrections?: Correction[];
  checked: Checked;
}

/** Returns the scores of each row that has a route, and the systems that their `rivals` stand for. */
export async function verifyRows(
  header: Header,
  { table, routes, observed, weights, dates, events, thresholds, others, corrections, checked }: Verifying,
  running: Pick<Answering, 'threads' | 'signal'>,
): Promise<{ scored: (ScoredRow | undefined)[]; rivals: Rival[] }> {
  const ask = (questions: Partial<Questions>, applied?: Correction[]): Promise<Record<string, Float64Array>> =>
    collectAnswers(routes, {
      rows: table.rows,
      questions: { ...NO_QUESTIONS, bounds: header.bounds, verifies: true, ...questions },
      extras: (places) => ({
        observed: Float64Array.from(places, (row) => observed[row]),
        thresholds: thresholds(places),
        corrections: applied && places.map((row) => applied[row]),
      }),
      ...running,
    });
  const own = recallLoss(header);
  const theirs = others.flatMap(({ levels }) => levels ?? 0.5);
  const levels = [...new Set([...SCORED_LEVELS, ...(own?.levels ?? []), ...theirs])].sort((a, b) => a - b);
  const [above, below] = [1, -1].map((wanted) =>
    events.filter(({ side }) => side === wanted).map(({ threshold }) => threshold),
  );
  const answers = await ask({ levels, above, below, mean: true }, corrections);
  const frozen = corrections && (await ask({})).crps;
  const quantiles = Object.values(answers);
  const forecasts = header.minus === undefined ? undefined : numbersIn(table, header.minus);
  const namesRead = table.columns.map(({ name }) => name);
  const members = findRawEnsemble(header, namesRead).map((name) => numbersIn(table, name));

  const random = new Random('ties in a score');
  const scored = new Array<ScoredRow | undefined>(table.rows);
  for (const { group, places, experience } of routes) {
    const past = group.climate;
    const { min, max } = extent(past ?? []);
    const climate = past && weightedSample(Float64Array.from(past));
    const named = thresholds(places);
    for (const [at, row] of places.entries()) {
      const [y, less, atMost, crps] = [observed, answers.less, answers.atMost, answers.crps].map(
        (values) => values[row],
      );
      const pick = (wanted: readonly number[]): number[] =>
        wanted.map((level) => quantiles[levels.indexOf(level)][row]);
      const spell = checked.byPlace.get(row);
      scored[row] = {
        observed: y,
        weight: weights?.[row] ?? 1,
        time: dates?.[row],
        crps,
        less,
        atMost,
        pit: less + random.uniform() * (atMost - less),
        mean: answers.mean[row],
        quantiles: pick(SCORED_LEVELS),
        climate: climate?.crps(y),
        raw: forecasts && Math.abs(forecasts[row] - y),
        ensemble: scoreMembers(members, row, y),
        loss: own?.loss(y, Float64Array.from(pick(own.levels)), own.levels),
        expected: group.risk,
        ...{ experience, spell, isBeyond: Math.abs(y - (min + max) / 2) > BEYOND * (max - min) },
        events: events.map(({ name, side, threshold }) => {
          const limit = typeof threshold === 'number' ? threshold : (named.get(threshold) as Float64Array)[at];
          if (Number.isNaN(limit)) return undefined;
          const usual = past && mean(past.map((value) => Number(passes(value, limit, side))));
          return { chance: answers[name][row], climate: usual, happened: passes(y, limit, side) };
        }),
        rivals: [
          ...(frozen ? [spell ? undefined : { own: crps, other: frozen[row] }] : []),
          ...others.map((other) => scoreOther(other, row, y, { crps, pick })),
        ],
      };
    }
  }
  const rivals = others.map(({ name, kind, levels }): Rival => ({ name, kind, levels }));
  return { scored, rivals: frozen ? [{ name: FROZEN, kind: 'frozen' }, ...rivals] : rivals };
}
