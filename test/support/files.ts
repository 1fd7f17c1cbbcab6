import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** A path in a new, empty folder. Under vitest, the global set-up removes them all. */
export function scratch(name = '') {
  if (!process.env.FORESTEP_SCRATCH) {
    process.env.FORESTEP_SCRATCH = mkdtempSync(join(tmpdir(), 'forestep-'));
    process.on('exit', () => rmSync(process.env.FORESTEP_SCRATCH, { recursive: true, force: true }));
  }
  return join(mkdtempSync(join(process.env.FORESTEP_SCRATCH, 'case-')), name);
}

export function fileWith(content, name = 'table.csv') {
  const path = scratch(name);
  writeFileSync(path, content);
  return path;
}

/** Columns by name, as a CSV file. */
export function csvFile(columns, name = 'table.csv') {
  const names = Object.keys(columns);
  const cell = (value) =>
    typeof value === 'string' ? `"${value.replaceAll('"', '""')}"` : Number.isNaN(value) ? 'NA' : value;
  const rows = Array.from(columns[names[0]], (_, row) => names.map((name) => columns[name][row]));
  return fileWith([names, ...rows].map((row) => `${row.map(cell).join()}\n`).join(''), name);
}

export const readJson = (...path) => JSON.parse(readFileSync(join(...path), 'utf8'));
