import { statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parseOptions } from '@forestep/core';
import { effect, report } from '@forestep/library';
import { effectOptions, reportOptions } from '@forestep/library/options';
import { FILES, writeAtomically } from '@forestep/local';
import { csvChunks } from '@forestep/table';
import type { CommandSpec } from '../command.js';
import { print, printAll, printJson } from '../terminal.js';

/** One group's report must not replace that of all. */
function nameReport(group: string[] | undefined): string {
  return group
    ? `report-${group
        .join()
        .replace(/[^\p{L}\p{N}.-]+/gu, '_')
        .slice(0, 60)}.html`
    : FILES.report;
}

export const explainingCommands: CommandSpec[] = [
  {
    name: 'report',
    arguments: '<result>',
    summary: 'Write one HTML file that explains a result or scores, from an --out folder or its JSON file.',
    example: 'forestep report run --out report.html',
    options: reportOptions,
    async run({ words: [source], options, reporter }) {
      const { out: given, group, figures } = parseOptions(reportOptions, options);
      const html = await report(source, { group, figures });
      if (given === '-') return print(html);
      const path = given ?? join(statSync(source).isDirectory() ? source : dirname(source), nameReport(group));
      writeAtomically(path, html);
      return reporter.say(`Wrote ${path}${figures === undefined ? '' : `, and its pictures into ${figures}`}.`);
    },
  },
  {
    name: 'effect',
    arguments: '<model>',
    summary: "Give the response's quantiles as one variable changes, as CSV. With --json, also its density.",
    example: 'forestep effect run --variable t2m_sd --at cos1=1',
    options: effectOptions,
    switches: ['json'],
    async run({ words, options, switches, signal }) {
      const found = await effect(words[0], options);
      if (switches.json) return printJson(found);
      if (found.chances) {
        const chances = found.chances.map((chance, index) => [found.values[index], chance]);
        return printAll(csvChunks([found.variable, 'chance'], chances), signal);
      }
      const rows = found.values.map((value, index) => [value, ...found.quantiles[index]]);
      return printAll(csvChunks([found.variable, ...found.levels.map((level) => `q${level}`)], rows), signal);
    },
  },
];
