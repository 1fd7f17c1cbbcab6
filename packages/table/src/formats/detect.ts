// Tells formats apart by their content, never by a file's name.
import { InputError } from '@forestep/core';
import type { ReadOptions } from '../options.js';
import { HEAD_BYTES, type Source } from '../source.js';
import { evidentEncoding } from '../text/decoding.js';

const IN_R = 'In R, load it and call write.csv(x, "data.csv").';
const UNPACK = 'Unpack it first; only gzip and zip are read.';

/** Each entry has a pattern on the first bytes in hexadecimal, what such a file is, and how to convert it. */
const UNREAD: [RegExp, string, string][] = [
  [
    /^(..){0,100}47524942(..){3}0[12]/,
    'GRIB',
    'Convert it with "grib_to_netcdf -o data.nc FILE" or "cdo -f nc copy FILE data.nc".',
  ],
  [/^42554652(..){3}0[2-4]/, 'BUFR', 'Convert it with "bufr_dump" or the Python package pdbufr.'],
  [/^5244(41|58)3[23]0a/, 'RData', IN_R],
  [/^580a0000000[23]/, 'an R data file (RDS)', IN_R],
  [/^d0cf11e0/, 'an old Excel workbook (xls), or one with a password', 'Save it as xlsx or CSV, without a password.'],
  [/^504b0304.*6f70656e646f63756d656e74/, 'an OpenDocument spreadsheet', 'Save it as xlsx or CSV.'],
  [
    /^46454131(..){0,3}00/,
    'Feather of version 1',
    'Save it as version 2, as with pandas.read_feather(FILE).to_feather("data.feather").',
  ],
  [/^50415245(..){0,60}00/, 'encrypted Parquet', 'Save it without encryption.'],
  [/^4f52430a|^4f524300|^4f626a01/, 'ORC or Avro', 'Save it as Parquet.'],
  [/^43444605/, 'NetCDF with 64-bit data (CDF-5)', 'Convert it with "nccopy -k nc4 FILE data.nc".'],
  [
    /^53514c69746520666f726d6174/,
    'an SQLite database',
    'Export a table with "sqlite3 -header -csv FILE \'select * from TABLE\'".',
  ],
  [/^4d41544c414220..2e30/, 'a MATLAB file', 'Export it with writetable.'],
  [
    /^24464c3[23]|^3c73746174615f6474613e|^(00){12}c2ea8160/,
    'an SPSS, Stata or SAS file',
    'Export it as CSV, as with the R package haven.',
  ],
  [
    /^934e554d5059|^800[2-5]/,
    'a NumPy or pickle file',
    'In Python, load it and call to_csv or to_parquet on a data frame.',
  ],
  [
    /^425a683.314159|^fd377a585a00|^28b52ffd|^377abcaf271c|^(..){257}7573746172/,
    'a bzip2, xz, Zstandard, 7-Zip or tar archive',
    UNPACK,
  ],
  [/^255044462d/, 'a PDF', 'Export the table as CSV from where it came.'],
];

export function isZip({ head }: Source): boolean {
  return /^504b(0304|0506|0708)/.test(head.toString('hex', 0, 4));
}

/** Says whether each line is a label with numbered cells. Times of day look so too, but have no other kind beside them. */
function isLibsvm(start: string, isWhole: boolean): boolean {
  const lines = start.replace(/#.*/g, '').split(/[\r\n]/);
  const words = (isWhole ? lines : lines.with(-1, lines[lines.length - 1].replace(/\S*$/, ''))).map((line) =>
    line.trim().split(/\s+/),
  );
  const cells = words.flatMap((own) => own.slice(1));
  return (
    words.every(([label]) => /^[-+\d.,e]*$/i.test(label)) &&
    cells.every((cell) => /^(qid|\d+):([-+\d.e]+|nan)$/i.test(cell)) &&
    cells.some((cell) => !/^[0-2]?\d:[0-5]\d(\.\d+)?$/.test(cell))
  );
}

export function detectFormat(source: Source): NonNullable<ReadOptions['format']> | 'zip' {
  const { name, head } = source;
  const hex = head.toString('hex', 0, 300);
  const unread = UNREAD.find(([pattern]) => pattern.test(hex));
  if (unread) throw new InputError(`${name} is ${unread[1]}, which forestep does not read. ${unread[2]}`);
  if (/^50415231(15|(..){0,60}00)/.test(hex)) return 'parquet';
  if (/^4344460[12]|^894844460d0a1a0a/.test(hex)) return 'netcdf';
  if (/^4152524f573100|^ffffffff.{6}00/.test(hex)) return 'arrow';
  if (isZip(source)) return 'zip';

  const start = (
    evidentEncoding(head) ? head.toString('latin1').replace(/[\0\xef\xbb\xbf\xfe\xff]/g, '') : head.toString('latin1')
  ).trimStart();
  if (/^<(!doctype|html|\?xml)/i.test(start)) {
    throw new InputError(
      `${name} is HTML or XML, which forestep does not read. If it was downloaded, it may be an error page; otherwise save the table as CSV.`,
    );
  }
  if (isLibsvm(start, head.length < HEAD_BYTES)) return 'libsvm';
  return /^((#|\/\/).*\s+)*(\[\s*)?\{\s*["}]/.test(start) ? 'jsonl' : 'text';
}
