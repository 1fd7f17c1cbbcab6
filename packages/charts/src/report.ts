import { VERSION } from '@forestep/core';
import { type Batch, type Document, problemsOf, warningsOf } from '@forestep/runs';
import { responseName } from '@forestep/stepwise';
import { type Content, html, list, section } from './html.js';
import { page } from './page.js';
import { experimentSections } from './pages/experiment.js';
import { groupsSections, studySections } from './pages/groups.js';
import { selectionSections } from './pages/selection.js';

function sectionsOf(document: Document): Content {
  if ('summary' in document) return studySections(document);
  if ('cells' in document) return experimentSections(document);
  return 'groups' in document ? groupsSections(document) : selectionSections(document);
}

/** The batch knows the command. Without it, the recorded settings stand in. */
export function reportBody(document: Document, batch?: Batch): Content {
  const settings =
    'settings' in document ? document.settings : document.groups.find(({ result }) => result)?.result?.settings;
  return [
    sectionsOf(document),
    section('Warnings', list([...problemsOf(document), ...warningsOf(document)])),
    section(
      'To reproduce',
      html`<pre>${batch?.command ?? JSON.stringify(settings)}</pre><p class="soft">Drawn by forestep ${VERSION}.</p>`,
    ),
  ];
}

export function reportHtml(document: Document, batch?: Batch): string {
  const title = batch?.title ?? ('target' in document ? responseName(document) : 'Result');
  return page(title, html`<main><h1>${title}</h1>${reportBody(document, batch)}</main>`);
}
