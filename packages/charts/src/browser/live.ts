// The script of the dashboard. It asks for the changed parts of its page again and again. A stream would hold one of
// the six connections that a browser allows for all its tabs, and would not come back after a proxy's error.
import { duration } from '@forestep/core';
import { html } from '../html.js';
import { describeFailure, offerActions } from './acting.js';
import { offerChoosing } from './choosing.js';
import { filterListings, offerListings } from './listings.js';
import { keepFocus, patch } from './patching.js';
import { offerSaving } from './saving.js';

/** What /api/parts answers. */
export interface Update {
  /** The markup of each part that has changed, by its element's id. */
  parts: Record<string, string>;
  /** What to send with the next request. */
  seen: string;
  /** Whether Redis takes changes. */
  isWritable: boolean;
  /** The page's title. It is empty for a page without parts. */
  title: string;
  /** Why Redis gave nothing new. */
  outage?: string;
}

const POLL_MS = 700;
/** A hidden tab asks too, so that it does not keep its data after a sign-out. */
const HIDDEN_POLL_MS = 5000;
const PATIENCE_MS = 20_000;
/** A page that has had no news for this long says so, whatever the reason. */
const STALE_MS = 4000;
const GROUP_SEARCH = 'input[name=group]';

const notice = document.getElementById('notice') as HTMLElement;
let seen = notice.dataset.seen ?? '';
let outage: string | undefined;
let isWritable = true;
let freshAt = Date.now();
let pressedAt = Number.NEGATIVE_INFINITY;

function tell(): void {
  const age = Date.now() - freshAt;
  const isStale = outage !== undefined || (age > STALE_MS && !document.hidden);
  // A screen reader would say every second aloud.
  const staleness = html`${outage} This page is <span aria-live="off">${duration(age / 1000)}</span> old, and keeps trying.`;
  const texts = [describeFailure(isWritable && !isStale), isStale && staleness.markup];
  document.body.toggleAttribute('data-stale', isStale);
  patch(notice, texts.filter(Boolean).join(' '));
}

/** The address holds the search for groups, so that it outlasts the run's end, a reload and Back. */
function restoreGroupSearch(): void {
  const box = document.querySelector<HTMLInputElement>(GROUP_SEARCH);
  const query = new URLSearchParams(location.search).get('group') ?? '';
  if (!box || box.value === query) return;
  box.value = query;
  filterListings();
}

async function refresh(): Promise<void> {
  const address = `${notice.dataset.parts}${encodeURIComponent(location.search)}&seen=${seen}`;
  const response = await fetch(address, { signal: AbortSignal.timeout(PATIENCE_MS) });
  if (response.status === 401) {
    document.body.replaceChildren();
    return location.reload();
  }
  if (!response.ok) throw new Error(response.statusText);
  const update: Update = await response.json();
  ({ outage, isWritable } = update);
  // Whatever moved under a pressed button would lose its click.
  if (performance.now() - pressedAt < PATIENCE_MS) return undefined;
  keepFocus(() => {
    for (const [id, markup] of Object.entries(update.parts)) patch(document.getElementById(id) as HTMLElement, markup);
    restoreGroupSearch();
  });
  ({ seen } = update);
  if (outage !== undefined) return undefined;
  freshAt = Date.now();
  if (update.title) document.title = `${update.title} · forestep`;
  return undefined;
}

async function follow(): Promise<void> {
  for (let askedAt = Date.now(); notice.isConnected; ) {
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    if (document.hidden && Date.now() - askedAt < HIDDEN_POLL_MS) continue;
    askedAt = Date.now();
    await refresh().catch(() => {
      outage = 'The dashboard is away.';
    });
    tell();
  }
}

offerSaving();
offerListings();
offerChoosing();
offerActions(tell);
restoreGroupSearch();
document.addEventListener('input', ({ target }) => {
  if (target instanceof HTMLInputElement && target.matches(GROUP_SEARCH))
    history.replaceState(null, '', `?${new URLSearchParams({ group: target.value })}`);
});
addEventListener('pointerdown', ({ button }) => {
  if (button === 0) pressedAt = performance.now();
});
for (const type of ['pointerup', 'pointercancel', 'blur'])
  addEventListener(type, () => {
    pressedAt = Number.NEGATIVE_INFINITY;
  });
setInterval(tell, 1000);
void follow();
