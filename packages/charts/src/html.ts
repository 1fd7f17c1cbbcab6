// This module builds HTML. It escapes every value as text, unless the value was built here.
import { printable } from '@forestep/core';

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

/** Wide content scrolls sideways, and can do so from the keyboard. */
export function scrolling(label: string, content: Content): Html {
  return html`<div class="scroll" tabindex="0" role="group" aria-label="${label}">${content}</div>`;
}

export function table(label: string, { header, rows }: { header: string[]; rows: Content[][] }): Html {
  const isNumeric = header.map((_, column) =>
    rows.every((row) => /^[-+<]?[\d.,e ±-]*%?$/.test(String(row[column] ?? ''))),
  );
  const kind = (column: number): string => (isNumeric[column] ? 'number' : 'text');
  return scrolling(
    label,
    html`<table><thead><tr>${header.map((name, column) => html`<th scope="col" class="${kind(column)}">${name}</th>`)}</tr></thead>
<tbody>${rows.map((row) => html`<tr>${row.map((cell, column) => html`<td class="${kind(column)}">${cell}</td>`)}</tr>`)}</tbody></table>`,
  );
}

export function section(title: string, ...content: Content[]): Content {
  return toMarkup(content) !== '' && html`<section><h2>${title}</h2>${content}</section>`;
}

export function list(items: readonly Content[]): Content {
  return items.length > 0 && html`<ul>${items.map((item) => html`<li>${item}</li>`)}</ul>`;
}

/** Sets figures side by side, as many as fit. */
export function figures(...items: Content[]): Content {
  return toMarkup(items) !== '' && html`<div class="figures">${items}</div>`;
}
