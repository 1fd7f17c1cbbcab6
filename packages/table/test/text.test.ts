import { gzipSync } from 'node:zlib';
import { InputError } from '@forestep/core';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { fileWith } from '../../../test/support/files.js';
import { cellText, csvLine, findColumn, readTable } from '../src/index.js';

const read = (content, options) => readTable(fileWith(content), options);
const cellsOf = (table) =>
  Object.fromEntries(
    table.columns.map((column) => [column.name, Array.from(column.values, (_, row) => cellText(column, row))]),
  );
const warningsOf = (table) => [...table.warnings, ...table.columns.flatMap(({ warnings }) => warnings)].join('\n');

const PLAIN = 'day,site,temp,count\n2020-01-13,Köln,-1.5,1200\n2020-02-01,De Bilt,,7\n2020-03-02,Köln,20.25,30\n';
const EXPECTED = {
  day: ['2020-01-13', '2020-02-01', '2020-03-02'],
  site: ['Köln', 'De Bilt', 'Köln'],
  temp: ['-1.5', '', '20.25'],
  count: ['1200', '7', '30'],
};
const GERMAN = PLAIN.replaceAll(',', ';').replaceAll('.', ',');
const [HEADER, ...ROWS] = PLAIN.trim().split('\n');
const lines = (...all) => `${all.join('\n')}\n`;
const withDays = (...days) => lines(HEADER, ...ROWS.map((row, index) => days[index] + row.slice(10)));

test.each(
  Object.entries({
    tabs: PLAIN.replaceAll(',', '\t'),
    bars: PLAIN.replaceAll(',', ' | '),
    'runs of spaces': PLAIN.replace('De Bilt', '"De Bilt"').replace(',,', ',NA,').replaceAll(',', '   '),
    'decimal commas and thousands points': GERMAN.replace('1200', '1.200'),
    'thousands commas': PLAIN.replace('1200', '"1,200"'),
    'a Unicode minus': PLAIN.replace(',-1', ',−1'),
    'a trailing minus': PLAIN.replace('-1.5', '1.5-'),
    'a byte-order mark': `\ufeff${PLAIN}`,
    'UTF-16 with a mark': iconv.encode(PLAIN, 'utf16'),
    'UTF-16 without one': iconv.encode(PLAIN, 'utf16be'),
    'a Windows code page': iconv.encode(GERMAN, 'windows-1252'),
    'Windows line ends': PLAIN.replaceAll('\n', '\r\n'),
    'old Mac line ends, and none at the end': PLAIN.trim().replaceAll('\n', '\r'),
    gzip: gzipSync(PLAIN),
    'a title and a preamble': lines('"Daily" values, by site,,', 'Source: us', '', HEADER, ...ROWS),
    'a header behind #': lines('# made by a logger', `# ${HEADER}`, ROWS[0], '# a remark', ...ROWS.slice(1)),
    "Excel's sep= line": `sep=;\n${GERMAN}`,
    'a units row': lines(HEADER, ',,°C,1/h', ...ROWS),
    'a row of dashes': lines(HEADER, '-,-,-,-', ...ROWS),
    'padding and quotes': PLAIN.replace(/[^,\n]+/g, ' "$&" '),
    'empty rows and trailing separators': lines(HEADER, ROWS[0], '', ',,,', ...ROWS.slice(1)).replaceAll('\n', ',\n'),
    'a footer': lines(HEADER, ...ROWS, 'Total,,18.75,1237', 'Printed on Monday'),
    'a repeated header': lines(HEADER, ROWS[0], HEADER, ...ROWS.slice(1)),
    ...Object.fromEntries(
      ['NA', 'NaN', 'N/A', 'null', '?', '#N/A', '-', '-999', '-9999.0'].map((gap) => [
        `${gap} for missing`,
        PLAIN.replace(',,', `,${gap},`),
      ]),
    ),
    yyyymmdd: withDays('20200113', '20200201', '20200302'),
    'day first': withDays('13/01/2020', '1/2/2020', '02/03/20'),
    'month first': withDays('1/13/2020', '2/1/2020', '3/2/2020 12:00 AM'),
    'month names': withDays('13-Jan-2020', '"February 1st, 2020"', '2. März 2020'),
    'time zones': withDays('2020-01-13T00:00:00Z', '2020-02-01 01:00+01:00', '2020-03-01T19:00:00-0500'),
    'Excel serials': withDays('43843', '43862', '43892'),
  }),
)('a table saved with %s reads the same', async (_, content) => {
  expect(cellsOf(await read(content))).toEqual(EXPECTED);
});

