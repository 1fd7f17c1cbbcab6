// The manual's pages, whose examples are run as tests.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './files.js';

export const readPage = (page) => readFileSync(join(ROOT, page), 'utf8');

/** Returns the code of a page's blocks in these languages, in order. */
export const listExamples = (page, ...languages) =>
  [...readPage(page).matchAll(/^```(\w+)\n(.*?)^```/gms)]
    .filter(([, language]) => languages.includes(language))
    .map(([, , code]) => code);
