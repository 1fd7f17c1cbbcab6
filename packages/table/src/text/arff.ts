// ARFF names its columns in @attribute lines. Its data are cells between commas, in single quotes where need be.
import { InputError, range } from '@forestep/core';
import type { Layout, SampleRow } from '../layout/lines.js';

const ATTRIBUTE = /^\s*@attribute\s+(?:'([^']*)'|"([^"]*)"|([^\s{]+))\s*(.*)$/i;

export interface Arff {
  layout: Layout;
  /** The lines before the data. */
  rows: SampleRow[];
  categories: string[];
}

export function findArff(sample: string, source: string): Arff | undefined {
  if (!/^(\s*%.*\n|\s*\n)*\s*@relation\b/i.test(sample.slice(0, 100_000))) return undefined;
  const lines = sample.split('\n');
  const dataLine = lines.findIndex((line) => /^\s*@data\b/i.test(line)) + 2;
  if (dataLine < 2)
    throw new InputError(`${source} is ARFF, but has no @data line near its start. --data-line says where it is.`);
  if (lines.slice(dataLine - 1).some((line) => /^\s*\{/.test(line)))
    throw new InputError(`${source} is sparse ARFF, which forestep does not read. Save it as plain ARFF or as CSV.`);
  const rows = range(dataLine - 1).map((at) => ({
    line: at + 1,
    lines: 1,
    cells: [lines[at].trim()],
    isComment: /^\s*%/.test(lines[at]),
  }));
  const attributes = rows.flatMap((row) => {
    const [, single, double, bare, type] = ATTRIBUTE.exec(row.cells[0]) ?? [];
    return type === undefined ? [] : { row, name: single ?? double ?? bare, isNominal: type.startsWith('{') };
  });
  const nameRows = attributes.map(({ row }) => row);
  return {
    layout: {
      header: attributes.map(({ name }) => name),
      headerLine: nameRows[0]?.line ?? 0,
      dataLine,
      nameRows,
      subheadings: [],
      valued: [],
    },
    rows,
    categories: attributes.flatMap(({ name, isNominal }) => (isNominal ? name : [])),
  };
}

/** Rewrites quotes and comments as CSV has them. A line that is not yet whole comes again, and loses nothing. */
export function arffAsCsv(text: string): string {
  return text
    .replace(/^[ \t]*%.*$/gm, '# comment')
    .replace(/"(?:[^"\n]|"")*"|'((?:[^'\\\n]|\\.)*)'/g, (quoted, inner?: string) =>
      inner === undefined ? quoted : `"${inner.replace(/\\(.)/g, '$1').replaceAll('"', '""')}"`,
    );
}
