// Which method of a study is best on some rows, and whether that could be chance.
import { groupBy, sum, weightedMean } from '@forestep/core';
import type { Difference, Margin, Scores, StudyGroup, StudyResult } from '@forestep/study';

/** What a group, or all groups together, say about the methods. */
export type Compared = Pick<StudyGroup, 'rows' | 'summary' | 'differences'>;

/** Which method forecasts best, and how surely. */
export interface Verdict {
  /** The method with the lowest CRPS. */
  best: string;
  /** How much higher each other method's CRPS is, the nearest first. */
  leads: (Omit<Difference, 'against'> & {
    /** Whether the lead's interval lies above zero. */
    isSignificant: boolean;
  })[];
}

export function judge({ summary, differences }: Compared): Verdict | undefined {
  const [best] = Object.keys(summary).sort((a, b) => summary[a].crps - summary[b].crps);
  if (best === undefined) return undefined;
  const leads = differences.flatMap(({ method, against, mean, low, high }) => {
    if (against === best) return { method, mean, low, high };
    return method === best ? { method: against, mean: -mean + 0, low: -high + 0, high: -low + 0 } : [];
  });
  return {
    best,
    leads: leads.sort((a, b) => a.mean - b.mean).map((lead) => ({ ...lead, isSignificant: lead.low > 0 })),
  };
}

/** Averaging the groups' intervals takes them to err together, so the result is if anything too wide. */
function poolGroups(groups: StudyGroup[]): Compared {
  const weights = groups.map(({ rows }) => rows);
  const average = (read: (group: StudyGroup) => number): number => weightedMean(groups.map(read), weights);
  const poolScores = (method: string): Scores => ({
    crps: average(({ summary }) => summary[method].crps),
    variables: average(({ summary }) => summary[method].variables),
    intervals: groups[0].summary[method].intervals.map(({ level }, at) => ({
      level,
      coverage: average(({ summary }) => summary[method].intervals[at].coverage),
      width: average(({ summary }) => summary[method].intervals[at].width),
    })),
  });
  return {
    rows: sum(weights),
    summary: Object.fromEntries(Object.keys(groups[0].summary).map((method) => [method, poolScores(method)])),
    differences: groups[0].differences.map((pair, at) => {
      const [mean, low, high] = (['mean', 'low', 'high'] as const).map((field) =>
        average(({ differences }) => differences[at][field]),
      );
      return { ...pair, mean, low, high };
    }),
  };
}

/** A result that stores no margins gets them from its groups. */
export function listMargins({ margins, groups }: StudyResult): Margin[] {
  const columns = Object.keys(groups[0].key);
  if (margins || columns.length < 2) return margins ?? [];
  const scored = groups.filter(({ rows }) => rows > 0);
  return columns.flatMap((column) =>
    [...groupBy(scored, ({ key }) => key[column])].map(([value, own]) => ({ column, value, ...poolGroups(own) })),
  );
}
