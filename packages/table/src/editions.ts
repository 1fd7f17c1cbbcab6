// The rules of reading improve from release to release. A model or a folder goes on with the edition that made it, so
// that its columns keep their meaning.

/**
 * Edition 1 leaves lead times in their stored units. Edition 2 drops censored values and traces, keeps every spelling
 * of a level, and leaves times of day as counts. Edition 3 passes over the notes of pandas and most categories, takes
 * most rows of numbers as data, and knows no colon for a gap.
 */
export type Edition = 1 | 2 | 3 | 4;

export const EDITION = 4;

export function isEdition(least: Edition, { edition = EDITION }: { edition?: Edition }): boolean {
  return edition >= least;
}
