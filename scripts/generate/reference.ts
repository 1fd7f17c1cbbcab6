// Writes the command reference, from the same schemas that make the flags and the help.
import { groupBy } from '@forestep/core';
import { type Flag, listFlags } from '../../services/cli/src/command.js';
import { COMMANDS } from '../../services/cli/src/program.js';
import { TOPICS } from '../../services/cli/src/topics.js';
import { NOTICE } from './catalogue.js';

type Use = Flag & { command: string };

function writeTopic(topic: string, uses: Use[]): string {
  const rows = [...groupBy(uses, ({ usage, help }) => `\`${usage}\` | ${help.replaceAll('*', '\\*')}`)]
    .sort(
      ([, [a]], [, [b]]) =>
        uses.findIndex(({ name }) => name === a.name) - uses.findIndex(({ name }) => name === b.name),
    )
    .map(([row, same]) => `| ${row} | ${same.map(({ command }) => command).join(', ')} |\n`);
  return `## ${topic}\n\n| Option | Meaning | Commands |\n| --- | --- | --- |\n${rows.join('')}`;
}

export function writeReference(): string {
  const uses = COMMANDS.flatMap((command) => listFlags(command).map((flag) => ({ ...flag, command: command.name })));
  const commands = COMMANDS.map(
    ({ name, arguments: words, summary, example }) =>
      `| \`${[name, words].join(' ').trim()}\` | ${summary} | \`${example}\` |\n`,
  );
  return `# Commands

<!-- ${NOTICE} -->

| Command | Does | Example |
| --- | --- | --- |
${commands.join('')}
Results go to stdout; progress and warnings go to stderr. \`-\` as data reads standard input, and several files stack.
Lists of columns take commas and \`*\`, and may be repeated. Names match regardless of case and padding where that is
unambiguous. \`NO_COLOR\` turns colour off, and \`FORESTEP_DEBUG=1\` prints an error's stack.

${TOPICS.map((topic) =>
  writeTopic(
    topic,
    uses.filter((use) => use.topic === topic),
  ),
).join('\n')}
## Exit codes

| Code | Meaning |
| --- | --- |
| 0 | Done. Selecting nothing, or leaving out a group whose data are unfit, is still done. |
| 1 | A run broke, or Redis could not be reached. |
| 2 | Bad input or usage. |
| 130 | Interrupted. |
`;
}
