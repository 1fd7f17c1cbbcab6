import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { experiment, select, simulate, study } from 'forestep';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { HOSTILE, launchBrowser, seriousFindings, watchedPage } from '../support/browser.js';
import { forecastTable, simpleTable } from '../support/data.js';
import { csvFile, scratch } from '../support/files.js';
import { cli } from '../support/processes.js';
import { findIllegible } from './legibility.js';

let browser = null;
beforeAll(async () => {
  browser = await launchBrowser();
});
afterAll(() => browser.close());

const { p1, ...rest } = forecastTable({ stations: [HOSTILE, '../../escape'], leads: [24, 48] });
const file = csvFile({ ...rest, [HOSTILE]: p1 }, '<img src=x onerror=alert(1)>.csv');
const options = { target: 'obs', minus: 't_mean', members: 't.*', time: 'date', trees: 20, shadows: 6 };
const ACROSS = [
  'Number of selected',
  'How often each variable',
  'PIT',
  'Rank histogram',
  'Reliability',
  'Quantile reliability',
  'Density as',
  'Error against',
];

test.each([
  [
    'a selection',
    (out) => select(file, { ...options, stability: 2, out }),
    ['Risk by step', 'How firm', 'Which quantiles', 'Quantiles as', 'Density as', 'PIT', 'Error against'],
  ],
  ['groups', (out) => select(file, { ...options, by: 'station,lead', out }), ['Risk', ...ACROSS]],
  ['a study', (out) => study(file, { ...options, by: 'station,lead', folds: 2, out }), ['CRPS', ...ACROSS]],
  [
    'an experiment',
    (out) => experiment({ models: 1, rho: 0, rows: 100, repeats: 2, trees: 5, methods: 'paper', out }),
    ['Model 1'],
  ],
])(
  'the report of %s has its figures, works offline, is accessible, and keeps names as text',
  async (_, run, titles) => {
    const out = scratch('run');
    await run(out);
    expect(readdirSync(join(out, '..'))).toEqual(['run']);
    expect((await cli(['report', out, '--out', '-'])).stdout).toBe(readFileSync(join(out, 'report.html'), 'utf8'));

    const url = pathToFileURL(join(out, 'report.html')).href;
    const { page, problems } = await watchedPage(browser, url, { viewport: { width: 375, height: 800 } });
    await page.goto(url);
    const shown = await page.locator('figcaption strong').allTextContents();
    expect(titles.filter((title) => !shown.some((text) => text.startsWith(title)))).toEqual([]);
    expect(
      await page.evaluate('[document.images.length, document.scripts.length, document.documentElement.scrollWidth]'),
    ).toEqual([0, 1, 375]);
    for (const colorScheme of ['light', 'dark']) {
      await page.emulateMedia({ colorScheme });
      expect(await seriousFindings(page)).toEqual([]);
    }

    const figure =
      titles.length > 1 ? page.locator('figure', { hasText: 'Density as </script>' }) : page.locator('figure');
    const [download] = await Promise.all([page.waitForEvent('download'), figure.first().getByRole('button').click()]);
    const saved = await page.evaluate(
      (svg) => {
        const parsed = new DOMParser().parseFromString(svg, 'image/svg+xml');
        return [parsed.documentElement.tagName, parsed.querySelectorAll('parsererror, img, script').length];
      },
      readFileSync(await download.path(), 'utf8'),
    );
    expect([saved, problems]).toEqual([['svg', 0], []]);
    expect(await findIllegible(page)).toEqual([]);
    expect(await page.locator('main').textContent()).toMatch(/Made from \d+ (rows of <img.*csv|selections)/);
    await page.close();
  },
);

test('risk by step shows every candidate once, so that a winner does not look like its own twin', async () => {
  const out = scratch('run');
  const { steps } = await select(simpleTable(150), { target: 'y', trees: 20, out });
  const page = await browser.newPage();
  await page.goto(pathToFileURL(join(out, 'report.html')).href);
  const dots = await page.locator('figure', { hasText: 'Risk by step' }).locator('circle > title').allTextContents();
  expect(dots.length).toBeGreaterThan(0);
  expect(dots).toEqual(steps.flatMap(({ risks, winner }) => Object.keys(risks).filter((name) => name !== winner)));
});

test('of many candidates, risk by step shows the best, and says so', async () => {
  const out = scratch('run');
  const { steps } = await select(simulate({ model: 0, rows: 100, columns: 60 }), { target: 'y', trees: 20, out });
  const page = await browser.newPage();
  await page.goto(pathToFileURL(join(out, 'report.html')).href);
  const figure = page.locator('figure', { hasText: 'A step shows the best 30 beside its winner' });
  const best = ({ risks, winner }) =>
    Object.keys(risks)
      .filter((name) => name !== winner)
      .sort((a, b) => risks[a] - risks[b])
      .slice(0, 30);
  expect((await figure.locator('circle > title').allTextContents()).sort()).toEqual(steps.flatMap(best).sort());
});
