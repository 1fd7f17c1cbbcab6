// The groups and folds of a run, each with a link that stays where it is while its state changes.
import { type Content, findLeadColumn, findMatches, html, section, sortCells, table } from '@forestep/charts';
import { groupBy } from '@forestep/core';
import { describeKey } from '@forestep/table';
import { type Group, listGroups, type Part, type RunDetail } from '../runs.js';
import { drawSearchBox } from './frame.js';

export function linkToGroup({ id, kind }: RunDetail, group: number): string {
  return kind === 'groups' ? `/runs/${id}/${group}` : `/runs/${id}/groups/${group}`;
}

function describeState({ run, error }: Part): string {
  if (!run) return error === undefined ? 'uploading' : 'failed';
  return run.state === 'running' ? run.stage : run.state;
}

const countFailed = ({ parts }: Group): number => parts.filter(({ error }) => error !== undefined).length;

function drawCell(run: RunDetail, group: Group | undefined): Content {
  if (!group) return '';
  const { parts } = group;
  const [done, failed] = [parts.filter((part) => part.run?.state === 'done').length, countFailed(group)];
  const counts = html`${done} of ${parts.length} done${failed > 0 && `, ${failed} failed`}<progress aria-hidden="true" value="${done + failed}" max="${parts.length}"></progress>`;
  return html`<a class="cell ${failed > 0 && 'bad'}" href="${linkToGroup(run, group.index)}">${parts.length === 1 ? describeState(parts[0]) : counts}</a>`;
}

const ROWS_A_PAGE = 100;

/** Which rows of the grid are wanted. */
export interface GridQuery {
  group: string;
  page: number;
}

export function drawGridSearch({ id }: RunDetail, { group }: GridQuery): Content {
  return html`<h2>Groups</h2><form action="/runs/${id}">${drawSearchBox('group', 'Search groups', group)}</form>`;
}

/** Draws a grid with stations down and lead times across. A cell counts its folds. */
export function drawGrid(run: RunDetail, query: GridQuery): Content {
  const groups = listGroups(run);
  const [{ key: first }] = groups;
  const across =
    run.kind === 'experiment' ? 'method' : Object.keys(first).length > 1 ? findLeadColumn(first) : undefined;
  const nameColumn = ({ key }: Group): string => (across === undefined ? 'State' : `${across} ${key[across]}`);
  const nameRow = ({ key }: Group): string =>
    describeKey(Object.fromEntries(Object.entries(key).filter(([name]) => name !== across)));
  const describe = (group: Group): string => `${describeKey(group.key)}${countFailed(group) > 0 ? ' failed' : ''}`;
  const matches = findMatches(groups, describe, query.group);
  if (matches.length === 0) return html`<p>No group has that in its name.</p>`;
  const columns = sortCells(matches.map(nameColumn));
  const found = [...groupBy(matches, nameRow)];
  const pages = Math.ceil(found.length / ROWS_A_PAGE);
  const page = Math.min(pages, query.page);
  const rows = found.slice((page - 1) * ROWS_A_PAGE, page * ROWS_A_PAGE).map(([name, own]) => {
    const byColumn = new Map(own.map((group) => [nameColumn(group), group]));
    return [name, ...columns.map((column) => drawCell(run, byColumn.get(column)))];
  });
  const turn = (to: number, text: string): Content =>
    to >= 1 &&
    to <= pages &&
    html`<a href="/runs/${run.id}?${new URLSearchParams({ group: query.group, page: String(to) }).toString()}">${text}</a>`;
  return [
    pages > 1 &&
      html`<nav aria-label="Pages of groups">Page ${page} of ${pages} ${turn(page - 1, 'Previous')} ${turn(page + 1, 'Next')}</nav>`,
    table('Groups', { header: ['Group', ...columns], rows }),
  ];
}

/** Lists the folds of a group, or the repeats of an experiment's cell. */
export function drawParts({ id, kind }: RunDetail, { parts }: Group): Content {
  const heading = kind === 'experiment' ? 'Repeat' : 'Fold';
  const rows = parts.map((part) => [
    html`<a href="/runs/${id}/${part.index}">${heading.toLowerCase()} ${part.fold ?? part.key.repeat}</a>`,
    part.error === undefined
      ? describeState(part)
      : html`<span class="bad">${describeState(part)}</span> ${part.error}`,
  ]);
  return section(`${heading}s`, table(`${heading}s`, { header: [heading, 'State'], rows }));
}
