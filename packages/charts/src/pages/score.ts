// This page is the report of `forestep score`.
import { driftText, type ScoreResult, scoreAnswer, scoreTables } from '@forestep/study';
import * as Plot from '@observablehq/plot';
import { COLOURS, figure } from '../figure.js';
import { type Content, figures, html, list, section, table } from '../html.js';
import { page } from '../page.js';
import { histograms } from '../plots/calibration.js';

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
      reading: 'Lower is better. A lasting rise that the raw forecast does not share calls for a refit.',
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

export function scoreHtml(result: ScoreResult): string {
  const title = `Scores of ${result.target}`;
  const pit = { pit: result.pit, ranks: [], reliability: [], quantileReliability: [] };
  const tables = scoreTables(result).texts.map((own) => table(`Scores: ${own.header[0]}`, own));
  return page(
    title,
    html`<main><h1>${title}</h1><p class="answer">${scoreAnswer(result)}</p><p>${driftText(result)}</p>
${section('Over time, and calibration', figures(crpsByMonth(result), histograms({ selected: pit }, 'pit')))}
${section('Scores', tables)}${section('Warnings', list(result.warnings))}
<p class="soft">Drawn by forestep ${result.version}.</p></main>`,
  );
}
