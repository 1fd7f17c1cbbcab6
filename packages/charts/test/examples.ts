// Small inputs for every chart. They are written out, so that a picture changes only when its drawing does.
import { range } from '@forestep/core';

const wave = (at, size = 1) => Math.round(100 * size * Math.sin(2.4 * at)) / 100;

const step = (winner, risks, more = {}) => ({
  ...{ winner, risks, accepted: true, modelRisk: risks[winner], binomial: { wins: 9, pairs: 10, p: 0.01 } },
  ...{ shadow: { p: 0.01, risks: [0.02, 0.04].map((gap) => Math.max(...Object.values(risks)) + gap) }, ...more },
});

export const RESULT = {
  ...{ selected: ['raw', 'cloud', 'wind'], baselineRisk: 1.5, startRisk: 1.2, risk: 0.86, fullRisk: 0.88 },
  settings: { within: 0.02 },
  steps: [
    step('cloud', { cloud: 0.9, wind: 1.1, snow: 1.18 }),
    step('wind', { wind: 0.86, snow: 0.89 }, { keptForSkill: true }),
    step('snow', { snow: 0.87 }, { accepted: false }),
  ],
  frontier: [1.2, 0.9, 0.86, 0.87].map((risk, at) => ({
    ...{ risk, luck: 0, noise: at === 2 ? 0 : 0.02 },
    variables: ['raw', 'cloud', 'wind', 'snow'].slice(0, at + 1),
  })),
  worth: [
    { variable: 'cloud', loss: 0.24, error: 0.03, standIns: ['sun'] },
    { variable: 'wind', loss: 0.04, error: 0.02, standIns: [] },
  ],
};

const bins = (size, shift) =>
  [0.1, 0.5, 0.9].map((share, at) => ({
    forecast: size * share,
    observed: size * share + wave(at + shift, 0.08),
    count: 40 + at,
  }));

export const calibration = (shift) => ({
  pit: range(10).map((at) => 50 + 10 * wave(at + shift)),
  ranks: range(6).map((at) => 80 + 20 * wave(at + shift)),
  reliability: [0.25, 0.75].map((level) => ({ level, bins: bins(1, shift) })),
  quantileReliability: [0.25, 0.75].map((level) => ({ level, bins: bins(4, shift) })),
});

export const EFFECT = {
  variable: 'cloud',
  values: range(5),
  chances: [0.1, 0.2, 0.5, 0.7, 0.75],
  quantiles: range(5).map((value) => [-2, -1, 0, 1, 2].map((side) => 3 + value / 2 + side * (1 + value / 10))),
  points: range(6),
  densities: [
    { value: 0, density: [0.3, 0.2, 0.1, 0.05, 0.02, 0], piles: [{ at: 0, probability: 0.4 }] },
    { value: 4, density: [0.05, 0.15, 0.3, 0.25, 0.1, 0.03], piles: [{ at: 0, probability: 0.1 }] },
  ],
};

export const GROUPS = range(8).map((at) => ({
  key: { station: `s${at >> 1}`, lead: String(24 * (1 + (at % 2))) },
  variables: ['cloud', 'wind', 'snow'].slice(0, 1 + (at % 3)),
  colours: ['#0072b2', at < 4 ? '#0072b2' : '#009e73', '#009e73'],
  ...{ name: `s${at}`, baseline: 2 + wave(at, 0.5), risk: 1 + wave(at, 0.3), isUnusual: at === 2 },
}));

export const SCORES = {
  target: 'obs',
  months: ['2020-11', '2020-12', '2021-01', '2021-03', '2021-04'].map((month, at) => ({
    ...{ month, rows: 30, crps: 1 + wave(at, 0.2), bias: wave(at, 0.5), raw: { crps: 1.5 + wave(at, 0.3) } },
  })),
};

export const CELLS = [250, 1000].flatMap((rows) =>
  ['default', 'paper'].map((method, at) => ({
    ...{ model: 1, rho: 0, rows, method, signal: { mean: rows > 500 ? 3 : 2.5 }, noise: { mean: 0.1 + at / 4 } },
  })),
);

export const ERRORS = { points: range(8).map((at) => [at, at / 4 + wave(at)]), intercept: 0, slope: 0.25 };
export const SAMPLES = range(9).map((at) => ({
  time: new Date(Date.UTC(2020, 0, 1, 12, at)),
  busy: 2 + wave(at),
  threads: 4,
}));
