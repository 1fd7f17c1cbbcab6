// Tables whose true distribution is known, each hard in another way. A truth turns a row's variables and a level into
// that level's quantile, so it both draws the response and is the best possible forecast.
import { mean, normalQuantile, pinball, Random, range } from '@forestep/core';

const normal = normalQuantile;
const logistic = (value) => 1 / (1 + Math.exp(-value));
/** Student's t with two degrees of freedom, whose variance is infinite. */
const student2 = (level) => (2 * level - 1) / Math.sqrt(2 * level * (1 - level));

function poisson(rate, level) {
  let [count, chance] = [0, Math.exp(-rate)];
  for (let total = chance; total < level && count < 1000; total += chance) chance *= rate / ++count;
  return count;
}

/** `usual` in all but the top `share` of the levels, and `rare` there. */
const mix = (level, share, usual, rare) =>
  level < 1 - share ? usual(level / (1 - share)) : rare((level - 1 + share) / share);

const line = ({ a, b }, level) => 2 * a + b + normal(level);

/** `spoil` changes training rows only. `hide` blanks cells in all rows, after the response was drawn. */
export const TRUTHS = {
  normal: { quantile: line },
  'changing spread': { quantile: ({ a, b }, level) => a + Math.exp(b / 2) * normal(level) },
  'log-normal': { quantile: ({ u }, level) => Math.exp(3 * u + 0.5 * normal(level)) },
  'very skewed': { quantile: ({ a }, level) => Math.exp(3 * a + normal(level)) },
  exponential: { quantile: ({ a }, level) => -Math.exp(a / 2) * Math.log(1 - level) },
  'skewed errors': { quantile: ({ a }, level) => 2 * a - Math.exp(0.8 * normal(1 - level)) },
  'heavy tails': { quantile: ({ a, b }, level) => 2 * a + b + student2(level) },
  bimodal: {
    quantile: ({ a, b }, level) =>
      b +
      mix(
        level,
        logistic(a),
        (own) => 0.5 * normal(own) - 3,
        (own) => 0.5 * normal(own) + 3,
      ),
  },
  counts: { quantile: ({ a, b }, level) => poisson(Math.exp(0.5 + 0.6 * a + 0.3 * b), level) },
  'yes or no': { quantile: ({ a, b }, level) => Number(level > 1 - logistic(1.5 * a + b)) },
  rain: { quantile: ({ a, b }, level) => Math.max(0, a + b / 2 + normal(level)) ** 2 },
  'two piles': { quantile: ({ a }, level) => Math.min(1, Math.max(0, 0.5 + 0.4 * a + 0.25 * normal(level))) },
  'rare claims': {
    quantile: ({ u }, level) =>
      mix(
        level,
        u > 0.5 ? 0.08 : 0.005,
        () => 0,
        (own) => 100 * Math.exp(0.5 * normal(own)),
      ),
  },
  'rare jumps': {
    quantile: ({ a, u }, level) => a + mix(level, u > 0.5 ? 0.06 : 0.002, normal, (own) => 15 + normal(own)),
  },
  'explained extremes': { quantile: (row, level) => line(row, level) + 100 * row.event },
  'wild responses': { quantile: line, spoil: (table) => table.y.splice(0, 3, 2147483647, -1e12, 3e7) },
  'wild variables': { quantile: line, spoil: (table) => table.a.splice(0, 3, 2147483647, -1e12, 3e7) },
  // A row without `a` has the spread of its effect on top of the noise.
  'few gaps': {
    quantile: line,
    hide: (row) => row.v < 0.01,
    hidden: ({ b }, level) => b + Math.sqrt(5) * normal(level),
  },
  'many gaps': {
    quantile: line,
    hide: (row) => row.v < 0.2,
    hidden: ({ b }, level) => b + Math.sqrt(5) * normal(level),
  },
};

/** Returns a table with the target `y`, and each row's true quantile function. */
export function drawTruth(name, rows, seed, { isTraining = true } = {}) {
  const { quantile, spoil, hide, hidden } = TRUTHS[name];
  const random = new Random(seed, 'truth', name, String(isTraining));
  const made = range(rows).map(() => {
    const [a, b, c] = range(3).map(() => random.normal());
    const row = { a, b, c, u: random.uniform(), v: random.uniform(), event: Number(random.uniform() < 0.008) };
    const y = quantile(row, 1e-9 + (1 - 2e-9) * random.uniform());
    const isHidden = hide?.(row);
    return {
      cells: { a: isHidden ? Number.NaN : a, b, c, u: row.u, event: row.event, y },
      truth: (level) => (isHidden ? hidden : quantile)(row, level),
    };
  });
  const table = Object.fromEntries(
    Object.keys(made[0].cells).map((column) => [column, made.map(({ cells }) => cells[column])]),
  );
  if (isTraining) spoil?.(table);
  return { table, truths: made.map(({ truth }) => truth) };
}

/** Fifty levels, so that an event of a few percent counts as it does in the exact CRPS. */
export const EVEN_LEVELS = range(50).map((level) => (level + 0.5) / 50);
export const TAIL_LEVELS = [0.001, 0.01, 0.99, 0.999];
export const ALL_LEVELS = [...new Set([...EVEN_LEVELS, ...TAIL_LEVELS])].sort((a, b) => a - b);

/**
 * Compares forecasts with the truth, on rows whose `y` came from it. `forecast(row, level)` gives a quantile. `beyond` has
 * for each of `TAIL_LEVELS` the count of responses outside the forecast's quantile, and that of those outside the true
 * one, which is below the level where the response has ties. `expected` gives the ratio over all that `y` might have been.
 */
export function judgeForecasts({ table: { y }, truths }, forecast) {
  const sides = [forecast, (row, level) => truths[row](level)];
  const [own, best] = sides.map((quantile) =>
    mean(y.map((value, row) => mean(EVEN_LEVELS.map((level) => pinball(value - quantile(row, level), level))))),
  );
  const beyond = TAIL_LEVELS.map((level) =>
    sides.map(
      (quantile) =>
        y.filter((value, row) => (level < 0.5 ? value < quantile(row, level) : value > quantile(row, level))).length,
    ),
  );
  function expectLoss(quantile, row) {
    const responses = EVEN_LEVELS.map(truths[row]);
    const lossAt = (level, own) => mean(responses.map((value) => pinball(value - own, level)));
    return mean(EVEN_LEVELS.map((level) => lossAt(level, quantile(row, level))));
  }
  const expected = () =>
    sides.map((quantile) => mean(y.map((_, row) => expectLoss(quantile, row)))).reduce((a, b) => a / b);
  return { ratio: own / best, expected, beyond };
}
