// docs/commands.md, from the same schemas that make the flags and the help.
import { flagsOf } from '../../services/cli/src/command.js';
import { COMMANDS } from '../../services/cli/src/program.js';

export function referencePage() {
  const options = new Map();
  for (const command of COMMANDS) {
    for (const { usage, help } of flagsOf(command)) {
      const row = `\`${usage}\` | ${help.replaceAll('*', '\\*')}`;
      options.set(row, [...(options.get(row) ?? []), command.name]);
    }
  }
  return `# Commands

<!-- Written from the option schemas. After changing one, run: npx vitest run promises -u -->

Results go to stdout; progress and warnings go to stderr. \`-\` as data reads standard input, and several files stack.
Lists of columns take commas and \`*\`, and may be repeated. Names match regardless of case and padding where that is
unambiguous. \`NO_COLOR\` turns colour off, and \`FORESTEP_DEBUG=1\` prints an error's stack.

| Exit code | Meaning |
| --- | --- |
| 0 | Done. Selecting nothing, or leaving out a group whose data are unfit, is still done. |
| 1 | A run broke, or Redis could not be reached. |
| 2 | Bad input or usage. |
| 130 | Interrupted. |

| Command | Does | Example |
| --- | --- | --- |
${COMMANDS.map(({ name, arguments: words, summary, example }) => `| \`${[name, words].join(' ').trim()}\` | ${summary} | \`${example}\` |`).join('\n')}

## Options

| Option | Meaning | Commands |
| --- | --- | --- |
${[...options].map(([row, commands]) => `| ${row} | ${commands.join(', ')} |`).join('\n')}
`;
}
