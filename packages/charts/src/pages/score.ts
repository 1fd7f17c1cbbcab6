// The report of `forestep score`.
import { describeKey } from '@forestep/table';
import {
  comparisonText,
  describeFault,
  driftText,
  listFaults,
  type ScoreResult,
  scoreAnswer,
  scoreTables,
} from '@forestep/verification';
import { type Content, figures, html, list, listing, section, type Table, table } from '../html.js';
import { page } from '../page.js';
import { eventReliability, histograms } from '../plots/calibration.js';
import { biasByMonth, crpsByMonth } from '../plots/months.js';

/** A longer table gets a search box. */
const MOST_UNSEARCHED = 8;

function tabulateFaults({ verdict }: ScoreResult): Content {
  const found = verdict.state === 'worse' ? listFaults(verdict) : [];
  const rows = [
    ...found.map(({ key, fault }) => [
      key ? describeKey(key) : 'all rows',
      fault.since ?? 'first row',
      fault.until ?? 'last row',
      describeFault(fault),
      fault.cause ?? 'cannot tell',
    ]),
    ...verdict.silent.map(({ key, last }) => [
      describeKey(key) || 'all rows',
      last ? `after ${last}` : 'first row',
      'last row',
      'no observations',
      'observations',
    ]),
  ];
  const content = { header: ['Where', 'From', 'Until', 'Fault', 'Likely cause'], rows };
  return rows.length > 0 && (rows.length > MOST_UNSEARCHED ? listing : table)('Faults', content);
}

function drawScores(content: Table): Content {
  return (content.header[0] === 'Group' && content.rows.length > 1 ? listing : table)(
    `Scores: ${content.header[0]}`,
    content,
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
  const tables = scoreTables(result).texts.map(drawScores);
  return page(
    title,
    html`<main><h1>${title}</h1><p class="answer">${driftText(result)}</p>${tabulateFaults(result)}<p>${scoreAnswer(result)}</p>
${result.against && html`<p>${comparisonText(result)}</p>`}<p class="soft">${result.labels ? BRIER : CRPS}</p>
${section('Over time, and calibration', figures(crpsByMonth(result), biasByMonth(result), !result.labels && histograms({ selected: pit }, 'pit')))}
${section(result.labels ? 'Reliability' : 'Thresholds', figures(...(result.events ?? []).map(({ name, reliability }) => eventReliability(name, reliability))))}
${section('Scores', tables)}${section('Warnings', list(result.warnings))}
<p class="soft">Drawn by forestep ${result.version}.</p></main>`,
  );
}
