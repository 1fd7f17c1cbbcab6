// Tables in which a dear column has cheap, noisy stand-ins.
import { Random, range } from '@forestep/core';
import { tableOf } from './data.js';

const SIGNALS = range(3);

/** Ten candidates: each of three signals as it is and in two noisy copies, and a column of noise. `draw` sets all else. */
export function drawPriced(draw) {
  const random = new Random('priced', draw);
  const between = (low, high) => low + ((high - low) * random.below(1000)) / 1000;
  const weights = SIGNALS.map(() => between(0.5, 2));
  const copies = SIGNALS.flatMap((signal) =>
    ['a', 'b'].map((letter) => ({ name: `copy${signal}${letter}`, signal, noise: between(0.2, 1) })),
  );
  const costs = Object.fromEntries([
    ...SIGNALS.map((signal) => [`dear${signal}`, 6 + random.below(7)]),
    ...copies.map(({ name }) => [name, 1 + random.below(4)]),
    ['noise', 1],
  ]);
  const makeTable = (rows, part) =>
    tableOf(
      rows,
      (own) => {
        const x = SIGNALS.map(() => own.normal());
        const centre = weights[0] * x[0] + weights[1] * Math.tanh(2 * x[1]) + weights[2] * x[2];
        return {
          ...Object.fromEntries(x.map((value, signal) => [`dear${signal}`, value])),
          ...Object.fromEntries(copies.map(({ name, signal, noise }) => [name, x[signal] + noise * own.normal()])),
          noise: own.normal(),
          y: centre + Math.exp(x[2] / 4) * own.normal(),
        };
      },
      `${part} ${draw}`,
    );
  return { costs, budget: 3 + random.below(14), train: makeTable(1000, 'train'), test: makeTable(5000, 'test') };
}
