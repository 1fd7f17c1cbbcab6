// The page that a forecaster reads each month.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { fit, score } from 'forestep';
import { expect, test } from 'vitest';
import { launchBrowser, watchedPage } from '../support/browser.js';
import { isoDay, simpleTable } from '../support/data.js';
import { scratch } from '../support/files.js';
import { findIllegible } from './legibility.js';

test('the page opens on the verdict, orders and finds sites, and draws each system with its gaps', async () => {
  const table = (days, dayOf, isStuck) =>
    simpleTable(12 * days, ({ y, a }, _, row) => {
      const [day, station] = [dayOf(Math.floor(row / 12)), `S${1 + (row % 12)}`];
      return { station, day: isoDay(day), other: a, y: isStuck(day, station) ? 0.5 : y };
    });
  const options = { target: 'y', variables: 'a', site: 'station', time: 'day', trees: 20 };
  const { model } = await fit(
    table(60, Number, () => false),
    options,
  );
  const summers = (day) => 500 + (day % 70) + 365 * Math.floor(day / 70);
  const data = table(140, summers, (day, station) => station === 'S10' && day >= 520 && day < 550);
  const out = scratch('scores');
  await score(model, data, { adapt: '2d', against: 'other', above: 1000, out });

  const [browser, url] = [await launchBrowser(), pathToFileURL(join(out, 'report.html')).href];
  try {
    const { page } = await watchedPage(browser, url);
    await page.goto(url);
    expect(await page.locator('main > p').first().textContent()).toMatch(
      /^The observations .* station S10 \(stuck at 0.5/,
    );
    expect(await page.getByRole('group', { name: 'Faults' }).locator('td').allTextContents()).toEqual([
      ...['station S10', isoDay(520), isoDay(549), 'stuck at 0.5', 'observations'],
    ]);
    const sites = () => page.getByRole('group', { name: 'Scores: Group' }).locator('td:first-child').allTextContents();
    expect((await sites()).slice(0, 3)).toEqual(['station S1', 'station S2', 'station S3']);
    await page.getByRole('searchbox').fill('s11');
    expect(await sites()).toEqual(['station S11']);
    const chart = page.getByRole('img', { name: 'CRPS by month' });
    expect(await chart.locator('.legend text').allTextContents()).toEqual(['model', 'other', 'frozen model']);
    const lines = await chart
      .locator('path[stroke^="#"]')
      .evaluateAll((all) => all.map((own) => own.getAttribute('d')));
    expect(lines.map((line) => line.match(/M/g).length)).toEqual([2, 2, 2]);
    expect(await page.locator('main').textContent()).not.toMatch(/\de-1\d/);
    for (const width of [1280, 390]) {
      await page.setViewportSize({ width, height: 800 });
      expect(await findIllegible(page)).toEqual([]);
    }
  } finally {
    await browser.close();
  }
});
