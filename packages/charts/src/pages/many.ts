// What the reports on many selections and on a study's many groups share.
import { counted, listed } from '@forestep/core';
import { describeKey, type GroupKey } from '@forestep/table';
import { type Content, html, listing, note, section, type Table, table } from '../html.js';
import { FEWEST_PEERS, type Oddity, UNUSUAL_MEANS } from '../unusual.js';

/** Returns the address of a group's page, by the group's place in the result. */
export type LinkTo = (group: number) => string;

interface Placed {
  key: GroupKey;
  index: number;
}

export function linkGroup({ key, index }: Placed, linkTo: LinkTo): Content {
  const pairs = Object.entries(key).map(
    ([name, cell], at, { length }) =>
      html`${at > 0 && ' '}<span class="pair">${name} ${cell}${at < length - 1 && ','}</span>`,
  );
  return html`<a href="${linkTo(index)}">${pairs}</a>`;
}

export function describeUnusual(unusual: Map<Placed, Oddity>, groups: number): string {
  if (groups < FEWEST_PEERS) return '';
  const names = [...unusual.keys()].map(({ key }) => describeKey(key).replaceAll(', ', ' / '));
  return unusual.size === 0
    ? 'No group is unusual.'
    : `${counted(unusual.size, 'group is', 'groups are')} unusual: ${listed(names, 4)}.`;
}

const MOST_PLAIN = 12;

/** A few rows need no search. */
export function tableOrListing(label: string, content: Table): Content {
  return (content.rows.length > MOST_PLAIN ? listing : table)(label, content);
}

export function unusualSection(unusual: Map<Placed, Oddity>, linkTo: LinkTo): Content {
  const rows = [...unusual].map(([group, { reasons }]) => [linkGroup(group, linkTo), reasons.join('; ')]);
  return (
    rows.length > 0 &&
    section(
      'Unusual groups',
      table('Unusual groups', { header: ['Group', 'Why'], rows: rows.slice(0, MOST_PLAIN) }),
      rows.length > MOST_PLAIN &&
        html`<details><summary>All ${rows.length}</summary>${listing('All unusual groups', { header: ['Group', 'Why'], rows })}</details>`,
      note(UNUSUAL_MEANS),
    )
  );
}

/** `failures` has a text for each group that has failed in whole or in part, so that a search for "failed" finds it. */
export function groupsListing({ header, rows }: Table, failures: string[], ...notes: Content[]): Content {
  const content = failures.some(Boolean)
    ? { header: [...header, 'Problem'], rows: rows.map((row, at) => [...row, failures[at]]) }
    : { header, rows };
  return html`<section id="groups"><h2>Each group</h2>${note('Open a group by its name, or sort by a heading. ', notes)}${listing('Groups', content, 'group')}</section>`;
}
