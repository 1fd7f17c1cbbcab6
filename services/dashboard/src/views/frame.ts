// What stands around the content of every page.
import { type Content, type Html, html } from '@forestep/charts';

/** The page's script writes here how old the page is. It keeps the parts of `path` up to date, of which it has `seen` these. */
export function drawNotice({ path = '', seen = '' } = {}): Html {
  return html`<p id="notice" role="status" data-parts="/api/parts?path=${encodeURIComponent(path)}" data-seen="${seen}"></p>`;
}

/** A browser that fills the box in again after Back would show a search that the page does not. */
export function drawSearchBox(name: string, label: string, query: string): Content {
  return html`<input type="search" name="${name}" value="${query}" size="14" autocomplete="off" aria-label="${label}" placeholder="${label}">`;
}

export function drawNavigation(query: string, hasToken: boolean): Content {
  return html`<nav aria-label="Pages"><a href="/">Overview</a><a href="/queues">Queues</a>
<form action="/search" role="search">${drawSearchBox('q', 'Search runs', query)}</form>
${hasToken && html`<form method="post" action="/logout"><button>Sign out</button></form>`}</nav>`;
}

/** Returns a time in UTC, to the minute. */
export function writeTime(time: number): string {
  return new Date(time).toISOString().slice(0, 16).replace('T', ' ');
}
