// A study file is one JSON object of options.
import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { errorMessage, InputError, jsonText, suggestion, unreadable } from '@forestep/core';
import type * as z from 'zod';
import { fitOptions, selectOptions, studyOptions } from './options.js';

const PATHS = ['observations', 'out', 'like'];

function readObject(path: string): object {
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    throw unreadable(path, error);
  }
  try {
    const value = JSON.parse(jsonText(bytes, { fatal: true }));
    if (typeof value !== 'object' || value === null || Array.isArray(value)) throw new Error('it holds something else');
    return value;
  } catch (error) {
    throw new InputError(
      `--config: ${path} must be one JSON object, in UTF-8: ${errorMessage(error).replace(/:\/\/\S*/g, '://...')}`,
    );
  }
}

/** R's jsonlite puts every single value into a list, and templates put numbers into quotes. */
function meantValue(written: unknown, schema: z.ZodType): unknown {
  const single = Array.isArray(written) && written.length === 1 ? written[0] : written;
  const number = typeof single === 'string' && single.trim() !== '' ? Number(single) : undefined;
  return [written, single, number].find((value) => schema.safeParse(value).success) ?? written;
}

/**
 * Returns those of the file's options that the command takes. One file thus serves `features`, `select` and `study`.
 * Its paths start from its folder, and null leaves an option at its default.
 */
export function readConfig(path: string, accepted: Record<string, z.ZodType>): Record<string, unknown> {
  const known = [
    ...Object.keys(studyOptions.shape),
    ...Object.keys(selectOptions.shape),
    ...Object.keys(fitOptions.shape),
  ];
  const options: Record<string, unknown> = {};
  for (const [given, written] of Object.entries(readObject(path))) {
    const name = given.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());
    if (!known.includes(name))
      throw new InputError(`--config: ${path} has an unknown option "${given}".${suggestion(name, known)}`);
    if (written === null || !(name in accepted)) continue;
    const value = meantValue(written, accepted[name]);
    const isPath = PATHS.includes(name) || (name === 'costs' && !String(value).includes('='));
    options[name] = isPath && typeof value === 'string' ? resolve(dirname(path), value) : value;
  }
  return options;
}
