// Cells that mean something other than what they spell.
import { range } from '@forestep/core';
import { describe, expect, test } from 'vitest';
import { describeReading, matchCells, recallRules } from '../src/index.js';
import { read, tableOf, warningsOf } from './reading.js';

const csv = (header, make, count = 60) => `${header}\n${range(count).map(make).join('\n')}\n`;
const gaps = ({ columns }) => columns.map(({ values }) => values.filter(Number.isNaN).length);

/** Reads new rows as a model does that was trained on `training`. */
async function asTrained(training, text, options = {}) {
  const table = await tableOf(training, options);
  const reading = describeReading(table);
  return { expected: { ...reading, names: table.names }, ...recallRules({ reading }), text };
}
const readNew = async (...args) => {
  const request = await asTrained(...args);
  return read(request.text, request);
};

describe('censored values and traces', () => {
  const amounts = (cell) => csv('n,x', (row) => `${row},${row % 4 ? (row % 3 ? row / 10 : 0) : cell}`);

  test.each([
    ['<1', 0.5],
    ['< 0.02', 0.01],
    ['≤10', 5],
    ['<=4', 2],
    ['<-5', -5.5],
    ['>100', 100.5],
    ['>0.99', 0.995],
    ['<5%', 0.025],
    ['T', 0.05],
    ['Trace', 0.05],
    ['<LOD', 0.05],
  ])('%s is %d, with a warning', async (cell, value) => {
    const table = await tableOf(amounts(cell));
    expect([table.rows, table.columns[1].values[0], ...gaps(table)]).toEqual([60, value, 0, 0]);
    expect(warningsOf(table)).toContain(`15 cells beyond what was measured, first on line 2, and reads "${cell}" as`);
  });

  test('they may be most of a column, fill the first row, and have a decimal comma', async () => {
    const text = csv('a;b;c', (row) => (row % 5 < 4 ? `<0,5;<2;${row ? row : '<8'}` : `${row},5;${row};${row}`));
    const { a, b, c } = await read(text);
    expect([a.length, a[0], b[0], c[0], a[4]]).toEqual([60, '0.25', '1', '4', '4.5']);
  });

  test.each([0, 3, 1500])('row %i is no header for holding nothing else', async (at) => {
    const make = (row) => (row === at ? 'north,T,MM,<1' : `south,${row % 7},${row / 4},${row % 9}`);
    const table = await tableOf(csv('site,rain,air,lead', make, 1600));
    expect([table.names.join(), table.rows, table.columns[3].values[at]]).toEqual(['site,rain,air,lead', 1600, 0.5]);
  });

  test('bands, codes and temperatures keep their words', async () => {
    const text = csv(
      'age,grade,warmth',
      (row) => `${['<18', '18-65', '>65'][row % 3]},${['1', '2', '3', 'T'][row % 4]},${row === 9 ? 'T' : row - 20}`,
    );
    const { columns } = await tableOf(text);
    expect(columns.map(({ levels }) => levels.length)).toEqual([3, 4, 0]);
    expect(columns[2].values[9]).toBeNaN();
  });

  test('--read-as and --missing override the rule, and a model remembers its values', async () => {
    expect((await read(amounts('<=1'), { readAs: ['<=1=0,T=3'] })).x[0]).toBe('0');
    expect((await read(amounts('-1'), { readAs: ['x:-1=0.025'] })).x[0]).toBe('0.025');
    expect((await read(amounts('<=1'), { missing: ['x=<=1'] })).x[0]).toBe('');
    expect((await readNew(amounts('T'), 'n,x\n1,T\n2,0.001\n')).x).toEqual(['0.05', '0.001']);
    expect((await readNew(amounts('0'), 'n,x\n1,T\n2,<3\n', { readAs: ['T=0.2'] })).x).toEqual(['0.2', '1.5']);
    await expect(read(amounts('T'), { readAs: ['T'] })).rejects.toThrow(/a cell and a number/);
    await expect(read(amounts('T'), { readAs: ['z:T=0'] })).rejects.toThrow(/no column "z"/);
  });

  test('a model of the earlier rules goes on taking them as gaps', async () => {
    expect((await readNew(amounts('T'), 'n,x\n1,T\n2,<3\n', { edition: 2 })).x).toEqual(['', '']);
  });
});

