import { adviseCalendar } from '@forestep/features';
import { isEdition } from '@forestep/table';
import type { Group } from './groups.js';
import { computeResponse } from './response.js';
import type { Roles } from './roles.js';

const GROUPS_JUDGED = 10;

/** Returns what a selection says if it finds nothing, where the response follows a clock that it was not given. */
export function adviseClock(groups: Group[], roles: Roles): string | undefined {
  const [{ table }] = groups;
  const dates = table.columns.filter(({ type, doubt }) => type === 'date' && !doubt).map(({ name }) => name);
  const time = roles.time ?? dates[0];
  if (!isEdition(3, table) || !dates.includes(time) || roles.candidates.length === 0) return undefined;
  const stride = Math.ceil(groups.length / GROUPS_JUDGED);
  const series = groups
    .filter((_, at) => at % stride === 0)
    .map(({ table: own }) => ({
      times: own.columns.find(({ name }) => name === time)?.values as Float64Array,
      response: computeResponse(own, roles),
    }));
  return adviseCalendar(time, series);
}
