// The README's picture: our frontier beside the peers.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import { ROOT } from '../../support/files.js';
import { geometricMean } from '../measure.js';

const [BLUE, ORANGE, GREY] = ['#0072b2', '#b35900', '#555'];

/** Each of the `runs` is what the benchmark measured on one split of one of the `tables`. */
export function drawPicture(runs, sizes, tables) {
  const middle = (pick) => geometricMean(runs.map(pick));
  const at = { x: 'size', y: 'crps' };
  function drawSelector(name, side, [kept, crps], colour, dy) {
    const curve = sizes.map((size) => ({ size, crps: middle((run) => run[side][size]) }));
    const own = [{ size: middle((run) => run[kept]), crps: middle((run) => run[crps]) }];
    return [
      Plot.line(curve, { ...at, stroke: colour }),
      Plot.dot(curve, { ...at, stroke: colour, fill: 'white', r: 3.5 }),
      Plot.text([curve[1]], {
        ...at,
        text: () => name,
        fill: colour,
        fontWeight: 'bold',
        textAnchor: dy > 0 ? 'end' : 'start',
        dx: -Math.sign(dy) * 10,
        dy,
      }),
      Plot.dot(own, { ...at, fill: colour, r: 6 }),
    ];
  }
  const drawLevel = (name, crps, dy) => [
    Plot.ruleY([crps], { stroke: GREY, strokeDasharray: '5 4' }),
    Plot.text([crps], { x: sizes[0], y: crps, text: () => name, fill: GREY, textAnchor: 'start', dy }),
  ];
  const svg = Plot.plot({
    document: parseHTML('<!doctype html><html></html>').document,
    width: 680,
    height: 380,
    margin: 48,
    marginTop: 36,
    style: { fontSize: '13px', background: 'white', color: 'black' },
    x: {
      type: 'log',
      ticks: sizes,
      tickFormat: 'd',
      inset: 12,
      label: 'Variables. A full dot is what the method keeps by itself.',
      labelArrow: 'none',
    },
    y: {
      grid: true,
      nice: true,
      label: `Held-out CRPS on ${tables} wide tables. Lower is better.`,
      labelArrow: 'none',
    },
    marks: [
      drawLevel(
        'LightGBM on all',
        middle((run) => run.lightGbm),
        -9,
      ),
      drawLevel('forestep on all', 1, -9),
      drawSelector("LightGBM's elimination", 'theirs', ['peerKept', 'peerCrps'], ORANGE, -10),
      drawSelector('forestep', 'ours', ['kept', 'crps'], BLUE, 10),
    ],
  });
  svg.setAttribute('xmlns', 'http://www.w3.org/2000/svg');
  svg.querySelector('style').remove();
  svg.insertAdjacentHTML('afterbegin', '<title>Held-out error against the number of variables</title>');
  writeFileSync(join(ROOT, 'docs/images/frontier.svg'), `${svg.outerHTML}\n`);
}