describe('guesses are told, and can be overridden', () => {
  test('row labels, no header, and repeated names', async () => {
    for (const content of [',x,y\n0,1,2\n1,3,4\n', '"x" "y"\n"1" 1 2\n"2" 3 4\n']) {
      expect((await read(content)).columns.map(({ name, isIndex }) => isIndex ?? name)).toEqual([true, 'x', 'y']);
    }
    expect(cellsOf(await read('1 2.5\n3 4\n'))).toEqual({ V1: ['1', '3'], V2: ['2.5', '4'] });
    expect(cellsOf(await read('2019,2020\n3,4\n', { headerLine: 1 }))).toEqual({ 2019: ['3'], 2020: ['4'] });
    expect((await read('x,x,x_2\n1,2,3\n')).names).toEqual(['x', 'x_3', 'x_2']);
  });

  test('a sentinel is missing only far from the rest, and --missing decides', async () => {
    const content = 'near,far\n-999,-999\n-800,1.5\n900,3\n';
    const table = await read(content);
    expect([cellsOf(table).near[0], cellsOf(table).far[0]]).toEqual(['-999', '']);
    expect(warningsOf(table)).toContain('"far": -999 is read as missing');
    expect(cellsOf(await read(content, { missing: ['none'] })).far[0]).toBe('-999');
    expect(cellsOf(await read(content, { missing: ['3'] })).far).toEqual(['-999', '1.5', '']);
  });

  test('a stray word is named by line and cell, and its column stays numbers', async () => {
    const table = await read('x,note\n1,"two\nlines"\n2,b\noops,c\n4,d\n');
    expect(table.columns[0].type).toBe('number');
    expect(warningsOf(table)).toContain('"oops" on line 5');
  });

  test('an order of day and month, or a decimal mark, that nothing settles names its option', async () => {
    const dates = 'day,x\n01/02/2020,1\n03/04/2020,2\n';
    expect((await read(dates)).columns[0].doubt).toContain('--date-order');
    expect(cellsOf(await read(dates, { dateOrder: 'mdy' })).day[0]).toBe('2020-01-02');
    expect(warningsOf(await read('a;b\n1,234;5\n2,500;6\n'))).toContain('--decimal');
    expect(cellsOf(await read('a;b\n1,234;5\n2,500;6\n', { decimal: '.' })).a).toEqual(['1234', '2500']);
  });

  test('codes keep their zeros, names match loosely, and only chosen columns are read', async () => {
    const table = await read('Station ID,x,X\n00983,1,2\n', { choose: () => ['Station ID'] });
    expect(cellsOf(table)).toEqual({ 'Station ID': ['00983'] });
    expect(findColumn(table, ' station id', '--by').name).toBe('Station ID');
    expect(() => findColumn(table, ' x', '--by')).toThrow(/could be any of/);
  });

  test('files stack by name, and another table is refused', async () => {
    expect(cellsOf(await readTable([fileWith('a,b\n1,2\n'), fileWith('b;a\n4,5;3\n')]))).toEqual({
      a: ['1', '3'],
      b: ['2', '4.5'],
    });
    await expect(readTable([fileWith('a,b\n1,2\n'), fileWith('a,c\n1,2\n')])).rejects.toThrow(
      /lacks "b", and adds "c"/,
    );
  });
});

