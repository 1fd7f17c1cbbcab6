import { VERSION } from '@forestep/core';
import { type Batch, type Document, listProblems, listWarnings } from '@forestep/runs';
import { responseName } from '@forestep/stepwise';
import { type Content, html, list, section } from './html.js';
import { page } from './page.js';
import { experimentSections } from './pages/experiment.js';
import { groupsSections, studySections } from './pages/groups.js';
import { selectionSections } from './pages/selection.js';

function drawSections(document: Document): Content {
  if (document.kind === 'study') return studySections(document);
  if (document.kind === 'experiment') return experimentSections(document);
  return document.kind === 'groups' ? groupsSections(document) : selectionSections(document);
}

/** The batch knows the command. Without it, the recorded settings stand in. */
export function reportBody(document: Document, batch?: Batch): Content {
  const settings =
    document.kind !== 'groups' ? document.settings : document.groups.find(({ result }) => result)?.result?.settings;
  return [
    drawSections(document),
    section('Warnings', list([...listProblems(document), ...listWarnings(document)])),
    section(
      'To reproduce',
      html`<pre>${batch?.command ?? JSON.stringify(settings)}</pre><p class="soft">Drawn by forestep ${VERSION}.</p>`,
    ),
  ];
}

export function reportHtml(document: Document, batch?: Batch): string {
  const title = batch?.title ?? (document.kind === 'selection' ? responseName(document) : 'Result');
  return page(title, html`<main><h1>${title}</h1>${reportBody(document, batch)}</main>`);
}
