// On the search's rows, a faint variable passes or fails by chance, and so may its twin in its place. Where the table has many
// more, the choice is reviewed on those. The screen decides there: its noise falls with the rows, whereas a score hardly
// feels a faint variable on any number. So many rows also show all that the quick model has missed of a member, in each of
// that one's twins. The screen therefore looks only at the part of a candidate that the set does not explain.
import { both, type Procedure, together } from '@forestep/core';
import { type Search, thin } from '../methods/boosted-designs.js';
import type { LateEntry, Step } from '../result.js';
import { gatherRows, joinRows } from '../slabs.js';
import type { Candidate, SelectionSpec } from '../spec.js';
import type { SelectionTask } from '../tasks.js';
import { findError, scoreSet, screenCandidates } from './sets.js';
import { checkEntrant } from './steps.js';

const TOPIC = 'reviewing';
/** Each set that is screened takes a quick model on so many rows. More would add time in proportion, and little else. */
const REVIEW_ROWS = 100_000;
const RUNNERS_UP = 24;
const MOST_CHANGES = 8;
/** The screen sees about a quarter of what a variable adds through interactions. A newcomer needs this share of `within` there. */
const SEEN_BY_SCREEN = 0.1;
/** The members in doubt: at most so many, each worth less than this share of the risk on the search's rows. */
const DOUBTFUL = { members: 4, worth: 0.05 };
/** A twin takes a member's place if it gains this many times as much, and if that member takes this share of its gain away. */
const BETTER_TWIN = { lead: 1.1, shared: 0.5 };

export interface Proved extends LateEntry {
  candidate: Candidate;
  /** Its tests, on the rows on which it proved itself. */
  p?: number;
  binomial?: Step['binomial'];
}

export interface Review {
  members: Candidate[];
  proved: Proved[];
  reviewRows?: number;
}

/** Returns the spec on the review's rows, with these as its candidates. */
function* enlarge(spec: SelectionSpec, shortlist: Candidate[]): Procedure<SelectionTask, SelectionSpec> {
  const { frame, start, about } = spec;
  if (frame.rows >= REVIEW_ROWS) return thin({ ...spec, candidates: shortlist }, REVIEW_ROWS);
  const draws = [{ share: REVIEW_ROWS / about.rows.used }];
  const joined = yield* joinRows(
    yield* gatherRows(spec, [...start, ...shortlist], { draws, topic: "the review's rows" }),
    [0],
  );
  return { ...joined, start: joined.start.slice(0, start.length), candidates: joined.start.slice(start.length) };
}

/** A member in doubt, and whether the search's rows show any worth of it. */
interface Doubt {
  member: Candidate;
  hasWorth: boolean;
}

function* listDoubts(search: Search, members: Candidate[]): Procedure<SelectionTask, Doubt[]> {
  const own = members.slice(search.start.length);
  const sets = [members, ...own.map((leaver) => members.filter((member) => member !== leaver))];
  const [whole, ...scores] = yield* together(sets.map((set) => scoreSet(search, set, TOPIC)));
  return own
    .map((member, at) => ({ member, loss: scores[at].risk - whole.risk, noise: findError(scores[at], whole) }))
    .filter(({ loss }) => loss < DOUBTFUL.worth * Math.abs(whole.risk))
    .sort((a, b) => a.loss - b.loss)
    .slice(0, DOUBTFUL.members)
    .map(({ member, loss, noise }) => ({ member, hasWorth: loss > 2 * noise }));
}

function rank(gains: Map<Candidate, number>): [Candidate, number][] {
  return [...gains].sort((a, b) => b[1] - a[1]);
}

/** A member that leaves, a candidate that enters, or both. */
interface Change {
  leaver?: Candidate;
  entrant?: Candidate;
}

