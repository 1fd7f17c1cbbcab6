// The script of the dashboard. It asks for the changed parts of its page again and again. A stream would hold one of
// the six connections that a browser allows for all its tabs, and would not come back after a proxy's error.
import { offerChoosing } from './choosing.js';
import { onClick } from './dom.js';
import { offerListings } from './listings.js';
import { patch } from './patching.js';
import { offerSaving } from './saving.js';

/** What /api/parts answers. */
export interface Update {
  /** The markup of each part that has changed, by its element's id. */
  parts: Record<string, string>;
  /** What to send with the next request. */
  seen: string;
  /** Whether Redis takes changes. */
  isWritable: boolean;
}

const POLL_MS = 700;
const PATIENCE_MS = 20_000;
/** The failure of an action stays at least this long, and then until the cluster takes changes. */
const READING_MS = 6000;
const SIGNED_OUT = 'You are signed out. Reload the page to sign in.';

const notice = document.getElementById('notice') as HTMLElement;
let seen = notice.dataset.seen ?? '';
let failure: { text: string; at: number } | undefined;
let outage = '';
let pressedAt = Number.NEGATIVE_INFINITY;

function tell(): void {
  const text = [failure?.text, outage].filter(Boolean).join(' ');
  if (notice.textContent !== text) notice.textContent = text;
}

async function refresh(address: string): Promise<void> {
  const response = await fetch(`${address}&seen=${seen}`, { signal: AbortSignal.timeout(PATIENCE_MS) });
  if (response.status === 401) {
    outage = SIGNED_OUT;
    return;
  }
  if (!response.ok) throw new Error(response.statusText);
  const update: Update = await response.json();
  outage = '';
  if (failure && update.isWritable && performance.now() - failure.at > READING_MS) failure = undefined;
  // Whatever moved under a pressed button would lose its click.
  if (performance.now() - pressedAt < PATIENCE_MS) return;
  for (const [id, markup] of Object.entries(update.parts)) {
    const template = Object.assign(document.createElement('template'), { innerHTML: markup });
    patch(document.getElementById(id) as HTMLElement, template.content);
  }
  ({ seen } = update);
}

async function follow(address: string): Promise<never> {
  for (;;) {
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    if (document.hidden) continue;
    await refresh(address).catch(() => {
      outage = 'The dashboard is away, so this page may be out of date. It keeps trying.';
    });
    tell();
  }
}

/** Returns why the action failed, if it did. */
async function send(address: string): Promise<string | undefined> {
  const response = await fetch(address, { method: 'POST' }).catch(() => undefined);
  if (response?.ok) return undefined;
  if (response?.status === 401) return 'Sign in first.';
  const answer = await response?.json().catch(() => undefined);
  return answer?.error ?? 'The dashboard did not answer. Try again.';
}

async function act(button: HTMLElement): Promise<void> {
  const { post = '', confirm: question, then } = button.dataset;
  if (question && !confirm(question)) return;
  const name = button.textContent;
  const reason = await send(post);
  failure = reason === undefined ? undefined : { text: `"${name}" failed. ${reason}`, at: performance.now() };
  tell();
  if (!failure && then) location.assign(then);
}

offerSaving();
offerListings();
offerChoosing();
onClick('[data-post]', act);
addEventListener('pointerdown', ({ button }) => {
  if (button === 0) pressedAt = performance.now();
});
for (const type of ['pointerup', 'pointercancel', 'blur'])
  addEventListener(type, () => {
    pressedAt = Number.NEGATIVE_INFINITY;
  });
if (notice.dataset.parts) void follow(notice.dataset.parts);
