// The dashboard's buttons, which change a run.
import { html } from '../html.js';
import { onClick } from './dom.js';

/** The failure of an action stays at least this long. */
const READING_MS = 6000;
/** By this time after an action has worked, the page shows it. A click before then only repeats the first. */
const SHOWN_MS = 2000;

let failure: { text: string; at: number } | undefined;
const underWay = new Set<string>();

/** Returns the markup of the last failure, until it has been read and the cluster `isSound`. */
export function describeFailure(isSound: boolean): string {
  if (failure && isSound && performance.now() - failure.at > READING_MS) failure = undefined;
  return html`${failure?.text}`.markup;
}

/** Returns why the action failed, if it did. */
async function send(address: string): Promise<string | undefined> {
  const response = await fetch(address, { method: 'POST' }).catch(() => undefined);
  if (response?.ok) return undefined;
  if (response?.status === 401) return 'Sign in first.';
  const answer = await response?.json().catch(() => undefined);
  return answer?.error ?? 'The dashboard did not answer. Try again.';
}

export function offerActions(onAnswer: () => void): void {
  onClick('[data-post]', async ({ dataset: { post = '', confirm: question, then }, textContent: name }) => {
    if (underWay.has(post) || (question && !confirm(question))) return;
    underWay.add(post);
    const reason = await send(post);
    failure = reason === undefined ? undefined : { text: `"${name}" failed. ${reason}`, at: performance.now() };
    setTimeout(() => underWay.delete(post), failure ? 0 : SHOWN_MS);
    onAnswer();
    if (!failure && then) location.assign(then);
  });
}
