import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** A library without a licence file has its licence at the end of its README. */
function licenceIn(folder) {
  const find = (pattern) => readdirSync(folder).find((entry) => pattern.test(entry));
  const file = find(/^licen[sc]e/i);
  const text = readFileSync(join(folder, file ?? find(/^readme/i)), 'utf8');
  return file ? text : text.slice(text.search(/^#* *licen[sc]e/im));
}

/** Returns the licences of the libraries whose files were bundled. */
export function collectNotices(inputs) {
  const folders = new Set(inputs.flatMap((input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []));
  const notices = [...folders].sort().map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    return `${name} ${version} (${license ?? 'see below'})\n\n${licenceIn(folder)}`;
  });
  return notices.join(`\n${'-'.repeat(80)}\n`);
}
