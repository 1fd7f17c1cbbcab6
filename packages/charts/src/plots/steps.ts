// Plots of how a selection went, step by step.
import { extent } from '@forestep/core';
import type { Diagnostics, Stability, Step } from '@forestep/stepwise';
import * as Plot from '@observablehq/plot';
import { COLOURS, figure, type Legend, WIDE } from '../figure.js';
import type { Content, Html } from '../html.js';
import { shorten } from '../labels.js';
import { colourOf, GIVEN, listColours, NO_VARIABLE, namePoints, type PathPoint } from './path.js';

interface StepsOptions {
  /** The risks of steps that are still being fitted or judged. */
  undecided?: Record<string, number>[];
  /** Whether the risks only rank the candidates. */
  quick?: boolean;
  /** The risk of the variables that were given, if there are any. */
  startRisk?: number;
}

/** More dots in a step hide each other, and thousands take seconds to draw. */
const MOST_DOTS = 30;

export function riskByStep(
  steps: Step[],
  baselineRisk: number | undefined,
  { undecided = [], quick = false, startRisk }: StepsOptions,
): Html {
  const all = [...steps.map(({ risks }) => risks), ...undecided];
  const dots = all.flatMap((risks, index) => {
    const others = Object.entries(risks).filter(([name]) => name !== steps[index]?.winner);
    const best = new Set(others.toSorted((a, b) => a[1] - b[1]).slice(0, MOST_DOTS));
    const entries = others.filter((entry) => best.has(entry));
    // Dots are spread sideways by their place in the alphabet, so that they do not hide each other.
    return entries.map(([name, risk], place) => ({
      name,
      risk,
      isShort: steps[index]?.short?.includes(name) ?? false,
      x: index + 1 + 0.4 * ((place + 0.5) / entries.length - 0.5),
    }));
  });
  const winners = steps.map((step, index) => ({
    name: step.winner,
    accepted: step.accepted,
    colour: colourOf(step),
    risk: step.risks[step.winner],
    x: index + 1,
  }));
  const bands = steps.flatMap(({ shadow }, index) =>
    shadow ? { x1: index + 0.68, x2: index + 1.32, ...extent(shadow.risks) } : [],
  );
  const before = startRisk ?? baselineRisk;
  const base: PathPoint[] =
    before === undefined ? [] : [{ ...(startRisk === undefined ? NO_VARIABLE : GIVEN), risk: before, x: 0 }];
  const path = [...base, ...winners.filter(({ accepted }) => accepted)];
  const shadows: Legend = bands.length > 0 ? [['range of shadows', COLOURS.orange]] : [];
  return figure({
    title: 'Risk by step',
    reading: `Each dot is a candidate added to the variables before it; lower is better.${all.some((risks) => Object.keys(risks).length > MOST_DOTS + 1) ? ` A step shows the best ${MOST_DOTS} beside its winner.` : ''}${bands.length > 0 ? ' A winner passes the tests only if it lies well below the band of its shadows, the shuffled copies of itself.' : ''}${quick ? ' These risks are quick estimates that only rank the candidates, so they differ from those in the table.' : ''}${dots.some(({ isShort }) => isShort) ? ' A hollow dot dropped out after a short forest, whose risk is a little too high.' : ''}`,
    legend: [...listColours([...base, ...winners]), ['other candidates', COLOURS.grey], ...shadows],
    plot(isOnPhone) {
      const { axis, mark } = namePoints([...base, ...winners], { from: 0, to: all.length, dy: 17 }, isOnPhone);
      return {
        width: WIDE,
        height: 380,
        marginLeft: 64,
        x: { label: 'Step', ...axis },
        y: { label: quick ? 'Estimated risk' : 'Out-of-bag risk', insetBottom: 28, insetTop: 8 },
        marks: [
          Plot.rect(bands, {
            x1: 'x1',
            x2: 'x2',
            y1: 'min',
            y2: 'max',
            fill: COLOURS.orange,
            fillOpacity: 0.35,
            stroke: COLOURS.orange,
          }),
          Plot.dot(dots, {
            x: 'x',
            y: 'risk',
            r: 2.2,
            fill: COLOURS.grey,
            fillOpacity: ({ isShort }) => Number(!isShort),
            stroke: COLOURS.grey,
            strokeWidth: 0.8,
            title: ({ name, isShort }) => `${shorten(name, 800)}${isShort ? ' (short forest)' : ''}`,
          }),
          Plot.line(path, { x: 'x', y: 'risk', stroke: COLOURS.blue }),
          Plot.dot(path, { x: 'x', y: 'risk', r: 5, fill: 'colour' }),
          Plot.dot(
            winners.filter(({ accepted }) => !accepted),
            { x: 'x', y: 'risk', r: 6, symbol: 'times', stroke: COLOURS.red, strokeWidth: 3 },
          ),
          mark,
        ],
      };
    },
  });
}

type Gains = Diagnostics['gains']['variables'];

/** A pair enters because neither member gains alone, so the two have one row. */
function joinPairs(variables: Gains, steps: Step[]): Gains {
  return variables.flatMap((variable) => {
    const step = steps.find(({ accepted, pair }) => accepted && pair?.includes(variable.name));
    const [first, second] = variables.filter(({ name }) => step?.pair?.includes(name));
    if (!step || !second) return variable;
    const gains = first.gains.map((gain, at) => 1 - (1 - gain) * (1 - second.gains[at]));
    return variable === first ? { name: step.winner, gains } : [];
  });
}

export function gainsByLevel({ levels, variables: each }: Diagnostics['gains'], steps: Step[]): Content {
  const variables = joinPairs(each, steps);
  const cells = variables.flatMap(({ name, gains }) =>
    gains.map((gain, index) => ({
      name,
      level: String(levels[index]),
      gain: 100 * gain,
      strength: gain / Math.max(1e-9, ...gains.map(Math.abs)),
    })),
  );
  const names = variables.map(({ name }) => name);
  return (
    cells.length > 0 &&
    figure({
      title: 'Which quantiles each variable helps',
      reading:
        'The fall in pinball loss when the variable entered, in per cent, shaded within each row. Gains throughout mean that it moves the centre; at both ends, the spread; at one end, that tail.',
      plot: {
        width: 400,
        height: 62 + 28 * names.length,
        x: { label: 'Quantile level', type: 'band' },
        y: { label: null, domain: names, grid: false },
        marks: [
          Plot.cell(cells, {
            x: 'level',
            y: 'name',
            fill: ({ gain }) => (gain >= 0 ? COLOURS.sky : COLOURS.orange),
            fillOpacity: ({ strength }) => 0.5 * Math.abs(strength),
          }),
          Plot.text(cells, { x: 'level', y: 'name', text: ({ gain }) => gain.toFixed(1).replace('-0.0', '0.0') }),
        ],
      },
    })
  );
}

export function stabilityBars({ frequencies, repeats }: Stability): Content {
  const shown = frequencies.slice(0, 30);
  const names = shown.map(({ name }) => name);
  return (
    shown.length > 0 &&
    figure({
      title: 'How firm the choice is',
      reading: `How often each variable was chosen on ${repeats} random halves of the rows. Half the rows find fewer weak variables than all of them do.`,
      plot: {
        height: 62 + 22 * shown.length,
        x: { label: 'Share of halves (%)', domain: [0, 100], percent: true, grid: true },
        y: { label: null, domain: names, grid: false },
        marks: [Plot.barX(shown, { x: 'share', y: 'name', fill: COLOURS.blue })],
      },
    })
  );
}
