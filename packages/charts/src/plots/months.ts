// A model's scores from month to month.
import { extent, range } from '@forestep/core';
import type { ScoreResult } from '@forestep/verification';
import * as Plot from '@observablehq/plot';
import { COLOURS, figure } from '../figure.js';
import type { Content } from '../html.js';

type Month = ScoreResult['months'][number];

interface Line {
  name: string;
  colour: string;
  read(month: Month): number | undefined;
}

/** The months between two labels, of which at most `MOST_TICKS` fit. */
const STRIDES = [1, 2, 3, 6, 12, 24, 60, 120, 240, 600];
const MOST_TICKS = 5;
const NAMES = 'Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec'.split(' ');
const OF_OTHERS = [COLOURS.red, COLOURS.pink, COLOURS.sky, '#7b61c9', '#8c6d31'];

/** Counts a month from the year 0. */
const placeOf = ({ month }: Month): number => 12 * Number(month.slice(0, -3)) + Number(month.slice(-2)) - 1;

/** A month without rows has no value, which breaks each line there. */
function drawLines(months: Month[], lines: Line[]): Pick<Plot.PlotOptions, 'x' | 'color' | 'marks'> {
  const known = new Map(months.map((month) => [placeOf(month), month]));
  const { min, max } = extent([...known.keys()]);
  const places = [...known.keys()].flatMap((place) =>
    known.has(place + 1) || place === max ? place : [place, place + 1],
  );
  const stride = STRIDES.find((own) => (max - min) / own < MOST_TICKS) ?? max - min;
  const first = stride * Math.ceil(min / stride);
  const points = lines.flatMap(({ name, colour, read }) =>
    places.map((place) => ({
      name,
      colour,
      place,
      value: known.has(place) ? read(known.get(place) as Month) : undefined,
    })),
  );
  const position = { x: 'place', y: 'value', z: 'name' };
  return {
    x: {
      label: 'Month',
      inset: 12,
      ticks: range(Math.floor((max - first) / stride) + 1).map((at) => first + at * stride),
      tickFormat: (place: number) => `${stride < 12 ? `${NAMES[place % 12]} ` : ''}${Math.floor(place / 12)}`,
    },
    color: { type: 'identity' },
    marks: [
      Plot.line(points, { ...position, stroke: 'colour' }),
      Plot.dot(points, { ...position, fill: 'colour', r: 2.5 }),
    ],
  };
}

function listOthers({ against = [] }: ScoreResult): Line[] {
  return against.map(({ name, kind }, at) => ({
    name: { frozen: 'frozen model', quantiles: `${name} (quantile score)`, members: name, single: name }[kind],
    colour: kind === 'frozen' ? COLOURS.grey : OF_OTHERS[at % OF_OTHERS.length],
    read(month) {
      const own = month.against?.find((each) => each.name === name);
      // The frozen model is not compared on suspect rows, which the model's own line has.
      return own && (kind === 'frozen' ? month.crps - (own.difference * own.rows) / month.rows : own.other);
    },
  }));
}

export function crpsByMonth(result: ScoreResult): Content {
  const { months, labels } = result;
  const lines = [
    { name: 'raw forecast', colour: COLOURS.orange, read: ({ raw }: Month) => raw?.crps },
    { name: 'raw ensemble', colour: COLOURS.green, read: ({ ensemble }: Month) => ensemble?.crps },
    ...listOthers(result),
    { name: 'model', colour: COLOURS.blue, read: ({ crps }: Month) => crps },
  ].filter(({ read }) => months.some((month) => read(month) !== undefined));
  const label = labels ? 'Brier score' : 'CRPS';
  return (
    months.length > 1 &&
    figure({
      title: `${label} by month`,
      reading: 'Lower is better. A lasting rise that the other lines do not share calls for adapting, or a refit.',
      legend: lines.toReversed().map(({ name, colour }) => [name, colour]),
      plot: { ...drawLines(months, lines), y: { label, zero: true } },
    })
  );
}

export function biasByMonth({ months, target }: ScoreResult): Content {
  if (months.length < 2) return false;
  const { marks = [], ...plot } = drawLines(months, [{ name: 'bias', colour: COLOURS.blue, read: ({ bias }) => bias }]);
  return figure({
    title: 'Bias by month',
    reading: 'Above 0, the forecasts were too high. A step points to an upgrade, or to a changed instrument.',
    plot: {
      ...plot,
      y: { label: `Mean forecast less ${target}` },
      marks: [Plot.ruleY([0], { strokeDasharray: '4 3' }), ...marks],
    },
  });
}
