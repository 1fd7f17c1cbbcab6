/** Keeps the answers to the last few questions. One that failed is asked again. */
export class Recent<Value> {
  private readonly known = new Map<string, { at: number; value: Promise<Value> }>();

  constructor(
    private readonly most: number,
    private readonly freshMs = Number.POSITIVE_INFINITY,
  ) {}

  get(key: string, make: () => Promise<Value>): Promise<Value> {
    const { known } = this;
    const found = known.get(key);
    const entry = found && Date.now() - found.at <= this.freshMs ? found : { at: Date.now(), value: make() };
    if (entry !== found) entry.value.catch(() => known.get(key) === entry && known.delete(key));
    known.delete(key);
    known.set(key, entry);
    if (known.size > this.most) known.delete(known.keys().next().value as string);
    return entry.value;
  }
}
