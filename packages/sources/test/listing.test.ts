import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch } from '../../../test/support/files.js';
import { listParts } from '../src/index.js';

function folderWith(files) {
  const folder = scratch('table');
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

const namesIn = async (path) => (await listParts(path)).map(({ name }) => name);

test('a file without an ending counts if it is Parquet, and a copy under another ending does not', async () => {
  const taken = ['000000_0', 'day=1/part-0.c000', 'more.parquet'];
  const others = { README: 'words', 'day=1_$folder$': '', 'more.parquet.bak': 'PAR1', _hidden: 'PAR1' };
  expect(await namesIn(folderWith({ ...Object.fromEntries(taken.map((name) => [name, 'PAR1'])), ...others }))).toEqual(
    taken,
  );
  await expect(listParts(folderWith({ 'a.csv': 'a' }))).rejects.toThrow('is a folder without a Parquet file');
});

test.each([
  ['an Iceberg', 'metadata/00001-5f.metadata.json', 'data/day=1'],
  ['a Hudi', '.hoodie/hoodie.properties', 'day=1'],
  ['a Paimon', 'manifest/manifest-list-5f-0', ''],
])('%s table is refused by name, from above it and from within', async (kind, marker, inner) => {
  const lake = folderWith({
    [`sales/${marker}`]: '',
    [join('sales', inner, 'part.parquet')]: 'PAR1',
    'plain/a.parquet': '',
  });
  for (const path of ['', 'sales', join('sales', inner), 'sales/**/*.parquet'])
    await expect(listParts(join(lake, path)), path).rejects.toThrow(`sales is ${kind} table`);
  expect(await namesIn(join(lake, 'p*/*.parquet'))).toEqual(['plain/a.parquet']);
});

test('a checkpoint counts only if it is whole, and one of JSON gives the state', async () => {
  const log = (version, ending, ...paths) => ({
    [`_delta_log/${String(version).padStart(20, '0')}.${ending}`]: paths
      .map((path) => JSON.stringify({ add: { path } }))
      .join('\n'),
  });
  const folder = folderWith({
    ...{ 'a b.parquet': '', 'c.parquet': '', 'old.parquet': '' },
    ...log(4, 'json', 'old.parquet'),
    ...log(7, 'checkpoint.80a083e8-7026-4e79-81be-64bd76c43a11.json', 'a%20b.parquet'),
    ...log(8, 'json', 'c.parquet'),
    ...log(8, 'checkpoint.0000000001.0000000002.parquet'),
  });
  expect(await namesIn(folder)).toEqual(['a b.parquet', 'c.parquet']);
});
