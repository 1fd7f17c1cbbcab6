// Plots of many groups at once.
import { byName, counted, groupBy } from '@forestep/core';
import type { GroupKey } from '@forestep/table';
import * as Plot from '@observablehq/plot';
import { COLOURS, figure, methodColour, NARROW, WIDE } from '../figure.js';
import type { Content } from '../html.js';
import { listColours } from './path.js';

/** Returns the `--by` column whose name marks it as a lead time, and otherwise the last one. */
export function findLeadColumn(key: GroupKey): string | undefined {
  const names = Object.keys(key);
  return names.find((name) => /lead|^lt$|step|horizon|offset/i.test(name)) ?? names.at(-1);
}

export function sortCells(cells: string[]): string[] {
  return [...new Set(cells)].sort(new Intl.Collator('en', { numeric: true }).compare);
}

export interface Sample {
  key: GroupKey;
  method: string;
  value: number;
}

/** A page has room for this many boxes. With more, each method gets one for all groups. */
const MOST_BOXES = 72;
const MOST_DOTS = 600;

export function boxesByLead(samples: Sample[], text: { title: string; reading: string; value: string }): Content {
  if (samples.length === 0) return false;
  const methods = [...new Set(samples.map(({ method }) => method))];
  const column = findLeadColumn(samples[0].key);
  const cells = column === undefined ? [] : sortCells(samples.map(({ key }) => key[column]));
  const isSplit = column !== undefined && cells.length * methods.length <= MOST_BOXES;
  const colour = ({ method }: Sample): string => methodColour(method);
  const channels = { fx: isSplit ? ({ key }: Sample) => key[column] : undefined, x: 'method', y: 'value' };
  const hasDots = samples.length <= MOST_DOTS;
  const hasBoxes = samples.length > (isSplit ? cells.length : 1) * methods.length;
  const areCounts = samples.every(({ value }) => Number.isInteger(value));
  return figure({
    title: text.title,
    reading: `${text.reading}${hasBoxes ? ' A box holds the middle half, and its line is the median.' : ''}${hasDots ? '' : ' Only the outlying dots are drawn.'}`,
    legend: isSplit && methods.length > 1 ? methods.map((method) => [method, methodColour(method)]) : undefined,
    plot: {
      width: isSplit && cells.length * Math.max(34, 26 * methods.length) > NARROW - 80 ? WIDE : NARROW,
      height: 290,
      x: { domain: methods, label: null, ...(isSplit && { axis: null }) },
      fx: isSplit ? { label: column, axis: 'bottom', domain: cells, padding: 0.2, labelOffset: 36 } : undefined,
      y: {
        label: text.value,
        inset: 6,
        ...(areCounts && { zero: true, tickFormat: (count: number) => (Number.isInteger(count) ? String(count) : '') }),
      },
      marks: [
        hasBoxes ? Plot.boxY(samples, { ...channels, fill: colour, fillOpacity: 0.45, r: hasDots ? 0 : 2 }) : undefined,
        hasDots ? Plot.dot(samples, { ...channels, r: hasBoxes ? 2 : 4, fill: colour }) : undefined,
      ],
    },
  });
}

/** The variables of one model. */
export interface Choice {
  key: GroupKey;
  variables: string[];
  /** The colour of each one's way into the model, where that is known. */
  colours?: string[];
}

/** Returns the share of the selections that hold each variable, the commonest first. */
export function countShares(choices: Choice[]): { variable: string; share: number }[] {
  return [...groupBy(choices.flatMap(({ variables }) => variables).sort(), (name) => name)]
    .map(([variable, { length }]) => ({ variable, share: length / choices.length }))
    .sort((a, b) => b.share - a.share);
}

const MOST_VARIABLES = 30;
/** More cells than this would be too narrow for their names. */
const MOST_CELLS = 64;
/** The pixels that a cell needs to hold its number. */
const NUMBER_ROOM = 26;

function shareBars(choices: Choice[], shares: ReturnType<typeof countShares>, title: string, reading: string): Content {
  const text = ({ share }: { share: number }): string => (share < 0.005 ? '<1%' : `${Math.round(100 * share)}%`);
  const position = { x: 'share', y: 'variable' };
  const entries = choices.flatMap(({ variables, colours }) =>
    variables.map((variable, at) => ({ variable, colour: colours?.[at] ?? COLOURS.blue })),
  );
  const byVariable = groupBy(entries, ({ variable }) => variable);
  const bars = shares.flatMap(({ variable }) =>
    [...groupBy(byVariable.get(variable) ?? [], ({ colour }) => colour)]
      .map(([colour, { length }]) => ({ variable, colour, share: length / choices.length }))
      .sort((a, b) => byName(a.colour, b.colour)),
  );
  return figure({
    title,
    reading,
    legend: choices[0].colours && listColours(bars),
    plot: {
      width: 360,
      height: 62 + 20 * shares.length,
      marginRight: 44,
      x: { label: 'Models (%)', domain: [0, 100], percent: true, grid: true },
      y: { label: null, domain: shares.map(({ variable }) => variable), grid: false },
      marks: [
        Plot.barX(bars, { ...position, fill: 'colour' }),
        Plot.text(shares, { ...position, text, dx: 4, textAnchor: 'start' }),
      ],
    },
  });
}

