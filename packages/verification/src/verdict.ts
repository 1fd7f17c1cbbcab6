// Whether a model still holds up. A fault is a departure that chance, a run of bad days and the training years do not
// explain. The rows of each fault are set aside before the next is sought, so one cause is told once, with one date.
import { groupBy, quantileOfSorted, sum } from '@forestep/core';
import type { GroupKey } from '@forestep/table';
import { BIAS, type Check, CLIMATE, COVERAGE, LOSS, RAW } from './checks.js';
import type { Fault, Verdict } from './faults.js';
import { type Company, dateOf, dayOf, examine, type Finding, listDays } from './findings.js';
import { findBrokenSpells } from './gauges.js';
import type { ScoredRow } from './rows.js';

/** Fewer rows or days cannot show that there is no fault. */
const ENOUGH = { rows: 20, days: 10 };
/** It takes this many gauges to say which side has changed. */
const WITNESSES = 3;
/** So many stretches of one kind are sought in a series. */
const MOST_STRETCHES = 5;

const isSure = ({ sureness }: Finding): boolean => sureness > 1;
const toFault = ({ kind, value, since, until, cause }: Finding): Fault => ({ kind, value, since, until, cause });

/** Says whether the loss of some rows, such as one month of `among`, is surely above the model's risk. */
export function hasHigherLoss(rows: ScoredRow[], among: number): boolean {
  return (examine(rows, LOSS, { among })?.sureness ?? 0) > 1;
}

/** Equal observations of one time may be one gauge at several lead times. */
function countGauges(rows: ScoredRow[]): number {
  const counts = [...groupBy(rows, ({ time }) => time)].map(([time, own]) =>
    Number.isFinite(time) ? new Set(own.map(({ observed }) => observed)).size : 1,
  );
  return quantileOfSorted(
    counts.sort((a, b) => a - b),
    0.75,
  );
}

/** A suspect row is no witness. */
function compareWithOthers(all: ScoredRow[]): Company['others'] {
  const days = groupBy(all, dayOf);
  const known = new Map<string, [total: number, count: number]>();
  function addUp(check: Check, rows: ScoredRow[]): [total: number, count: number] {
    const values = rows.flatMap((row) => (row.spell ? [] : check.excess(row))).filter((value) => !Number.isNaN(value));
    return [sum(values), values.length];
  }
  return (check, rows) => {
    const key = `${check.kind} ${dayOf(rows[0])}`;
    const [total, count] = known.get(key) ?? addUp(check, days.get(dayOf(rows[0])) ?? []);
    known.set(key, [total, count]);
    const own = addUp(check, rows);
    return count > own[1] ? (total - own[0]) / (count - own[1]) : undefined;
  };
}

class Inquiry {
  private readonly explained = new Set<ScoredRow>();

  left(rows: ScoredRow[]): ScoredRow[] {
    return rows.filter((row) => !this.explained.has(row));
  }

  accept(findings: Finding[]): Finding[] {
    for (const { rows } of findings) for (const row of rows) this.explained.add(row);
    return findings;
  }

  examine(rows: ScoredRow[], checks: Check[], company: Company): Finding[] {
    const left = this.left(rows);
    return checks.flatMap((check) => examine(left, check, company) ?? []);
  }

  findStretches(rows: ScoredRow[], checks: Check[], company: Company): Finding[] {
    const found: Finding[] = [];
    while (found.length < MOST_STRETCHES) {
      const [surest] = this.examine(rows, checks, company).sort((a, b) => b.sureness - a.sureness);
      if (!surest || !isSure(surest)) break;
      found.push(...this.accept([this.closeEnds(surest, rows)]));
    }
    return found;
  }

  /** A fault that reaches an end of the rows that are left does not reach that of them all, if another lies beyond. */
  private closeEnds(finding: Finding, all: ScoredRow[]): Finding {
    const [own, whole] = [listDays(finding.rows), listDays(all)];
    if (!whole.isDated || !own.isDated) return finding;
    const [since, until] = [0, -1].map((end) => {
      const [row, outermost] = [own, whole].map(({ days }) => (days.at(end) as ScoredRow[])[0]);
      return dayOf(row) === dayOf(outermost) ? undefined : dateOf(row);
    });
    return { ...finding, since, until };
  }
}

type Site = { key: GroupKey; rows: ScoredRow[] };

/** Where sites share a model, its risk and its climate are not theirs, so `arePooled` judges them without those. */
export function judge(rows: ScoredRow[], sites: Site[], arePooled: boolean): Omit<Verdict, 'silent'> {
  const inquiry = new Inquiry();
  const several = sites.length > 1 ? sites : [];
  const among = several.length;
  const ofSites = several.map((site) => inquiry.accept(findBrokenSpells(site.rows, among)));
  const ofAll = among > 0 ? [] : inquiry.accept(findBrokenSpells(rows, 1));
  const canTell = among > 0 && countGauges(rows) >= WITNESSES;
  const blame =
    (cause: Fault['cause']) =>
    (finding: Finding): Finding => {
      // What was there from the start may be a site that the model does not suit, unless the checks doubt it too.
      const isOdd =
        finding.since || finding.until || 2 * finding.rows.filter(({ spell }) => spell).length > finding.rows.length;
      return canTell && (cause === 'model' || isOdd) ? { ...finding, cause } : finding;
    };
  for (const checks of [BIAS, COVERAGE]) {
    const company = { among, isPooled: arePooled, others: compareWithOthers(inquiry.left(rows)) };
    for (const [at, site] of several.entries())
      ofSites[at].push(...inquiry.findStretches(site.rows, checks, company).map(blame('observations')));
    ofAll.push(...inquiry.findStretches(rows, checks, { among: 1 }).map(blame('model')));
  }
  const scores = [CLIMATE, RAW, LOSS];
  for (const [at, site] of several.entries())
    ofSites[at].push(...inquiry.examine(site.rows, arePooled ? [RAW] : scores, { among }).filter(isSure));
  ofAll.push(...inquiry.examine(rows, scores, { among: 1 }).filter(isSure));

  const surest = (findings: Finding[]): number => Math.max(...findings.map(({ sureness }) => sureness));
  const failing = sites
    .map(({ key }, at) => ({ key, faults: ofSites[at] ?? ofAll }))
    .filter(({ faults }) => faults.length > 0)
    .sort((a, b) => surest(b.faults) - surest(a.faults))
    .map(({ key, faults }) => ({ key, faults: faults.map(toFault) }));
  if (ofAll.length > 0 || failing.length > 0) return { state: 'worse', faults: ofAll.map(toFault), sites: failing };
  if (rows.length < ENOUGH.rows || listDays(rows).days.length < ENOUGH.days)
    return { state: 'too few', faults: [], sites: [] };
  const poor = inquiry.examine(rows, [...BIAS, ...COVERAGE, ...scores], { among: 1 }).filter((own) => own.looksPoor);
  return { state: poor.length > 0 ? 'unsure' : 'holds', faults: poor.map(toFault), sites: [] };
}