describe('codes for gaps', () => {
  const buoy = csv('dir,speed,pressure', (row) => {
    const wind = row < 10 ? '999,99' : `${row === 20 ? 99 : 6 * row},${row / 4}`;
    return `${wind},${row > 57 ? 9999 : 980 + row}`;
  });

  test('the advice names the column, and following it loses no real value', async () => {
    const advised = [...warningsOf(await tableOf(buoy)).matchAll(/means missing, pass --missing (\S+);/g)];
    const missing = advised.map((match) => match[1]);
    expect(missing).toEqual(['dir=999', 'speed=99']);
    for (const list of [missing, [missing.join()], ['D*=990,999', 'speed = 99.0']]) {
      const table = await tableOf(buoy, { missing: list });
      expect(gaps(table)).toEqual([10, 10, 2]);
      expect(warningsOf(table)).not.toMatch(/looks like a code/);
    }
  });

  test('one column can be left as written, and an unknown one is refused', async () => {
    const table = await tableOf(buoy, { missing: ['pressure=none', 'speed=none'] });
    expect(gaps(table)).toEqual([0, 0, 0]);
    expect(warningsOf(table)).toMatch(/^Column "dir" has 999.*none\.$/);
    await expect(tableOf(buoy, { missing: ['sped=99'] })).rejects.toThrow(/Did you mean "speed"/);
    await expect(tableOf(buoy, { missing: ['speed='] })).rejects.toThrow(/names no cell/);
  });

  test('a stored speed=99 that did nothing goes on doing nothing', async () => {
    const inputs = { reading: { columns: [] }, missing: ['speed=99'] };
    expect(gaps(await tableOf(buoy, { missing: inputs.missing, ...recallRules(inputs) }))).toEqual([0, 0, 0]);
    expect(gaps(await tableOf(buoy, { missing: ['dir=999'], ...recallRules(inputs, ['dir=999']) }))).toEqual([
      10, 0, 2,
    ]);
  });

  test.each([-99_999, -999.9, 9999])('%d is missing beside the strays that were computed from it', async (code) => {
    const text = csv('high,mean', (row) => {
      const high = row < 8 ? code : 10 + (row % 17);
      return `${high},${row < 5 ? code : (high + (row % 7) - 9) / 2}`;
    });
    const table = await tableOf(text);
    expect(gaps(table)).toEqual([8, 5]);
    expect(warningsOf(table)).toMatch(/"mean" has 3 values far from the rest/);
  });

  test('a long tail that reaches the code keeps it', async () => {
    const text = csv(
      't,sales',
      (row) => `${row < 3 ? 9999 : row},${Math.min(9999, Math.round(20_000 / (row + 1)))}`,
      200,
    );
    expect(gaps(await tableOf(text))).toEqual([3, 0]);
  });

  test.each(['MM', 'M', 'no data', 'fehlt'])('numbers among many %s are numbers with gaps', async (word) => {
    const table = await tableOf(csv('n,air', (row) => `${row},${row % 10 === 3 ? row / 8 : word}`));
    expect([table.rows, table.columns[1].type, ...gaps(table)]).toEqual([60, 'number', 0, 54]);
    expect(warningsOf(table)).toContain('54 cells that are not a number');
  });

  test('a few codes beside a common word stay a category', async () => {
    const { columns } = await tableOf(csv('n,gears', (row) => `${row},${row % 3 ? 'auto' : 4 + (row % 4)}`));
    expect(columns[1].levels).toEqual(['4', '5', '6', '7', 'auto']);
  });
});

