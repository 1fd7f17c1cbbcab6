// Opens a workbook through read-excel-file, after checking its size and rewriting what that library cannot
// read.
import { byteSize, counted, InputError } from '@forestep/core';
import { unzipSync, zipSync } from 'fflate';
import readWorkbook from 'read-excel-file/universal';
import { LIMITS } from '../../limits.js';
import { checkUnpackedSize } from '../../source.js';

export interface Sheet {
  name: string;
  isHidden: boolean;
  rows: unknown[][];
}

export interface Workbook {
  /** The sheets are in the workbook's order. A chart has no rows. */
  sheets: Sheet[];
  /** A cell that holds 0 stands for this time. */
  epoch: number;
  hasUnsavedFormulas: boolean;
}

const INDEX = 'xl/workbook.xml';
const STYLES = 'xl/styles.xml';
const UNSAVED_FORMULA = /<c (?![^>]*\bt="str")[^>]*><f[^>]*>[^<]*<\/f>(<v ?\/>|<v><\/v>)?<\/c>/;

function unpack(name: string, bytes: Uint8Array): Record<string, Uint8Array> {
  let unpacked = 0;
  const parts = unzipSync(bytes, {
    filter(entry) {
      unpacked += entry.originalSize;
      checkUnpackedSize(name, bytes.length, unpacked);
      if (unpacked > LIMITS.workbookBytes)
        throw new InputError(
          `${name} unpacks to more than the limit of ${byteSize(LIMITS.workbookBytes)}. Save it as CSV.`,
        );
      return /\.(xml|rels)$/.test(entry.name);
    },
  });
  if (INDEX in parts) return parts;
  throw new InputError(`${name} is a zip archive but not an xlsx workbook. Unpack it, or save it as xlsx or CSV.`);
}

/** Latin-1 gives every byte back, whatever the XML's encoding. */
function readXml({ buffer, byteOffset, length }: Uint8Array): string {
  return Buffer.from(buffer, byteOffset, length).toString('latin1');
}

function columnNumber(letters: string): number {
  return [...letters].reduce((column, letter) => 26 * column + letter.charCodeAt(0) - 64, 0);
}

function columnLetters(column: number): string {
  return column === 0
    ? ''
    : columnLetters(Math.floor((column - 1) / 26)) + String.fromCharCode(65 + ((column - 1) % 26));
}

/** A cell without an address follows the one before it. The library needs every address. */
function withAddresses(xml: string): string {
  if (!/<(\w+:)?c(?=[ >/])(?![^>]* r=)/.test(xml)) return xml;
  let [row, column] = [0, 0];
  return xml.replace(/(<(?:\w+:)?(row|c))(?=[ >/])([^>]*)/g, (tag, start: string, kind: string, rest: string) => {
    const [address, letters, digits] = / r=["']([A-Z]*)(\d+)/.exec(rest) ?? [];
    if (kind === 'row') [row, column] = [address ? Number(digits) : row + 1, 0];
    else column = address ? columnNumber(letters) : column + 1;
    return address ? tag : `${start} r="${columnLetters(column)}${row}"${rest}`;
  });
}

/** The library reads ISO dates in the machine's time zone, and refuses a workbook for one NaN. Both become text. */
function withPlainCells(xml: string): string {
  return xml
    .replace(/(<(?:\w+:)?c [^>]*\bt=["'])d(?=["'])/g, '$1str')
    .replace(
      /<c ([^>]*)>(?=<v>[+-]?(?:nan|inf))/gi,
      (_, attributes: string) => `<c ${attributes.replace(/ ?\bt=["']\w+["']/, '')} t="str">`,
    );
}

/** The library knows a date format only if its parts are set apart, and not as yyyymmdd. */
function withPlainDateFormats(xml: string): string {
  return xml.replace(/(?<=formatCode=")[^"]*/g, (code) => {
    const letters = code.replace(/&quot;.*?&quot;|\[.*?\]|\\./g, '');
    return /yy|dd/i.test(letters) && !/[0#]/.test(letters.replace(/\.0+/, '')) ? 'yyyy-mm-dd' : code;
  });
}

/** The library builds every sheet's whole rectangle, so one far-off cell could exhaust memory. */
function checkSpan(name: string, xml: string): void {
  let [rows, columns] = [0, 1];
  for (const [, letters, row] of xml.matchAll(/ r=["']([A-Z]*)(\d+)["']/g)) {
    rows = Math.max(rows, Number(row));
    columns = Math.max(columns, columnNumber(letters));
  }
  if (rows * columns > LIMITS.sheetCells)
    throw new InputError(
      `${name} has a sheet that spans more than the limit of ${counted(LIMITS.sheetCells, 'cell')}. Save it as CSV.`,
    );
}

export async function openWorkbook(name: string, bytes: Uint8Array): Promise<Workbook> {
  const parts = unpack(name, bytes);
  let hasUnsavedFormulas = false;
  for (const path of Object.keys(parts).filter((path) => path.startsWith('xl/worksheets/'))) {
    const xml = withPlainCells(withAddresses(readXml(parts[path])));
    checkSpan(name, xml);
    hasUnsavedFormulas ||= UNSAVED_FORMULA.test(xml);
    parts[path] = Buffer.from(xml, 'latin1');
  }
  if (STYLES in parts) parts[STYLES] = Buffer.from(withPlainDateFormats(readXml(parts[STYLES])), 'latin1');
  const index = readXml(parts[INDEX]);
  const entries = index.match(/<(\w+:)?sheet [^>]*>/g) ?? [];
  const sheets = await readWorkbook(zipSync(parts, { level: 0 }).buffer as ArrayBuffer);
  return {
    sheets: sheets.map(({ sheet, data = [] }, at) => ({
      name: sheet,
      isHidden: / state=["'](very)?hidden/i.test(entries[at] ?? ''),
      rows: data,
    })),
    epoch: /\bdate1904=["'](1|true)/.test(index) ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, 30),
    hasUnsavedFormulas,
  };
}
