// Everything that reaches the terminal passes here, where control characters from the data are made harmless.
import { once } from 'node:events';
import { counted, jsonChunks, printable } from '@forestep/core';
import stringWidth from 'string-width';

type Stream = NodeJS.WriteStream;

export function terminalWidth(stream: Stream): number {
  return (stream.isTTY && stream.columns) || Number(process.env.COLUMNS) || Number.POSITIVE_INFINITY;
}

export function isInteractive(stream: Stream): boolean {
  return stream.isTTY === true && process.env.TERM !== 'dumb';
}

const STYLES = { bold: 1, dim: 2, red: 31, yellow: 33 };

export function styled(stream: Stream, style: keyof typeof STYLES, text: string): string {
  return isInteractive(stream) && !process.env.NO_COLOR ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text;
}

/** Cuts a line to so many of the terminal's columns. A Chinese character takes two of them. */
export function cutToWidth(line: string, width: number): string {
  const characters = [...line].slice(0, width);
  while (stringWidth(characters.join('')) > width) characters.pop();
  return characters.join('');
}

/** Breaks at spaces to fit the terminal. Into a pipe or a file, a paragraph stays one line. */
export function paragraph(text: string, stream: Stream = process.stdout): string {
  const width = terminalWidth(stream);
  if (!Number.isFinite(width)) return printable(text);
  const lines = [''];
  for (const word of printable(text).split(' ')) {
    const line = lines.pop() as string;
    if (line !== '' && stringWidth(`${line} ${word}`) > width) lines.push(line, word);
    else lines.push(line === '' ? word : `${line} ${word}`);
  }
  return lines.join('\n');
}

/** Prints aligned columns. Where they do not fit, each row becomes a paragraph. */
export function table(header: string[], rows: string[][]): string {
  const cells = [header, ...rows].map((row) => row.map((cell) => printable(cell)));
  const widths = header.map((_, column) => cells.reduce((width, row) => Math.max(width, stringWidth(row[column])), 0));
  const isNumeric = header.map((_, column) => rows.every((row) => /^[-+<]?[\d.,e-]*%?$/.test(row[column])));
  const lines = cells.map((row) =>
    row
      .map((cell, column) => {
        const padding = ' '.repeat(widths[column] - stringWidth(cell));
        return isNumeric[column] ? padding + cell : cell + padding;
      })
      .join('  ')
      .trimEnd(),
  );
  if (lines.every((line) => stringWidth(line) <= terminalWidth(process.stdout))) {
    return [styled(process.stdout, 'bold', lines[0]), ...lines.slice(1)].join('\n');
  }
  return rows
    .map((row) => paragraph(row.flatMap((cell, column) => (cell ? `${header[column]}: ${cell}` : [])).join(' | ')))
    .join('\n\n');
}

/** More rows would push the answer above them out of a terminal's reach. */
const MOST_ROWS_SHOWN = 200;

/** Does what `table` does, for rows that may number thousands. A pipe or a file gets them all. */
export function longTable(header: string[], rows: string[][]): string {
  if (!isInteractive(process.stdout) || rows.length <= MOST_ROWS_SHOWN) return table(header, rows);
  const rest = `And ${counted(rows.length - MOST_ROWS_SHOWN, 'more row')}. The report has all, and so does this output in a file or a pipe.`;
  return `${table(header, rows.slice(0, MOST_ROWS_SHOWN))}\n${paragraph(rest)}`;
}

export async function print(text: string): Promise<void> {
  if (!process.stdout.write(text)) await once(process.stdout, 'drain');
}

export async function printAll(chunks: Iterable<string> | AsyncIterable<string>, signal: AbortSignal): Promise<void> {
  for await (const chunk of chunks) {
    await print(chunk);
    // Writing to a file never waits, so without this turn Ctrl-C would not be heard.
    await new Promise(setImmediate);
    signal.throwIfAborted();
  }
}

export function printBlocks(blocks: string[]): Promise<void> {
  return print(`${blocks.filter(Boolean).join('\n\n')}\n`);
}

export async function printJson(value: unknown): Promise<void> {
  for (const chunk of jsonChunks(value)) await print(printable(chunk, true));
}
