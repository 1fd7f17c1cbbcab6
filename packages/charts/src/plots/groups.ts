// These plots show many groups at once, laid out along lead time.
import { countFrequencies } from '@forestep/study';
import type { GroupKey } from '@forestep/table';
import * as Plot from '@observablehq/plot';
import { COLOURS, figure, marginFor, methodColour, NARROW, short, WIDE } from '../figure.js';
import type { Content } from '../html.js';

/** Returns the `--by` column whose name marks it as a lead time, and otherwise the last one. */
export function findLeadColumn(key: GroupKey): string | undefined {
  const names = Object.keys(key);
  return names.find((name) => /lead|^lt$|step|horizon|offset/i.test(name)) ?? names.at(-1);
}

export interface Sample {
  lead: string;
  method: string;
  value: number;
}

function listLeads(items: { lead: string }[]): string[] {
  return [...new Set(items.map(({ lead }) => lead))].sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
}

export function boxesByLead(
  samples: Sample[],
  text: { title: string; reading: string; lead: string; value: string },
): Content {
  if (samples.length === 0) return false;
  const methods = [...new Set(samples.map(({ method }) => method))];
  const leads = listLeads(samples);
  const width = Math.max(NARROW, 80 + leads.length * Math.max(34, 26 * methods.length));
  const colour = ({ method }: Sample): string => methodColour(method);
  const channels = { fx: 'lead', x: 'method', y: 'value' };
  return figure({
    ...text,
    legend: methods.length > 1 ? methods.map((method) => [method, methodColour(method)]) : undefined,
    plot: {
      width: width > NARROW ? Math.max(WIDE, width) : NARROW,
      height: 310,
      x: { axis: null, domain: methods },
      fx: {
        label: short(text.lead, 40),
        axis: 'bottom',
        domain: leads,
        padding: 0.2,
        labelOffset: 36,
        tickFormat: (lead: string) => short(lead, Math.floor(Math.max(width, NARROW) / leads.length / 7)),
      },
      y: { label: text.value, zero: samples.every(({ value }) => Number.isInteger(value)), inset: 6 },
      marks: [
        Plot.boxY(samples, { ...channels, fill: colour, fillOpacity: 0.45, r: 0 }),
        Plot.dot(samples, { ...channels, r: 2, fill: colour }),
      ],
    },
  });
}

/** `runs` has, for each selection, its lead time and what each method used. */
export function frequencyMap(runs: { lead: string; variables: Record<string, string[]> }[], leadName: string): Content {
  const leads = listLeads(runs);
  const cells = leads.flatMap((lead) =>
    countFrequencies(runs.filter((run) => run.lead === lead).map(({ variables }) => variables)).map((cell) => ({
      lead,
      ...cell,
    })),
  );
  if (cells.length === 0) return false;
  const overall = countFrequencies(runs.map(({ variables }) => variables));
  const [variables, methods] = [
    [...new Set(overall.map(({ variable }) => variable))],
    [...new Set(overall.map(({ method }) => method))],
  ];
  const marginLeft = marginFor(variables);
  const cellWidth = Math.max(30, Math.min(90, 600 / (leads.length * methods.length)));
  const channels = { x: 'lead', y: 'variable', fx: 'method' };
  return figure({
    title: 'How often each variable is selected',
    reading: 'Per cent of the selections; blank is never. Variables that were never selected are left out.',
    plot: {
      width: Math.max(NARROW + 1, marginLeft + 20 + cellWidth * leads.length * methods.length),
      height: 76 + 18 * variables.length,
      marginLeft,
      marginTop: 64,
      marginBottom: 10,
      // The most selected variables come first, so the lead times stand above them.
      x: {
        axis: 'top',
        labelOffset: 38,
        label: short(leadName, 40),
        domain: leads,
        type: 'band',
        tickFormat: (lead: string) => short(lead, Math.floor(cellWidth / 7)),
      },
      y: { label: 'Variable', domain: variables, tickFormat: (name: string) => short(name) },
      fx: { label: null, domain: methods, axis: 'top', tickPadding: 48 },
      marks: [
        Plot.frame({ strokeOpacity: 0.2 }),
        Plot.cell(cells, { ...channels, fill: COLOURS.sky, fillOpacity: ({ share }) => 0.05 + 0.45 * share }),
        Plot.text(cells, { ...channels, text: ({ share }) => Math.max(1, Math.round(100 * share)) }),
      ],
    },
  });
}
