import { expect, test } from 'vitest';
import { html, list, section, table } from '../src/html.js';

test('text from the data cannot become markup, however deep it is', () => {
  const inner = html`<b title="${'"x'}">${['<i>', false, undefined, 0]}</b>`;
  expect(html`<p>${inner}</p>`.markup).toBe('<p><b title="&#34;x">&#60;i&#62;0</b></p>');
});

test('a section without content is left out', () => {
  expect(section('Warnings', list([]))).toBe(false);
  expect(section('Warnings', list(['a'])).markup).toContain('<li>a</li>');
});

test('only columns of numbers are aligned as numbers', () => {
  const { markup } = table('Steps', { header: ['Name', 'Gain'], rows: [['X1', '2.5%']] });
  expect(markup).toContain('<td class="text">X1</td><td class="number">2.5%</td>');
});
