// The out-of-bag forecasts of the rows that a model learned from, in the order of the data.
import { difference, wrap } from '@forestep/core';
import { forecastsDirections } from '@forestep/daily/directions';
import { openGroup } from '@forestep/daily/models';
import type { Batch, Model, Plan } from '@forestep/runs';
import { columnNamed, type Group, type Roles } from '@forestep/specs';

/** What a group's table said of its rows. A model file holds none of this. */
interface TrainingRows {
  /** Each row's position in the data, if rows were picked. */
  origins?: Float64Array;
  observed: Float64Array;
  /** The forecast whose error was learned. */
  offsets?: Float64Array;
}

/** The value for each row of the data, up to the last one that was used. NaN where a row has none. */
export interface OutOfBag {
  /** The median of the target, as forecast without the row. */
  fitted: Float64Array;
  /** The target less that median. */
  residuals: Float64Array;
}

const trainingRows = new WeakMap<Batch, Map<string, TrainingRows>>();

/** Remembers the groups' rows for as long as the plan's batch is kept, and returns the plan. */
export function noteTrainingRows(plan: Plan, groups: Group[], { target, minus, minusIsVariable }: Roles): Plan {
  const entries = groups.map(({ key, table }): [string, TrainingRows] => {
    const offsets = minus === undefined || minusIsVariable ? undefined : columnNamed(table, minus).values;
    return [JSON.stringify(key), { origins: table.origins, observed: columnNamed(table, target).values, offsets }];
  });
  trainingRows.set(plan.batch, new Map(entries));
  return plan;
}

/** Returns undefined if no group of the model that the batch gave has kept such values. */
export function findOutOfBag(batch: Batch, model: Model): OutOfBag | undefined {
  const known = model.header.groups.flatMap(({ key }, group) => {
    const rows = trainingRows.get(batch)?.get(JSON.stringify(key));
    const medians = rows && openGroup(model, group).fitted;
    // A model of a sample of the rows has fewer values.
    return rows && medians?.length === rows.observed.length ? [{ ...rows, medians }] : [];
  });
  if (known.length === 0) return undefined;
  const length = known.reduce(
    (most, { origins, observed }) => Math.max(most, origins ? Number(origins.at(-1)) + 1 : observed.length),
    0,
  );
  const [fitted, residuals] = [0, 1].map(() => new Float64Array(length).fill(Number.NaN));
  const { lower = Number.NEGATIVE_INFINITY, upper = Number.POSITIVE_INFINITY } = model.header.bounds ?? {};
  for (const { origins, observed, offsets, medians } of known) {
    for (const [row, median] of medians.entries()) {
      const place = origins?.[row] ?? row;
      fitted[place] = Math.min(upper, Math.max(lower, offsets ? difference(median, -offsets[row]) : median));
      residuals[place] = observed[row] - fitted[place];
    }
  }
  return { fitted: forecastsDirections(model.header) ? fitted.map(wrap) : fitted, residuals };
}