describe('a comment above the data', () => {
  const namesUnder = async (lines) =>
    (await tableOf(csv(lines, (row) => `${2001 + row} 1 ${row / 4} 30`))).names.join();

  test.each([
    '# Please credit the observers\n#\n#   monthly days\n#   mean used',
    '# Hill Station Monthly Means\n# mean used',
    '# values are in ppm',
    '# Source: Hill Weather Office',
    'Measured at hill station.',
  ])('%j is no header', async (lines) => expect(await namesUnder(lines)).toBe('V1,V2,V3,V4'));

  test.each([
    '# Please credit the observers\n# year month mean days',
    '# year month mean days\n#\n# Gaps are written as -99.',
    '# Year Month Mean Days\n# yr mo ppm d',
  ])('%j holds one', async (lines) => expect((await namesUnder(lines)).toLowerCase()).toBe('year,month,mean,days'));
});

describe('levels', () => {
  const levelsOf = async (cells, options) => {
    const table = await tableOf(
      csv('n,x', (row) => `${row},${cells[row % cells.length]}`),
      options,
    );
    return [table.columns[1].levels, warningsOf(table)];
  };
  const STORES = ['Harbour', 'Harbour', 'HARBOUR', 'Old Town', 'Old Town', 'Old\u00a0Town', 'old  town\u200b'];

  test('case and odd spaces split none', async () => {
    const [levels, warnings] = await levelsOf(STORES);
    expect(levels).toEqual(['Harbour', 'Old Town']);
    expect(warnings).toMatch(/read as one level: "HARBOUR" \/ "Harbour"/);
    for (const options of [{ categories: ['x'] }, { edition: 2 }])
      expect((await levelsOf(STORES, options))[0]).toHaveLength(5);
  });

  test.each([[['a', 'A', 'b']], [['AaBb', 'aaBB', 'AABB', 'aabb']]])('%j stay apart, with a warning', async (cells) => {
    const [levels, warnings] = await levelsOf(cells);
    expect(levels).toHaveLength(cells.length);
    expect(warnings).toMatch(/differ only in case/);
  });

  test('words for yes and no match each other, and 1 and 0', async () => {
    expect((await levelsOf(['yes', 'yes', 'no', 'no', 'True', 'False']))[0]).toEqual(['no', 'yes']);
    expect((await levelsOf(['F', 'N', 'T']))[0]).toHaveLength(3);
    expect(['1', '0.0', 'YES', 'n', 'maybe'].map(matchCells(['False', 'True']))).toEqual([
      'True',
      'False',
      'True',
      'False',
      undefined,
    ]);
    expect(matchCells(['N', 'S'])('0')).toBeUndefined();
    const training = csv('n,promo', (row) => `${row},${row % 2}`);
    expect((await readNew(training, 'n,promo\n1,True\n2,no\n3,T\n')).promo).toEqual(['1', '0', '1']);
  });
});

describe('new rows', () => {
  const training = csv('shop,price,y', (row) => `${['north', 'south'][row % 2]},${row / 8},${row}`);

  test.each([
    ['shop,price\nnorth,1\nsouth,2\nTotal,3\n', /footer on line 4.*Total 3/],
    ['shop,price\nnorth,1\nsouth,2\nAverage,1.5\n', /footer on line 4/],
    ['day,price\n2024-05-01,1\n2024-05-02,2\nTotal,9\n', /footer on line 4/],
    ['shop,price\nnorth,1\nTotal,7\n', /"Total" on line 3, which is read as a row/],
    ['shop,price\nnorth,1\nsouth,2\nTotal,3\n,\nSum,6\n,\n', /footer on line 4/],
    ['shop,price\nname,EUR\nnorth,1\nsouth,2\n', /units or formats on line 2/],
    ['shop,price\n-,[EUR]\nnorth,1\nsouth,2\n', /units or formats on line 2/],
  ])('%j has two, and a word about the odd line', async (text, warning) => {
    const table = await tableOf(text, await asTrained(training));
    expect(table.rows).toBe(2);
    expect(warningsOf(table)).toMatch(warning);
  });

  test('a known level is a row, whatever it is called or holds', async () => {
    const { expected } = await asTrained(training);
    const request = { expected: { ...expected, isLevel: (cell) => ['north', 'Total'].includes(cell) } };
    expect((await tableOf('shop,price\nnorth,EUR\nnorth,1\nTotal,3\n', request)).rows).toBe(3);
  });
});
