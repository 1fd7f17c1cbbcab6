// The README's picture of skill against variables.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import { ROOT } from '../../support/files.js';

const [BLUE, GREY] = ['#0072b2', '#555'];

/** Each point has a `method`, its mean number of `variables`, and the `ratio` of its CRPS to ranger's. */
export function drawPicture(points, tables) {
  const pick = (test) => points.filter(({ method }) => test(method));
  const own = pick((method) => method === 'forestep');
  const capped = pick((method) => method.startsWith('--max-steps'));
  const peers = pick((method) => method !== 'forestep' && !method.startsWith('--'));
  const at = { x: 'variables', y: 'ratio' };
  const label = { ...at, text: ({ method, ratio }) => `${method} ${ratio.toFixed(2)}`, textAnchor: 'start', dx: 11 };
  const svg = Plot.plot({
    document: parseHTML('<!doctype html><html></html>').document,
    width: 680,
    height: 330,
    margin: 48,
    marginTop: 36,
    marginRight: 90,
    style: { fontSize: '13px', background: 'white', color: 'black' },
    x: {
      domain: [0, 1.04 * Math.max(...peers.map(({ variables }) => variables))],
      label: 'Variables used, on average',
    },
    y: {
      grid: true,
      nice: true,
      label: `Held-out CRPS over ranger's, on ${tables} tables. Lower is better.`,
      labelArrow: 'none',
    },
    marks: [
      Plot.line([...capped, ...own], { ...at, stroke: BLUE }),
      Plot.dot(capped, { ...at, stroke: BLUE, fill: 'white', r: 3.5 }),
      Plot.text(capped.slice(0, 1), { ...label, text: () => 'forestep, stopped early', fill: BLUE }),
      Plot.dot(own, { ...at, fill: BLUE, r: 6 }),
      Plot.text(own, { ...label, fill: BLUE, fontWeight: 'bold' }),
      Plot.dot(peers, { ...at, fill: GREY, r: 5 }),
      // Neighbours are labelled on opposite sides, so that close scores stay legible.
      ...peers
        .toSorted((a, b) => a.ratio - b.ratio)
        .map((peer, rank) =>
          Plot.text([peer], { ...label, fill: GREY, ...(rank % 2 ? { textAnchor: 'end', dx: -11 } : {}) }),
        ),
    ],
  });
  svg.setAttribute('xmlns', 'http://www.w3.org/2000/svg');
  svg.querySelector('style').remove();
  svg.insertAdjacentHTML('afterbegin', '<title>Held-out error against the number of variables</title>');
  writeFileSync(join(ROOT, 'docs/images/skill.svg'), `${svg.outerHTML}\n`);
}
