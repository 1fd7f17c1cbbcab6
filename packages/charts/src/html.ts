// HTML is built from templates, which escape every value as text unless it was built here.
import { counted, printable } from '@forestep/core';
import { widthOf } from './labels.js';

export class Html {
  constructor(readonly markup: string) {}
}

export type Content = Html | string | number | false | undefined | readonly Content[];

function toMarkup(content: Content): string {
  if (content instanceof Html) return content.markup;
  if (Array.isArray(content)) return content.map(toMarkup).join('');
  if (content === false || content === undefined) return '';
  return printable(String(content), true).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function html(strings: TemplateStringsArray, ...values: Content[]): Html {
  return new Html(strings.reduce((markup, text, index) => markup + toMarkup(values[index - 1]) + text));
}

export function section(title: string, ...content: Content[]): Content {
  return toMarkup(content) !== '' && html`<section><h2>${title}</h2>${content}</section>`;
}

/** The rest of a long list is folded. */
export function list(items: readonly Content[], most = 20): Content {
  const draw = (own: readonly Content[]): Content =>
    own.length > 0 && html`<ul>${own.map((item) => html`<li>${item}</li>`)}</ul>`;
  if (items.length <= 1.25 * most) return draw(items);
  const rest = items.slice(most);
  return html`${draw(items.slice(0, most))}<details><summary>${rest.length} more</summary>${draw(rest)}</details>`;
}

/** A paragraph that explains what stands beside it. */
export function note(...content: Content[]): Content {
  return toMarkup(content) !== '' && html`<p class="soft">${content}</p>`;
}

/** Sets figures side by side, as many as fit. */
export function figures(...items: Content[]): Content {
  return toMarkup(items) !== '' && html`<div class="figures">${items}</div>`;
}

export interface Table {
  header: string[];
  rows: Content[][];
}

/** A cell up to this many pixels wide stays on one line, which keeps dates and numbers whole. */
const SHORT_CELL = 130;

const textOf = (cell: Content): string =>
  toMarkup(cell)
    .replace(/<[^>]*>/g, '')
    .replace(/&#\d+;/g, '_');
const isNumber = (text: string): boolean => /^[-+_]?[\d.,e ±+-]*%?$/.test(text);

/** A long name may break after an underscore. A date or an exponent does not break at its hyphen. */
function markBreaks(word: string): string {
  if (word.length > 21) return word.replaceAll('_', '_<wbr>');
  return /[\de]-\d/.test(word) ? `<span class="whole">${word}</span>` : word;
}

/** On a phone a cell stands beside its `heading`, if it has one. */
function drawCell(cell: Content, kind: string, heading: string | false): Html {
  const isLong = kind === 'text' && widthOf(textOf(cell)) > SHORT_CELL;
  const content = isLong && typeof cell === 'string' ? new Html(toMarkup(cell).replace(/\S+/g, markBreaks)) : cell;
  return html`<td class="${kind}${isLong && ' long'}"${heading && html` data-heading="${heading}"`}>${content}</td>`;
}

/** So many columns fit a phone side by side. */
const MOST_UNSTACKED = 2;

/** A wide table scrolls sideways, also from the keyboard. On a phone each of its rows is a few lines. */
function drawTable(label: string, { header, rows }: Table, shown?: number): Html {
  const kinds = header.map((_, column) => (rows.every((row) => isNumber(textOf(row[column]))) ? 'number' : 'text'));
  const isStacked = header.length > MOST_UNSTACKED;
  const head = header.map(
    (name, column) =>
      html`<th scope="col" class="${kinds[column]}">${shown ? html`<button type="button" data-sort>${name}</button>` : name}</th>`,
  );
  const body = rows.map(
    (row, index) =>
      html`<tr${shown !== undefined && index >= shown && ' hidden'}>${row.map((cell, column) => drawCell(cell, kinds[column], isStacked && header[column]))}</tr>`,
  );
  return html`<div class="scroll${isStacked && ' stacked'}" tabindex="0" role="group" aria-label="${label}"><table><thead><tr>${head}</tr></thead>\n<tbody>${body}</tbody></table></div>`;
}

export function table(label: string, content: Table): Html {
  return drawTable(label, content);
}

/** How many rows a listing shows at first, and how many more on each request. */
export const LISTING_ROWS = 50;

export function describeShown(shown: number, found: number, all: number): string {
  if (found === 0) return 'No row has that.';
  return `${shown < found ? `The first ${shown} of ` : ''}${counted(found, 'row')}${found < all ? ` found among ${all}` : ''}.`;
}

/** A table that the reader can search and sort; see browser/listings.ts. `name` is that of its search box. */
export function listing(label: string, content: Table, name?: string): Html {
  const { length } = content.rows;
  return html`<div class="listing"><p><input type="search"${name && html` name="${name}"`} aria-label="Search: ${label}" placeholder="Search"> <span class="soft" aria-live="polite">${describeShown(LISTING_ROWS, length, length)}</span></p>
${drawTable(label, content, LISTING_ROWS)}<button type="button" data-more ${length <= LISTING_ROWS && 'hidden'}>Show more</button></div>`;
}

/** Moves these columns to the front, where a narrow screen still shows them. */
export function leadWith(names: string[], { header, rows }: Table): Table {
  const order = [...new Set([...names.map((name) => header.indexOf(name)), ...header.keys()])].filter((at) => at >= 0);
  return { header: order.map((at) => header[at]), rows: rows.map((row) => order.map((at) => row[at])) };
}
