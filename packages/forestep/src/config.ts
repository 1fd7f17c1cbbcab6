// A study file: one JSON object of options.
import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { InputError, messageOf, suggestion, unreadable } from '@forestep/core';
import { selectOptions, studyOptions } from './options.js';

const PATHS = ['observations', 'out'];

function readObject(path: string): object {
  let text: string;
  try {
    text = readFileSync(path, 'utf8');
  } catch (error) {
    throw unreadable(path, error);
  }
  try {
    const value = JSON.parse(text.replace(/^\ufeff/, ''));
    if (typeof value !== 'object' || value === null || Array.isArray(value)) throw new Error('it holds something else');
    return value;
  } catch (error) {
    throw new InputError(
      `--config: ${path} must be one JSON object, in UTF-8: ${messageOf(error).replace(/:\/\/\S*/g, '://...')}`,
    );
  }
}

/** The file's options that the command takes. One file thus serves `features`, `select` and `study`. Its paths start from its folder. */
export function readConfig(path: string, accepted: string[]): Record<string, unknown> {
  const known = [...Object.keys(studyOptions.shape), ...Object.keys(selectOptions.shape)];
  const entries = Object.entries(readObject(path)).map(([given, value]): [string, unknown] => {
    const name = given.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());
    if (!known.includes(name))
      throw new InputError(`--config: ${path} has an unknown option "${given}".${suggestion(name, known)}`);
    return [name, PATHS.includes(name) && typeof value === 'string' ? resolve(dirname(path), value) : value];
  });
  return Object.fromEntries(entries.filter(([name]) => accepted.includes(name)));
}
