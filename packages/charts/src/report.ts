import { counted, groupBy, listed, sum, VERSION } from '@forestep/core';
import { type Batch, type Document, listProblems, writeFitCommand } from '@forestep/runs';
import { type Result, responseName } from '@forestep/stepwise';
import { describeKey } from '@forestep/table';
import { type Content, html, list, note, section } from './html.js';
import { describeMethods, FORECASTERS } from './methods.js';
import { packGroups } from './packing.js';
import { page } from './page.js';
import { experimentSections } from './pages/experiment.js';
import { groupSections, type OneGroup, readRoles } from './pages/group.js';
import { groupsSections } from './pages/groups.js';
import type { LinkTo } from './pages/many.js';
import { selectionSections } from './pages/selection.js';
import { studySections } from './pages/study.js';

function listResults(document: Document): Result[] {
  if (document.kind === 'groups') return document.groups.flatMap(({ result }) => result ?? []);
  return document.kind === 'selection' ? [document] : [];
}

/** Returns nothing where the report is about one set of rows. */
function listGroups(document: Document): OneGroup[] {
  if (document.kind === 'groups')
    return document.groups.map(({ key, result, error = '' }) => ({
      name: describeKey(key),
      ...(result ? { result } : { error }),
    }));
  if (document.kind !== 'study') return [];
  const roles = readRoles(document);
  return document.groups.map((scores) => ({ name: describeKey(scores.key), scores, roles }));
}

function nameWork(document: Document): string {
  if (document.kind === 'experiment') return 'Simulation study';
  return document.kind === 'study'
    ? `Study of ${responseName(readRoles(document))}`
    : responseName(listResults(document)[0]);
}

/** Says what the result was made from. Only a batch knows the file, whose name ends its title. */
function describeSource(document: Document, batch: Batch | undefined, rows?: number): string {
  if (document.kind === 'experiment')
    return `Made from ${counted(document.trials.length, 'selection')} on simulated tables.`;
  const results = listResults(document);
  const { settings, version, dataHash } = document.kind === 'study' ? document : results[0];
  const count = rows ?? (document.kind === 'study' ? document.rows : sum(results.map((result) => result.rows.used)));
  const start = `${nameWork(document)} in `;
  const source = batch?.title.startsWith(start) ? batch.title.slice(start.length) : 'a table';
  const groups = rows === undefined && 'groups' in document ? document.groups : [];
  const by =
    groups.length > 1 ? `, in ${counted(groups.length, 'group')} by ${listed(Object.keys(groups[0].key))}` : '';
  // Each group has a hash of its own.
  const hash = batch?.dataHash ?? (document.kind === 'groups' ? undefined : dataHash);
  return `Made from ${counted(count, 'row')} of ${source}${by}, by forestep ${version} with the preset ${settings.preset}.${hash ? ` The data's hash starts with ${hash.slice(0, 12)}.` : ''}`;
}

/** A warning that many groups share stands once. */
function listWarnings(document: Document): string[] {
  const own = (document.kind === 'groups' ? document.groups : []).flatMap(
    ({ key, result }) => result?.warnings.map((text) => ({ name: describeKey(key), text })) ?? [],
  );
  const shared = [...groupBy(own, ({ text }) => text)].map(([text, [{ name }, ...more]]) =>
    more.length === 0 ? `${name}: ${text}` : `${name} and ${counted(more.length, 'more group')}: ${text}`,
  );
  return [...listProblems(document), ...document.warnings, ...shared];
}

/** The batch knows the command. Without it, the recorded settings stand in. */
function reproducing(document: Document, batch: Batch | undefined): Content {
  const { settings } = document.kind === 'groups' ? listResults(document)[0] : document;
  return section(
    'To reproduce',
    html`<pre>${batch?.command ?? JSON.stringify(settings)}</pre>`,
    note(`Drawn by forestep ${VERSION}.`),
  );
}

function drawSections(document: Document, batch: Batch | undefined, linkTo: LinkTo): Content {
  if (document.kind === 'study') return studySections(document, linkTo);
  if (document.kind === 'experiment') return experimentSections(document);
  return document.kind === 'groups'
    ? groupsSections(document, linkTo)
    : selectionSections(document, batch && writeFitCommand(batch));
}

export function reportBody(document: Document, batch: Batch | undefined, linkTo: LinkTo): Content {
  return [
    note(describeSource(document, batch)),
    drawSections(document, batch, linkTo),
    section('Warnings', list(listWarnings(document))),
    reproducing(document, batch),
  ];
}

export function reportHtml(document: Document, batch?: Batch): string {
  const title = batch?.title ?? nameWork(document);
  const groups = listGroups(document);
  const hasGroups = groups.length > (document.kind === 'study' ? 1 : 0);
  const body = reportBody(document, batch, (index) => `#group-${index}`);
  return page(
    title,
    html`<main><h1>${title}</h1>${body}${hasGroups && packGroups(groups)}</main>`,
    hasGroups ? 'viewer' : 'plain',
  );
}

/** Makes the whole report of the group at this place in the result. */
export function groupReportHtml(document: Document, index: number, batch?: Batch): string {
  const group = listGroups(document)[index];
  const title = `${batch?.title ?? nameWork(document)}: ${group.name}`;
  const rows = 'result' in group ? group.result.rows.used : 'scores' in group ? group.scores.rows : 0;
  const body = [
    note(describeSource(document, batch, rows)),
    groupSections(group),
    'scores' in group && section('The methods', describeMethods(Object.keys(group.scores.summary), FORECASTERS)),
    section('Warnings about all groups', list(document.warnings)),
    reproducing(document, batch),
  ];
  return page(title, html`<main><h1>${title}</h1>${body}</main>`);
}
