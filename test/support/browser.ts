import { createRequire } from 'node:module';
import { chromium } from 'playwright-core';
import { install } from './install.js';

export const HOSTILE = '</script><img src=x onerror=alert(1)>';

export function launchBrowser() {
  return chromium.launch({
    executablePath: install('chromium'),
    args: ['--disable-background-networking', '--disable-component-update', '--disable-sync', '--disable-quic'],
  });
}

/** A page that notes console errors, alerts and requests that leave `origin`. Those are stopped before they go. */
export async function watchedPage(browser, origin, options = {}) {
  const page = await browser.newPage(options);
  const problems = [];
  await page.route(
    (url) => !url.href.startsWith(origin),
    (route) => problems.push(route.request().url()) && route.abort(),
  );
  page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('dialog', (dialog) =>
    dialog.type() === 'confirm' ? dialog.accept() : problems.push('alert') && dialog.dismiss(),
  );
  return { page, problems };
}

export async function seriousFindings(page) {
  await page.evaluate(createRequire(import.meta.url)('axe-core').source);
  const { violations } = await page.evaluate('axe.run()');
  return violations
    .filter(({ impact }) => impact === 'serious' || impact === 'critical')
    .map(({ id, nodes }) => `${id}: ${nodes[0].html.slice(0, 150)}`);
}
