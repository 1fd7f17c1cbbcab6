import { backwardOptions } from '@forestep/baselines';
import { InputError, option, quote, splitAtCommas, suggestion, text, texts, toggle, wholeNumber } from '@forestep/core';
import * as z from 'zod';
import { METHODS } from './methods.js';

const foldsError = 'must be year, forward, blocks, or a whole number from 2 to 100';

export const studyOptions = z.object({
  folds: option(
    z
      .custom<'year' | 'forward' | 'blocks' | number>(
        (value) =>
          ['year', 'forward', 'blocks'].includes(value as string) || wholeNumber(2, 100).safeParse(value).success,
        {
          error: foldsError,
        },
      )
      .optional(),
    'N',
    'year leaves out each year in turn; a number makes that many folds, which are stretches of --time if there is one; forward trains only on the past; blocks leaves out whole --block-by groups (default: year with --time, else blocks with --block-by, else 5)',
  ),
  methods: option(
    texts().optional(),
    'LIST',
    `any of ${METHODS.join(', ')} (default: all but backmse; ensemble needs --members, adapted and decaying --adapt, and full the default preset)`,
  ),
  adapt: option(
    text().optional(),
    'DELAY',
    'also follow recent errors, with observations at least this old: 2d, 36h, or a column of lead times in hours',
  ),
  trustObservations: toggle('take every observation as true, and check none for a broken gauge'),
  ensemble: option(text().optional(), 'NAME', 'the --members family that forecasts the target (default: the first)'),
  ...backwardOptions.shape,
});

export type StudyOptions = z.output<typeof studyOptions>;

/** Returns the named methods, in the order of `known`. */
export function chosenMethods<Name extends string>(given: string[], known: readonly Name[]): Name[] {
  const names = splitAtCommas(given).map((name) => name.toLowerCase());
  const unknown = names.find((name) => !known.includes(name as Name)) ?? (names.length === 0 ? '' : undefined);
  if (unknown !== undefined)
    throw new InputError(
      `--methods: there is no method ${quote(unknown)}.${suggestion(unknown, known)} Choose from ${known.join(', ')}.`,
    );
  return known.filter((name) => names.includes(name));
}
