/**
 * Returns the items whose text has the query as a whole phrase, so that "station 1" does not bring station 12. If there
 * are none, it returns those that have each word whole, and failing that anywhere.
 */
export function findMatches<Item>(items: Item[], textOf: (item: Item) => string, query: string): Item[] {
  const space = (text: string): string => ` ${text.normalize().toLowerCase()} `.replace(/[\s,:*]+/g, ' ');
  const [phrase, texts] = [space(query), items.map((item) => space(textOf(item)))];
  const words = phrase.trim().split(' ');
  const found = [[phrase], words.map(space), words].map((parts) =>
    items.filter((_, at) => parts.every((part) => texts[at].includes(part))),
  );
  return found.find(({ length }) => length > 0) ?? [];
}