function* findChange(
  wider: Search,
  set: Candidate[],
  doubts: Doubt[],
  mayAdd: boolean,
): Procedure<SelectionTask, Change> {
  const [gains, withouts] = yield* both(
    screenCandidates(wider, set, TOPIC),
    together(
      doubts.map(({ member }) =>
        screenCandidates(
          wider,
          set.filter((own) => own !== member),
          TOPIC,
        ),
      ),
    ),
  );
  const least = SEEN_BY_SCREEN * (Number(wider.settings.within) || 0.01);
  for (const [at, { member, hasWorth }] of doubts.entries()) {
    const own = withouts[at].get(member) as number;
    const twin = rank(withouts[at]).find(([other, gain]) => (gains.get(other) ?? gain) < BETTER_TWIN.shared * gain);
    if (twin && twin[1] > Math.max(least, BETTER_TWIN.lead * own)) return { leaver: member, entrant: twin[0] };
    if (!hasWorth && own < least / 2) return { leaver: member };
  }
  const [[entrant, gain] = [undefined, 0]] = rank(gains);
  return mayAdd && gain >= least ? { entrant } : {};
}

/** The rows and the candidates of a review, and the members in doubt. */
export interface Shortlist {
  wider: Search;
  doubtful: Doubt[];
}

/** `search` is the `spec` on fewer rows. Returns nothing where those are nearly as many as a review's. */
export function* prepareReview(
  spec: SelectionSpec,
  search: Search,
  members: Candidate[],
): Procedure<SelectionTask, Shortlist | undefined> {
  if (search.frame.rows >= REVIEW_ROWS / 2) return undefined;
  const [gains, doubtful] = yield* both(screenCandidates(search, members, TOPIC), listDoubts(search, members));
  // The twins of a member gain only in its absence.
  const withouts = yield* together(
    doubtful.map(({ member }) =>
      screenCandidates(
        search,
        members.filter((own) => own !== member),
        TOPIC,
      ),
    ),
  );
  const best = [gains, ...withouts].flatMap((own, at) =>
    rank(own).slice(0, at === 0 ? RUNNERS_UP : RUNNERS_UP / DOUBTFUL.members),
  );
  const shortlist = new Set([...members.slice(spec.start.length), ...best.map(([candidate]) => candidate)]);
  const enlarged = yield* enlarge(spec, [...shortlist]);
  return { wider: { ...enlarged, scale: search.scale, topic: TOPIC, screensApart: true }, doubtful };
}

/** The set grows to at most `most` members. */
export function* reviewChoice(
  search: Search,
  members: Candidate[],
  shortlist: Shortlist | undefined,
  most: number,
): Procedure<SelectionTask, Review> {
  if (!shortlist) return { members, proved: [] };
  const { wider, doubtful } = shortlist;
  const [inWider, inSearch] = [wider, search].map(
    ({ start, candidates }) =>
      (candidate: Candidate) =>
        [...start, ...candidates].find(({ name }) => name === candidate.name) as Candidate,
  );
  let [set, doubts] = [members.map(inWider), doubtful.map((doubt) => ({ ...doubt, member: inWider(doubt.member) }))];
  const proved: Proved[] = [];
  for (let changes = 0; changes < MOST_CHANGES; changes++) {
    const { leaver, entrant } = yield* findChange(wider, set, doubts, set.length < most);
    const others = set.filter((member) => member !== leaver);
    if (entrant) {
      // An entrant nearly always passes, so the next turn's screen is asked for at once.
      const [{ p, gain }] = yield* both(
        checkEntrant(wider, others, entrant, { title: TOPIC, contestants: search.candidates.length }),
        screenCandidates(wider, [...others, entrant], TOPIC),
      );
      if (p >= search.settings.alpha) break;
      proved.push({
        candidate: inSearch(entrant),
        variable: entrant.name,
        by: 'review',
        rows: wider.frame.rows,
        gain,
        p,
      });
    } else if (!leaver) break;
    set = entrant ? [...others, entrant] : others;
    // Additions come only once no member is in doubt any more.
    doubts = leaver ? doubts.filter(({ member }) => member !== leaver) : [];
  }
  return { members: set.map(inSearch), proved, reviewRows: wider.frame.rows };
}
