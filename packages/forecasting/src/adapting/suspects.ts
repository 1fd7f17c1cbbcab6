// Finds observations that a broken gauge may have made, by the checks that weather services use: a value that repeats, and
// one that is far from the forecast, from the other sites and from the site's own past. Each check adds up evidence over a
// site's consecutive rows. Once that is enough, the whole spell is suspect, for as long as it lasts.
//
// No row's evidence depends on a later row, so a replay knows of a spell just when a daily job would have.
import { distinct, groupBy } from '@forestep/core';
import type { Habit } from '@forestep/model';
import { DAY, type Dated, inOrder } from './rows.js';
import { placeObservation, spreadOf } from './sketch.js';

export interface Observation extends Dated {
  /** The target's value. */
  observed: number;
  habit?: Habit;
  /** Its instrument, where one `site` has several. */
  gauge?: string;
}

/** Consecutive suspect rows of one site. */
export interface Spell<Row = Observation> {
  kind: 'stuck' | 'off';
  rows: Row[];
  /** The time of the row that made it suspect. */
  knownAt: number;
  /** Its evidence, as a multiple of what makes a spell suspect. */
  strength: number;
}

/**
 * A repeat's evidence is the logarithm of how unlikely it was, less `allowance`, so that a dry spell or a calm which was
 * forecast has none. A lower `bar` finds a stuck gauge sooner, and takes more chance repeats for one.
 */
const STUCK = { bar: 9, allowance: 0.2 };
/** The chance of a repeat that the forecast does not explain: before a site has shown its own, in so many rows, and at least. */
const REPEATS = { guess: 0.2, rows: 10, least: 0.05 };
/** An error's evidence is its size beyond `allowance`, in spreads. A smaller one is a bias for the correction to follow. */
const OFF = { bar: 4, allowance: 2.5 };
/** Sites that share their weather differ by less than a spread. Their errors count in that scatter, but in no less than this. */
const LEAST_SCATTER = 0.7;
/** The other sites excuse an error of at most so many spreads. Beyond that they are all wrong, as in a file in kelvin. */
const MOST_SHARED = 8;
/** A site's own bias is its mean error over about so many rows. */
const BIAS_ROWS = 15;
/** Rows that are closer than this tell nearly the same, and count in proportion. */
const APART = DAY / 4;

/** The rows that speak against a site so far. */
class Case<Row extends Observation> {
  rows: Row[] = [];
  evidence = 0;
  spell?: Spell<Row>;

  constructor(
    private readonly kind: Spell['kind'],
    private readonly bar: number,
    private readonly found: Spell<Row>[],
  ) {}

  add(row: Row, evidence: number): void {
    const { kind, rows } = this;
    rows.push(row);
    this.evidence += evidence;
    if (!this.spell && this.evidence >= this.bar) {
      this.spell = { kind, rows, knownAt: row.time, strength: 1 };
      this.found.push(this.spell);
    }
    if (this.spell) this.spell.strength = Math.max(this.spell.strength, this.evidence / this.bar);
  }

  close(): void {
    [this.rows, this.evidence, this.spell] = [[], 0, undefined];
  }
}

/** Returns what lies nearest to 0 between these. */
function nearestToZero(...values: number[]): number {
  return Math.max(0, Math.min(...values)) + Math.min(0, Math.max(...values));
}

type Repeats = Record<'rows' | 'repeats', number>;

function estimateRate(own: Repeats | undefined, guess: number): number {
  return own ? (own.repeats + guess * REPEATS.rows) / (own.rows + REPEATS.rows) : guess;
}

interface Placed<Row> {
  row: Row;
  /** The error in spreads, and the chance that the forecast gave to just this observation. */
  error: number;
  chance: number;
}

/** The error that the sites of one time have in common, and the usual distance from that. */
type Network = Record<'shared' | 'scatter', number>;

class Gauge<Row extends Observation> {
  private last?: Row;
  private readonly stuck: Case<Row>;
  private readonly off: Case<Row>;
  /** How often the sound rows so far were repeated: all of them, and each value that has ever been. */
  private readonly seen: Repeats = { rows: 0, repeats: 0 };
  private readonly byValue = new Map<number, Repeats>();
  private bias = 0;
  /** The sum of the errors in the case `off`. */
  private total = 0;

  constructor(found: Spell<Row>[]) {
    this.stuck = new Case('stuck', STUCK.bar, found);
    this.off = new Case('off', OFF.bar, found);
  }

  read(placed: Placed<Row>, network: Network): void {
    const weight = Math.min(1, (placed.row.time - (this.last?.time ?? Number.NEGATIVE_INFINITY)) / APART);
    this.checkRepeat(placed, weight);
    // Rows of one time are those of sites that nothing names.
    this.checkError(placed, weight || 1, network);
    this.last = placed.row;
  }

