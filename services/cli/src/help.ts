// Lays out --help for any width. Commander alone stops wrapping where descriptions get narrow.
import { Help, type HelpConfiguration } from 'commander';
import { terminalWidth } from './terminal.js';

const PIPED_WIDTH = 80;
const LEAST_BESIDE_TERM = 36;
const TERM_MARGINS = 4;
const INDENT = ' '.repeat(6);

const width = Number.isFinite(terminalWidth(process.stdout)) ? terminalWidth(process.stdout) : PIPED_WIDTH;

export const helpLayout: HelpConfiguration = {
  helpWidth: width,
  minWidthToWrap: 1,
  styleUsage(this: Help, usage) {
    return this.boxWrap(usage, width - 'Usage: '.length).replaceAll('\n', `\n${INDENT} `);
  },
  formatItem(term, termWidth, description, help) {
    if (width - termWidth - TERM_MARGINS >= LEAST_BESIDE_TERM)
      return Help.prototype.formatItem.call(help, term, termWidth, description, help);
    return `  ${term}\n${help.boxWrap(description, width - INDENT.length).replace(/^/gm, INDENT)}`;
  },
};

/** A long example goes on over several lines as a shell allows, with each flag beside its value. */
export function exampleText(example: string): string {
  const [command, ...flags] = example.split(/ (?=--|> )/);
  const lines = [`  ${command}`];
  for (const flag of flags) {
    const line = lines.pop() as string;
    if (`${line} ${flag} \\`.length > width) lines.push(line, `    ${flag}`);
    else lines.push(`${line} ${flag}`);
  }
  return `\nExample:\n${lines.join(' \\\n')}`;
}
