// What the tests of open dashboards share.
import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { launchBrowser } from '../support/browser.js';

export const TOKEN = 'a-token-of-sufficient-length';
export const STATIONS = {
  target: 'obs',
  minus: 't.1',
  candidates: 'p1,p2',
  time: 'date',
  by: 'station',
  trees: 10,
  finalTrees: 20,
};

/** Gives a file's tests one browser. Returns what opens a context, which is closed when its test ends. */
export function useBrowser() {
  let browser = null;
  beforeAll(async () => {
    browser = await launchBrowser();
  });
  afterAll(() => browser.close());
  return async (options = {}) => {
    const context = await browser.newContext(options);
    onTestFinished(() => context.close());
    return context;
  };
}

export async function visit(context, url) {
  const page = await context.newPage();
  await page.goto(url);
  return page;
}

export const sees = (page, text) => page.getByText(text).first().waitFor({ timeout: 60_000 });
export const noticeOf = (page) => page.locator('#notice');
export const isFresh = (page) => page.locator('#notice:empty').waitFor({ state: 'attached', timeout: 60_000 });

export async function signIn(page, token = TOKEN) {
  await page.getByLabel('Token').fill(token);
  await Promise.all([page.waitForEvent('load'), page.keyboard.press('Enter')]);
}
