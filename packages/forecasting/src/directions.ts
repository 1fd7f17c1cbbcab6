// A direction is forecast on a line. Its answers are brought back onto the circle here.
import { range, sum, wrap } from '@forestep/core';
import type { Asked, Threshold } from './answers.js';

/** A forecast lies within a turn of the circle on either side. */
const TURNS = [-720, -360, 0, 360, 720];
const DIRECTIONS = /^(q[\d.e-]+|mean|draw\d+|scenario\d+|typical_median)$/;

/**
 * Has `answer` answer on the line, and returns directions within 0 to 360. The chance of a direction above a threshold
 * is that of the arc from there to north, on whichever turn.
 */
export function answerOnCircle(
  asked: Asked,
  answer: (asked: Asked) => Float64Array[],
  nameAnswers: (questions: Asked['questions']) => string[],
): Float64Array[] {
  const { count, rows, questions } = asked;
  const thresholds = new Map<string, Float64Array>();
  function onEveryTurn(threshold: Threshold, index: number | string): string[] {
    const given =
      typeof threshold === 'number' ? new Float64Array(count).fill(threshold) : rows.thresholds?.get(threshold);
    return TURNS.map((turn) => {
      const name = `${index} ${turn}`;
      thresholds.set(
        name,
        (given as Float64Array).map((value) => Math.min(360, Math.max(0, value)) + turn),
      );
      return name;
    });
  }
  const hasChances = questions.above.length + questions.below.length > 0;
  const above = questions.above.flatMap((threshold, index) => onEveryTurn(threshold, `above ${index}`));
  const below = [
    ...questions.below.flatMap(onEveryTurn),
    ...(hasChances ? [...onEveryTurn(0, 'start'), ...onEveryTurn(360, 'end')] : []),
  ];
  const columns = answer({
    ...asked,
    rows: { ...rows, thresholds },
    questions: { ...questions, above, below, isDirection: false },
  });

  const first = questions.levels.length;
  const onLine = columns.splice(first, above.length + below.length);
  const totals = (at: number, row: number): number =>
    sum(TURNS.map((_, turn) => onLine[at * TURNS.length + turn][row]));
  const asks = questions.above.length + questions.below.length;
  const chances = range(asks).map((at) =>
    Float64Array.from({ length: count }, (_, row) => {
      const chance =
        at < questions.above.length
          ? totals(at, row) - (TURNS.length - totals(asks + 1, row))
          : totals(at, row) - totals(asks, row);
      return Math.min(1, Math.max(0, Math.round(1e8 * chance) / 1e8));
    }),
  );
  columns.splice(first, 0, ...chances);
  const names = nameAnswers(questions);
  return columns.map((values, at) => (DIRECTIONS.test(names[at]) ? values.map(wrap) : values));
}
