import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** The licences of the libraries whose files were bundled. */
export function noticesOf(inputs) {
  const folders = new Set(inputs.flatMap((input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []));
  const notices = [...folders].sort().map((folder) => {
    const read = (name) => readFileSync(join(folder, name), 'utf8');
    const { name, version } = JSON.parse(read('package.json'));
    const file = readdirSync(folder).find((entry) => /^licen[sc]e/i.test(entry));
    // A library without a licence file has its licence at the end of its README.
    return `${name} ${version}\n\n${
      file ? read(file) : read('README.md').slice(read('README.md').lastIndexOf('Copyright'))
    }`;
  });
  return notices.join(`\n${'-'.repeat(80)}\n`);
}
