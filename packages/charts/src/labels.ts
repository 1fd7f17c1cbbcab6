// Labels are fitted without a browser, so their widths are estimates: those of a wide sans-serif font at 12 px.
import { groupBy, printable, range, rounded, sum } from '@forestep/core';

const WIDTHS: [RegExp, number][] = [
  [/[ijl.,:;'| ]/, 3.8],
  [/[frt()-]/, 4.9],
  [/[mwMW%…]/, 11.8],
  [/[A-Z−+<=>]/, 9],
  [/[\u1100-\u11ff\u2e80-\uffdc\u{1f000}-\u{3ffff}]/u, 12.5],
];

export function widthOf(text: string): number {
  return sum([...text].map((letter) => WIDTHS.find(([pattern]) => pattern.test(letter))?.[1] ?? 7.6));
}

export function widestOf(texts: readonly string[]): number {
  return texts.reduce((widest, text) => Math.max(widest, widthOf(text)), 0);
}

/** Returns as many of the first letters as fit. */
function take(letters: string[], room: number): string[] {
  let left = room;
  const end = letters.findIndex((letter) => {
    left -= widthOf(letter);
    return left < 0;
  });
  return end < 0 ? letters : letters.slice(0, end);
}

/** Cuts a name in the middle, since long names tend to differ at their ends. `room` is in pixels. */
export function shorten(name: string, room: number): string {
  const text = printable(name);
  if (widthOf(text) <= room) return text;
  const head = take([...text], (room - widthOf('…')) / 3).join('');
  const tail = take([...text].reverse(), room - widthOf(`${head}…`));
  return `${head}…${tail.reverse().join('')}`;
}

/** Shortens names so that they stay apart. Those that would look alike start at the word in which they differ. */
export function shortenAll(names: readonly string[], room: number): (name: string) => string {
  const labels = new Map<string, string>();
  for (const [label, alike] of groupBy([...new Set(names)], (name) => shorten(name, room))) {
    if (alike.length === 1) {
      labels.set(alike[0], label);
      continue;
    }
    const shared = range(alike[0].length + 1).findLast((end) =>
      alike.every((name) => name.startsWith(alike[0].slice(0, end))),
    );
    const start = alike[0].slice(0, shared).search(/[\p{L}\p{N}]{0,3}$/u);
    const rests = alike.map((name) => shorten(`…${name.slice(start)}`, room));
    const areApart = new Set(rests).size === rests.length;
    for (const [index, name] of alike.entries())
      labels.set(name, areApart ? rests[index] : `${shorten(rests[index], room - 30)} (${index + 1})`);
  }
  return (name) => labels.get(name) ?? shorten(name, room);
}

/** Writes values with three digits, or with as many more as tell them apart. */
export function labelValues(values: readonly (number | string)[]): string[] {
  const write = (digits: number): string[] =>
    values.map((value) =>
      String(typeof value === 'number' ? rounded(value, Math.max(digits, wholeDigits(value))) : value),
    );
  return write(
    range(13)
      .map((more) => 3 + more)
      .find((digits) => new Set(write(digits)).size === new Set(values).size) ?? 15,
  );
}

/** Rounding a year or a pressure to three digits would name another value. */
function wholeDigits(value: number): number {
  return Math.min(15, Math.abs(value).toFixed(0).length);
}
