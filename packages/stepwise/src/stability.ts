// Repeats a selection on random halves of the rows, to show which choices are firm and which are a toss-up.
import { byName, mean, type Procedure, range, together } from '@forestep/core';
import { methodOf } from './methods/index.js';
import type { Stability } from './result.js';
import type { SelectionSpec } from './spec.js';
import type { SelectionTask } from './tasks.js';

/** B stands in for A if it is chosen this much more often where A is not. */
const LEAST_CONTRAST = 0.5;

function summarizeStability(selections: string[][]): Stability {
  const share = (name: string, among: string[][]): number =>
    mean(among.map((selected) => Number(selected.includes(name))));
  const frequencies = [...new Set(selections.flat())]
    .map((name) => ({ name, share: share(name, selections) }))
    .sort((a, b) => b.share - a.share || byName(a.name, b.name));
  const standIns = frequencies.flatMap(({ name }, index) => {
    const [present, absent] = [true, false].map((has) =>
      selections.filter((selected) => selected.includes(name) === has),
    );
    return frequencies.slice(index + 1).flatMap((other) => {
      const times = absent.filter((selected) => selected.includes(other.name)).length;
      return times > 1 && times / absent.length - share(other.name, present) >= LEAST_CONTRAST
        ? { name, by: other.name, times }
        : [];
    });
  });
  return { repeats: selections.length, frequencies, standIns };
}

export function* checkStability(spec: SelectionSpec, repeats: number): Procedure<SelectionTask, Stability> {
  const method = methodOf(spec.settings);
  const halves = range(repeats).map((half) => ({
    ...spec,
    // The screen ranks identical twins by their order, so they take turns to come first.
    candidates: half % 2 === 1 && method.name === 'boosted' ? spec.candidates.toReversed() : spec.candidates,
    frame: { ...spec.frame, rows: spec.frame.rows >> 1, half },
  }));
  const procedure = together(halves.map((half) => method.select(half)));
  for (let next = procedure.next(); ; ) {
    if (next.done) return summarizeStability(next.value.map(({ selection }) => selection.selected));
    next = procedure.next(
      yield {
        title: `stability, ${next.value.title}`,
        tasks: next.value.tasks.map((task) => ({ ...task, candidate: undefined })),
      },
    );
  }
}