  private count(value: number, run: Row[]): void {
    // A row that is given twice is no repeat.
    const rows = run.filter(({ time }, at) => time !== run[at - 1]?.time).length;
    if (rows > 1 && !this.byValue.has(value)) this.byValue.set(value, { rows: 0, repeats: 0 });
    for (const own of distinct([this.seen, this.byValue.get(value)])) {
      own.rows += rows;
      own.repeats += rows - 1;
    }
  }

  private checkRepeat({ row, chance }: Placed<Row>, weight: number): void {
    const { stuck, seen, byValue, last } = this;
    if (row.observed !== last?.observed) {
      if (last && !stuck.spell && last.observed !== last.habit?.value) this.count(last.observed, stuck.rows);
      stuck.close();
      stuck.add(row, 0);
      return;
    }
    const learned = estimateRate(byValue.get(row.observed), estimateRate(seen, REPEATS.guess));
    const usual = row.observed === row.habit?.value ? row.habit.persistence : learned;
    const lasting = Math.max(REPEATS.least, usual);
    stuck.add(row, weight * Math.max(0, -Math.log(lasting + (1 - lasting) * chance) - STUCK.allowance));
  }

  private checkError({ row, error }: Placed<Row>, weight: number, { shared, scatter }: Network): void {
    const { off } = this;
    const own = error - shared;
    const unexplained = nearestToZero(error, own, own - this.bias) / scatter;
    const { allowance } = OFF;
    const weigh = (size: number): number => (size - allowance) * (size > allowance + OFF.bar ? 1 : weight);
    const alike = Math.sign(this.total) * unexplained;
    // A spell ends with the first row that is nearer to a sound one than to its own.
    const goesOn = off.spell
      ? alike > Math.min(2 * allowance, Math.abs(this.total) / off.rows.length / 2)
      : off.evidence + weigh(alike) > 0;
    if (!goesOn) {
      off.close();
      this.total = 0;
    }
    if (goesOn || Math.abs(unexplained) > allowance) {
      off.add(row, weigh(goesOn ? alike : Math.abs(unexplained)));
      this.total += unexplained;
    } else if (!this.stuck.spell) this.bias += (weight * (own - this.bias)) / BIAS_ROWS;
  }
}

/**
 * Returns the error that most sites of one time share, where the forecast has a vote too. Equal observations may be those of
 * one gauge at several lead times, and count once.
 */
function findShared(placed: Placed<Observation>[]): number | undefined {
  if (placed.length === 1) return undefined;
  const errors = [0, ...new Map(placed.map(({ row, error }) => [row.observed, error])).values()].sort((a, b) => a - b);
  if (errors.length < 3) return undefined;
  const middle = nearestToZero(errors[(errors.length - 1) >> 1], errors[errors.length >> 1]);
  return Math.max(-MOST_SHARED, Math.min(MOST_SHARED, middle));
}

/** Returns the suspect spells, in the order in which they become known. A row may be in one of each kind. */
export function findSpells<Row extends Observation>(rows: Row[]): Spell<Row>[] {
  const found: Spell<Row>[] = [];
  const gauges = new Map<string, Gauge<Row>>();
  /** Each model's mean spread so far. A forecast that is almost sure, as of a dry day, would make any error huge. */
  const spreads = new Map<string, { mean: number; count: number }>();
  const squares = { total: BIAS_ROWS, count: BIAS_ROWS };
  function place(row: Row): Placed<Row> {
    const [spread, usual] = [spreadOf(row.sketch), spreads.get(row.model) ?? { mean: 0, count: 0 }];
    usual.mean += (spread - usual.mean) / ++usual.count;
    spreads.set(row.model, usual);
    return { row, ...placeObservation(row.sketch, usual.mean) };
  }
  const known = rows.filter(({ time, observed, sketch }) => Number.isFinite(time + observed + spreadOf(sketch)));
  for (const own of groupBy(known.sort(inOrder), ({ time }) => time).values()) {
    const placed = own.map(place);
    const shared = findShared(placed);
    // A broken gauge must not widen the scatter much.
    for (const { error } of shared === undefined ? [] : placed) {
      squares.total += Math.min(4, (error - (shared as number)) ** 2);
      squares.count++;
    }
    const scatter = shared === undefined ? 1 : Math.max(LEAST_SCATTER, Math.sqrt(squares.total / squares.count));
    for (const each of placed) {
      const name = each.row.gauge ?? each.row.site;
      const gauge = gauges.get(name) ?? new Gauge(found);
      gauges.set(name, gauge);
      gauge.read(each, { shared: shared ?? 0, scatter });
    }
  }
  return found;
}

/** Gives each suspect row its spell. To be stuck says more than to be off. */
export function assignSpells<Row>(spells: Spell<Row>[]): Map<Row, Spell<Row>> {
  const stuckLast = spells.toSorted((a, b) => Number(a.kind === 'stuck') - Number(b.kind === 'stuck'));
  return new Map(stuckLast.flatMap((spell) => spell.rows.map((row) => [row, spell] as const)));
}
