import { expect, test } from 'vitest';
import { cutToWidth, table } from '../src/terminal.js';

test('columns line up where a character takes two places, or none', () => {
  const rows = [
    ['气温', '1'],
    ['e\u0301te\u0301', '22'],
  ];
  expect(table(['Name', 'N'], rows).split('\n').slice(1)).toEqual(['气温   1', 'e\u0301te\u0301   22']);
  expect(cutToWidth('a气温', 4)).toBe('a气');
});
