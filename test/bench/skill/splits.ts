// The tables of the skill benchmark, each cut into training and test rows in several ways.
import { readdirSync, readFileSync } from 'node:fs';
import { Random } from '@forestep/core';
import { sequence } from '@forestep/forest';
import { fileWith } from '../../support/files.js';
import { shared } from '../../support/shared.js';

const linesOf = (name, part) =>
  readFileSync(shared(`skill/${name}.${part}.csv`), 'utf8')
    .trim()
    .split(/\r?\n/);

export const tableNames = () =>
  readdirSync(shared('skill'))
    .filter((file) => file.endsWith('.train.csv'))
    .map((file) => file.replace('.train.csv', ''));

function filesOf(header, training, test) {
  const names = header.split(',');
  const write = (lines) => fileWith(`${[header, ...lines].join('\n')}\n`);
  return {
    train: write(training),
    test: write(test),
    observed: test.map((line) => Number(line.split(',')[names.indexOf('y')])),
    time: names.includes('date') ? 'date' : undefined,
    candidates: names.filter((name) => name !== 'y' && name !== 'date').length,
  };
}

/**
 * The published splits are the given one and, where rows are independent, two more of the same sizes. The splits for
 * `tuning` never touch the given test rows: they hold out a part of the training rows, by date where there is one.
 */
export function splitsOf(name, tuning) {
  const [header, ...training] = linesOf(name, 'train');
  const test = linesOf(name, 'test').slice(1);
  const date = header.split(',').indexOf('date');
  function shuffled(lines, count, seed) {
    const all = Array.from(new Random('skill', name, seed).shuffle(sequence(lines.length)), (at) => lines[at]);
    return filesOf(header, all.slice(0, count), all.slice(count));
  }
  if (!tuning) {
    const others = date < 0 ? [1, 2].map((seed) => shuffled([...training, ...test], training.length, seed)) : [];
    return [filesOf(header, training, test), ...others];
  }
  const count = Math.round(0.75 * training.length);
  if (date < 0) return [101, 102, 103].map((seed) => shuffled(training, count, seed));
  const inOrder = training.toSorted((a, b) => a.split(',')[date].localeCompare(b.split(',')[date]));
  return [inOrder, inOrder.toReversed()].map((lines) => filesOf(header, lines.slice(0, count), lines.slice(count)));
}
