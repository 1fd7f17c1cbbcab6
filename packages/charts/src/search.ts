/**
 * Returns the items whose text has the query as a whole phrase, so that "station 1" does not bring station 12. If there
 * are none, it returns those that have every word anywhere.
 */
export function findMatches<Item>(items: Item[], textOf: (item: Item) => string, query: string): Item[] {
  const words = query
    .toLowerCase()
    .split(/[\s,]+/)
    .filter(Boolean);
  const loose = items.filter((item) => words.every((word) => textOf(item).toLowerCase().includes(word)));
  const spaced = (item: Item): string =>
    ` ${textOf(item)
      .toLowerCase()
      .replace(/[\s,*]+/g, ' ')} `;
  const exact = loose.filter((item) => spaced(item).includes(` ${words.join(' ')} `));
  return words.length > 0 && exact.length > 0 ? exact : loose;
}