function shareMap(choices: Choice[], variables: string[], column: string, title: string): Content {
  const byCell = groupBy(choices, ({ key }) => key[column]);
  if (byCell.size < 2 || byCell.size > MOST_CELLS) return false;
  const cells = [...byCell].flatMap(([cell, own]) =>
    countShares(own).flatMap((found) => (variables.includes(found.variable) ? { cell, ...found } : [])),
  );
  const cellWidth = Math.max(13.5, Math.min(90, 680 / byCell.size));
  const isOneEach = byCell.size === choices.length;
  const hasNumbers = !isOneEach && cellWidth >= NUMBER_ROOM;
  const position = { x: 'cell', y: 'variable' };
  const fillOpacity = ({ share }: { share: number }): number => 0.08 + (hasNumbers ? 0.42 : 0.92) * share;
  return figure({
    title: `${title}, by ${column}`,
    reading: isOneEach
      ? 'A filled cell means that the model there has the variable.'
      : `The stronger the colour, the more often; blank is never.${hasNumbers ? ' Numbers are per cent of the models.' : ''}`,
    plot: (isOnPhone) => ({
      width: Math.max(NARROW + 1, Math.ceil(88 + cellWidth * byCell.size)),
      height: 60 + 18 * variables.length,
      marginTop: 48,
      marginBottom: 10,
      // The most selected variables come first, so the cells' names stand above them.
      x: { axis: 'top', labelOffset: 42, label: column, domain: sortCells([...byCell.keys()]), type: 'band' },
      y: { label: null, domain: variables },
      marks: [
        Plot.frame({ strokeOpacity: 0.2 }),
        Plot.cell(cells, { ...position, fill: COLOURS.sky, fillOpacity }),
        hasNumbers && (!isOnPhone || NUMBER_ROOM * byCell.size < NARROW / 2)
          ? Plot.text(cells, { ...position, text: ({ share }) => Math.max(1, Math.round(100 * share)) })
          : undefined,
      ],
    }),
  });
}

/** Draws how often each variable is `used`: over all, and along each `--by` column whose cells fit on a page. */
export function frequencyFigures(choices: Choice[], used: string): Content {
  const shares = countShares(choices);
  if (shares.length === 0) return false;
  const shown = shares.slice(0, MOST_VARIABLES);
  const title = `How often each variable is ${used}`;
  const rare = shares.length > shown.length ? ` The ${shares.length - shown.length} rarest are left out.` : '';
  const variables = shown.map(({ variable }) => variable);
  return [
    shareBars(
      choices,
      shown,
      title,
      `Over all ${counted(choices.length, 'model')}. A variable that none has is not shown.${rare}`,
    ),
    Object.keys(choices[0].key).map((column) => shareMap(choices, variables, column, title)),
  ];
}

const MOST_PLOTTED = 4000;

/** Every unusual group is drawn, and of very many others an even sample. */
export function riskAgainstBaseline(
  groups: { name: string; baseline: number; risk: number; isUnusual: boolean }[],
): Content {
  const stride = Math.ceil(groups.length / MOST_PLOTTED);
  const usual = groups.filter(({ isUnusual }, index) => !isUnusual && index % stride === 0);
  const unusual = groups.filter(({ isUnusual }) => isUnusual);
  const values = [...usual, ...unusual].flatMap(({ baseline, risk }) => [baseline, risk]);
  const domain = [Math.min(...values), Math.max(...values)];
  const position = { x: 'baseline', y: 'risk', title: 'name' };
  return figure({
    title: 'Risk with and without the variables',
    reading: `Each dot is a group${stride > 1 ? `, of which one in ${stride} is drawn` : ''}. The further below the dashed line, the more its variables gain.`,
    legend: unusual.length > 0 ? [['unusual', COLOURS.red]] : undefined,
    plot: {
      height: 290,
      x: { label: 'Risk with no variable', domain, inset: 8, ticks: 5 },
      y: { label: 'Risk of the model', domain, inset: 8 },
      marks: [
        Plot.line(
          domain.map((end) => [end, end]),
          { strokeDasharray: '4 3', strokeWidth: 1 },
        ),
        Plot.dot(usual, { ...position, r: 3, fill: COLOURS.blue, fillOpacity: 0.6 }),
        Plot.dot(unusual, { ...position, r: 4, fill: COLOURS.red, symbol: 'diamond' }),
      ],
    },
  });
}
