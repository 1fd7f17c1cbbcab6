// Reads the command that a batch records.
import { toFlag } from '@forestep/core';
import { candidateOptions } from '@forestep/specs';
import { procedureOptions, stabilityOptions } from '@forestep/stepwise';
import type { Batch } from './batch.js';

/** Returns the command's parts: first its verb with the data, and then each flag with its value. They stay quoted. */
function splitCommand({ command }: Pick<Batch, 'command'>): string[][] {
  const parts: string[][] = [[]];
  for (const word of command.match(/'(?:[^']|'\\'')*'(?!\S)|\S+/g) ?? [])
    if (word.startsWith('--')) parts.push([word]);
    else parts[parts.length - 1].push(word);
  return parts;
}

export function listFlagValues(batch: Batch, flag: string): string[] {
  return splitCommand(batch).flatMap(([name, ...values]) => (name === `--${flag}` ? values : []));
}

/** Returns what the command asks for, without the files and the response, which its title names. */
export function listOptions(batch: Pick<Batch, 'command'>): string {
  const flags = splitCommand(batch).slice(1);
  return flags
    .filter(([flag]) => flag !== '--target' && flag !== '--minus')
    .flat()
    .join(' ');
}

const ALSO_OF_FIT = ['by', 'site', 'fallback', 'finalTrees'];

/** Returns the command that fits given variables as this selection's were fitted. It still needs `--variables`. */
export function writeFitCommand(batch: Batch): string {
  const choosing = [candidateOptions, procedureOptions, stabilityOptions]
    .flatMap(({ shape }) => Object.keys(shape))
    .flatMap((name) => (ALSO_OF_FIT.includes(name) ? [] : toFlag(name)));
  const [[program, , ...data], ...flags] = splitCommand(batch);
  return [program, 'fit', ...data, ...flags.filter(([flag]) => !choosing.includes(flag)).flat()].join(' ');
}
