// The report of `forestep score`.
import { comparisonText, driftText, type ScoreResult, scoreAnswer, scoreTables } from '@forestep/verification';
import * as Plot from '@observablehq/plot';
import { COLOURS, figure } from '../figure.js';
import { type Content, figures, html, list, section, table } from '../html.js';
import { page } from '../page.js';
import { eventReliability, histograms } from '../plots/calibration.js';

function crpsByMonth({ months }: ScoreResult): Content {
  const series = [
    { name: 'model', colour: COLOURS.blue, read: (month: ScoreResult['months'][number]) => month },
    { name: 'raw forecast', colour: COLOURS.orange, read: ({ raw }: ScoreResult['months'][number]) => raw },
    { name: 'raw ensemble', colour: COLOURS.green, read: ({ ensemble }: ScoreResult['months'][number]) => ensemble },
  ].filter(({ read }) => months.some(read));
  const points = series.flatMap(({ name, colour, read }) =>
    months.map((month) => ({ name, colour, date: new Date(month.month), crps: read(month)?.crps })),
  );
  const position = { x: 'date', y: 'crps', z: 'name' };
  return (
    months.length > 1 &&
    figure({
      title: 'CRPS by month',
      reading: 'Lower is better. A lasting rise that the raw forecast does not share calls for adapting, or a refit.',
      legend: series.map(({ name, colour }) => [name, colour]),
      plot: {
        x: { label: 'Month', type: 'utc', ticks: 5, inset: 8 },
        y: { label: 'CRPS', zero: true },
        color: { type: 'identity' },
        marks: [
          Plot.line(points, { ...position, stroke: 'colour' }),
          Plot.dot(points, { ...position, fill: 'colour', r: 2.5 }),
        ],
      },
    })
  );
}

function biasByMonth({ months, target }: ScoreResult): Content {
  const points = months.map(({ month, bias }) => ({ date: new Date(month), bias }));
  const position = { x: 'date', y: 'bias' };
  return (
    months.length > 1 &&
    figure({
      title: 'Bias by month',
      reading: 'Above 0, the forecasts were too high. A step points to an upgrade, or to a changed instrument.',
      plot: {
        x: { label: 'Month', type: 'utc', ticks: 5, inset: 8 },
        y: { label: `Mean forecast less ${target}` },
        marks: [
          Plot.ruleY([0], { strokeDasharray: '4 3' }),
          Plot.line(points, { ...position, stroke: COLOURS.blue }),
          Plot.dot(points, { ...position, fill: COLOURS.blue, r: 2.5 }),
        ],
      },
    })
  );
}

const CRPS =
  "The CRPS is the distance between a forecast distribution and the observation, in the target's units. For a single number it is the absolute error. Lower is better.";

const BRIER =
  'The Brier score is the mean squared error of the chances, and for two labels the same as the CRPS. Lower is better.';

/** `source` names the data that were scored. */
export function scoreHtml(result: ScoreResult, source?: string): string {
  const title = `Scores of ${result.target}${source ? ` in ${source}` : ''}`;
  const pit = { pit: result.pit, ranks: [], reliability: [], quantileReliability: [] };
  const tables = scoreTables(result).texts.map((own) => table(`Scores: ${own.header[0]}`, own));
  return page(
    title,
    html`<main><h1>${title}</h1><p class="answer">${scoreAnswer(result)}</p><p>${driftText(result)}</p>
${result.against && html`<p>${comparisonText(result)}</p>`}<p class="soft">${result.labels ? BRIER : CRPS}</p>
${section('Over time, and calibration', figures(crpsByMonth(result), biasByMonth(result), !result.labels && histograms({ selected: pit }, 'pit')))}
${section(result.labels ? 'Reliability' : 'Thresholds', figures(...(result.events ?? []).map(({ name, reliability }) => eventReliability(name, reliability))))}
${section('Scores', tables)}${section('Warnings', list(result.warnings))}
<p class="soft">Drawn by forestep ${result.version}.</p></main>`,
  );
}
