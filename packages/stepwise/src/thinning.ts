import { isHonest, type Settings } from './settings.js';
import type { SelectionSpec } from './spec.js';

/** Returns the most rows that the search for variables uses. Lifting either cap lifts this one. */
export function searchRows(settings: Settings): number {
  const { maxSample = Number.POSITIVE_INFINITY, scoreRows = Number.POSITIVE_INFINITY } = settings;
  return isHonest(settings) ? Number.POSITIVE_INFINITY : Math.max(100_000, 10 * maxSample, 5 * scoreRows);
}

/** Returns the most rows that the final model of a selection uses. */
export function modelRows(settings: Settings): number {
  return 3 * searchRows(settings);
}

/**
 * Returns the spec on the rows that the search uses. Its trees draw few rows each, so more would only cost time and
 * memory.
 */
export function forSearch(spec: SelectionSpec): SelectionSpec {
  const rows = searchRows(spec.settings);
  return spec.frame.rows > rows ? { ...spec, frame: { ...spec.frame, rows, thinned: true } } : spec;
}
