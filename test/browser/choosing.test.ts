// The top of a selection's report: the frontier, the choice of another set, and the pictures as files.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { launchBrowser, seriousFindings, watchedPage } from '../support/browser.js';
import { shell } from '../support/checkout.js';
import { simpleTable } from '../support/data.js';
import { csvFile, readJson, scratch } from '../support/files.js';
import { CLI, cli } from '../support/processes.js';
import { findIllegible } from './legibility.js';

let browser = null;
beforeAll(async () => {
  browser = await launchBrowser();
});
afterAll(() => browser.close());

const AWKWARD = "it's $b, <i>";
const { b, ...rest } = simpleTable(400, ({ b, c, y }, random) => ({
  y: y + b + c / 2,
  idle: random.normal(),
  event: y + b > 1 ? 'yes' : 'no',
}));
const FILE = csvFile({ ...rest, [AWKWARD]: b }, 'my table.csv');
const SELECT = ['select', FILE, '--target', 'y', '--exclude', 'event', '--seed', 7];

async function openReport(command) {
  const out = scratch('run');
  await cli([...command, '--out', out]);
  const url = pathToFileURL(join(out, 'report.html')).href;
  const watched = await watchedPage(browser, url, { viewport: { width: 390, height: 800 } });
  await watched.page.goto(url);
  return { ...watched, out, titles: await watched.page.locator('figcaption strong').allTextContents() };
}

test.each([
  [[], 'Risk by number of variables', '2 variables'],
  [['--costs', '*=2'], 'Risk by cost', 'cost 4, 2 variables'],
])('with %j, another set shows its variables and a command that fits them', async (flags, title, label) => {
  const { page, problems, titles } = await openReport([...SELECT, ...flags]);
  expect(titles.slice(0, 2)).toEqual([title, 'Risk without each variable']);
  const shown = page.locator('[data-choice]:visible');
  expect(await shown.textContent()).toContain(`a, ${AWKWARD} and c.`);

  await page.getByLabel('Show the set of').selectOption({ label });
  expect(await shown.textContent()).toMatch(/and it's .*% above that of the selected set/);
  const cwd = scratch();
  await shell(`forestep() { node ${CLI} "$@"; }; ${await shown.locator('pre').textContent()}`, cwd);
  expect(readJson(cwd, 'fitted/result.json')).toMatchObject({ selected: ['a', AWKWARD], settings: { seed: 7 } });
  expect(problems).toEqual([]);
});

test.each([
  [['select', FILE, '--target', 'event', '--exclude', 'y'], 'Chance as a changes'],
  [['study', ...SELECT.slice(1), '--methods', 'selected,full', '--folds', 2], 'Held-out CRPS by number of variables'],
])('%j has a legible report, and --figures writes each of its pictures', async (command, title) => {
  const { page, problems, out, titles } = await openReport(command);
  expect(titles).toContain(title);
  expect([await seriousFindings(page), await findIllegible(page), problems]).toEqual([[], [], []]);

  const folder = scratch('figures');
  await cli(['report', out, '--figures', folder]);
  expect(readdirSync(folder)).toHaveLength(titles.length);
  const viewer = await browser.newPage();
  const svg = readFileSync(join(folder, `${title.toLowerCase().replaceAll(' ', '-')}.svg`));
  await viewer.setContent(`<img src="data:image/svg+xml;base64,${svg.toString('base64')}">`);
  expect(await viewer.evaluate('document.images[0].naturalWidth')).toBeGreaterThan(300);
});
