// Each chart is kept as a picture. A change to one thus shows in the difference.
import { readdirSync, readFileSync } from 'node:fs';
import { parseHTML } from 'linkedom';
import { expect, test } from 'vitest';
import { html } from '../src/html.js';
import { toPicture } from '../src/pictures.js';
import { CELLS, calibration, EFFECT, ERRORS, GROUPS, RESULT, SAMPLES, SCORES } from './examples.js';

const PLOTS = new URL('../src/plots/', import.meta.url);
const GAINS = [
  [0.3, 0.25, 0.3],
  [0.05, -0.01, 0.08],
].map((gains, at) => ({ name: RESULT.selected[at + 1], gains }));

/** The arguments of each function that draws. */
const CALLS = {
  biasByMonth: [SCORES],
  boxesByLead: [
    GROUPS.map(({ key, risk }) => ({ key, method: 'selected', value: risk })),
    { title: 'CRPS', reading: '', value: 'CRPS' },
  ],
  calibrationFigures: [{ selected: calibration(0), ngr: calibration(1) }],
  chanceCurve: [EFFECT, { event: 'rain' }],
  crpsByMonth: [SCORES],
  densities: [{ selected: EFFECT, ngr: EFFECT }, 'rain', { lower: 0 }],
  errorAgainstForecast: [ERRORS, 'raw'],
  eventReliability: ['rain', calibration(0).reliability[0].bins],
  frequencyFigures: [GROUPS, 'selected'],
  frontierFigure: [RESULT],
  gainsByLevel: [{ levels: [0.1, 0.5, 0.9], variables: GAINS }, RESULT.steps],
  histograms: [{ selected: calibration(0) }, 'pit'],
  quantileFan: [EFFECT, 'obs'],
  riskAgainstBaseline: [GROUPS],
  riskByCount: [{ ...RESULT, frontier: undefined }],
  riskByStep: [RESULT.steps, RESULT.baselineRisk, { startRisk: RESULT.startRisk }],
  signalAndNoise: [CELLS, 1],
  sizesFigure: [
    [1, 2, 5].map((size) => ({ size, difference: 0.1 / size, low: 0.1 / size - 0.03, high: 0.2 / size })),
    1,
  ],
  stabilityBars: [
    {
      repeats: 10,
      frequencies: [
        { name: 'cloud', share: 1 },
        { name: 'wind', share: 0.4 },
      ],
    },
  ],
  timeSeries: ['Busy threads', '', SAMPLES, { busy: 'Busy', threads: 'All threads' }],
  worthFigure: [RESULT],
};

const DRAWERS = readdirSync(PLOTS).flatMap((file) =>
  [
    ...readFileSync(new URL(file, PLOTS), 'utf8').matchAll(
      /^export function (\w+)\((?:(?!^}).)*?\): (?:Html|Content)/gms,
    ),
  ].map(([, name]) => [name, file]),
);

test('every function that draws has a call', () => {
  expect(DRAWERS.map(([name]) => name).sort()).toEqual(Object.keys(CALLS));
});

test.each(DRAWERS)('%s draws what it did', async (name, file) => {
  const { markup } = html`${(await import(new URL(file, PLOTS).href))[name](...CALLS[name])}`;
  const figures = [...parseHTML(`<main>${markup}</main>`).document.querySelectorAll('figure')];
  expect(figures.length).toBeGreaterThan(0);
  for (const [at, figure] of figures.entries())
    for (const svg of figure.querySelectorAll('svg')) {
      const path = `pictures/${name}${at > 0 ? `-${at + 1}` : ''}${svg.hasAttribute('data-phone') ? '-phone' : ''}.svg`;
      // The last digits of a position may differ between processors. A line for each mark keeps a difference short.
      const picture = toPicture(svg)
        .replace(/(\.\d\d)\d+/g, '$1')
        .replace(/><(?!\/|title|tspan)/g, '>\n<');
      await expect(picture).toMatchFileSnapshot(path);
    }
});
