// Parquet has no type for a duration. Arrow, and so pandas and polars, write whole numbers, and put the unit into a copy of
// their own schema, which is a FlatBuffer.

const DURATION_TYPE = 18;
/** An hour has this many seconds, milliseconds, microseconds and nanoseconds. */
const PER_HOUR = [3600, 3.6e6, 3.6e9, 3.6e12];

/** Says, for each column of durations, how many of its units make an hour. */
export function findDurations(base64: string): Map<string, number> {
  const bytes = Buffer.from(base64, 'base64');
  const follow = (at: number): number => at + bytes.readUInt32LE(at);
  /** Returns the position of a table's field, or 0 if the field has its default. */
  function fieldAt(table: number, index: number): number {
    const layout = table - bytes.readInt32LE(table);
    const offset = 4 + 2 * index < bytes.readUInt16LE(layout) ? bytes.readUInt16LE(layout + 4 + 2 * index) : 0;
    return offset && table + offset;
  }
  const message = follow(bytes.readInt32LE(0) === -1 ? 8 : 4);
  const fields = follow(fieldAt(follow(fieldAt(message, 2)), 1));
  const durations = new Map<string, number>();
  for (let index = 0; index < bytes.readUInt32LE(fields); index++) {
    const field = follow(fields + 4 + 4 * index);
    if (bytes[fieldAt(field, 2)] !== DURATION_TYPE) continue;
    const [name, unit] = [follow(fieldAt(field, 0)), fieldAt(follow(fieldAt(field, 3)), 0)];
    durations.set(
      bytes.toString('utf8', name + 4, name + 4 + bytes.readUInt32LE(name)),
      PER_HOUR[unit ? bytes.readInt16LE(unit) : 1],
    );
  }
  return durations;
}