test.each([
  ['an unclosed quote', () => `${PLAIN}2020-04-01,"Köln,1,2\n2020-04-02,Bonn,1,2\n`, /line 5: a quote is not closed/],
  [
    'an unclosed quote in a large file',
    () => `${PLAIN}2020-04-01,"Köln${',1,2\n'.repeat(4e6)}`,
    /line 5: a quote opens here/,
  ],
  ['a cut last line', () => `${PLAIN}2020-04-01,Kö`, /line 5.*truncated/],
  ['too many cells', () => `${PLAIN}2020-04-01,Köln,1,5,2\n${ROWS[0]}\n`, /line 5: there are 5 cells/],
  ['a truncated gzip', () => gzipSync(PLAIN).subarray(0, 40), /truncated or damaged gzip/],
  [
    'a gzip bomb',
    () => Buffer.concat([gzipSync(PLAIN), ...Array(200).fill(gzipSync(`${' '.repeat(1e6)}\n`))]),
    /unpacks to more than its limit/,
  ],
  ['an endless line', () => 'x'.repeat(17e6), /longer than the limit/],
  ['a huge cell', () => `${PLAIN}2020-04-01,${'x'.repeat(1.1e6)},1,2\n`, /cell is longer than the limit/],
  ['damaged UTF-8', () => Buffer.concat([Buffer.from(PLAIN), Buffer.of(0xe9, 10, 10, 10, 10)]), /not UTF-8/],
  ['GRIB', () => Buffer.from('GRIB\0\0\0\x02\0\0'), /is GRIB.*grib_to_netcdf/],
  ['RData', () => gzipSync('RDX3\nX\n\0\0'), /is RData.*write\.csv/],
])('%s is refused with its cause', async (_, make, message) => {
  await expect(read(make())).rejects.toThrow(
    expect.objectContaining({ name: 'InputError', message: expect.stringMatching(message) }),
  );
});

test('text that a spreadsheet would run is disarmed, and negative numbers are not', () => {
  expect(csvLine(['=SUM(A1)', '@x', '-2+3', '-1.5', -1.5, 'a,"b"', 'bell\x07', Number.NaN])).toBe(
    `'=SUM(A1),'@x,'-2+3,-1.5,-1.5,"a,""b""",bell\ufffd,\n`,
  );
});

describe('properties', () => {
  const word = fc.constantFrom('alpha', 'two words', 'semi;colon', 'com,ma', 'q"uote', 'Zoë', 'ta|b');
  const row = fc.tuple(
    fc
      .integer({ min: -8e4, max: 8e4 })
      .map((value) => value / 100 + 0.01)
      .map((value) => value.toFixed(2)),
    word,
    fc.option(fc.integer({ min: 0, max: 500 }), { freq: 8 }),
  );
  const dialect = fc.record({
    delimiter: fc.constantFrom(',', ';', '\t', '|', '  '),
    comma: fc.boolean(),
    quoteAll: fc.boolean(),
    end: fc.constantFrom('\n', '\r\n', '\r'),
    encoding: fc.constantFrom('utf8', 'utf16', 'utf16be', 'windows-1252'),
    gap: fc.constantFrom('NA', '?', 'null'),
    title: fc.constantFrom([], ['Measurements of May'], ['# a comment', '']),
    packed: fc.boolean(),
  });
  function written(rows, { delimiter, comma, quoteAll, end, encoding, gap, title, packed }) {
    const cell = (text) =>
      quoteAll || text.includes('"') || text.includes(delimiter[0]) ? `"${text.replaceAll('"', '""')}"` : text;
    const body = rows.map(([value, name, count]) => [
      comma ? value.replace('.', ',') : value,
      name,
      String(count ?? gap),
    ]);
    const bytes = iconv.encode(
      [...title, ...[['value', 'name', 'count'], ...body].map((cells) => cells.map(cell).join(delimiter)), ''].join(
        end,
      ),
      encoding,
    );
    return packed ? gzipSync(bytes) : bytes;
  }
  const rowsOf = fc.array(row, { minLength: 3, maxLength: 30 });

  test('a random table in a random dialect reads back', () => {
    const readsBack = async (rows, how) => {
      expect(cellsOf(await read(written(rows, how)))).toEqual({
        value: rows.map(([value]) => String(Number(value) + 0)),
        name: rows.map((row) => row[1]),
        count: rows.map((row) => String(row[2] ?? '')),
      });
    };
    return fc.assert(fc.asyncProperty(rowsOf, dialect, readsBack), { seed: 1, numRuns: 300 });
  });

  test('mutated bytes give a table or a clear error', () => {
    const edits = fc.array(fc.tuple(fc.nat(), fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('"\n,;#')))), {
      minLength: 1,
      maxLength: 8,
    });
    async function survives(rows, how, changes, cut) {
      const bytes = written(rows, how);
      for (const [at, byte] of changes) bytes[at % bytes.length] = byte;
      const outcome = await read(bytes.subarray(0, cut)).catch((error) => error);
      expect(
        outcome instanceof InputError || outcome.columns?.every(({ values }) => values.length === outcome.rows),
        outcome.stack,
      ).toBe(true);
    }
    return fc.assert(fc.asyncProperty(rowsOf, dialect, edits, fc.nat(1500), survives), { seed: 1, numRuns: 500 });
  });
});
