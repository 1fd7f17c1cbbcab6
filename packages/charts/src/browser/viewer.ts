// The script of a report on many groups. It draws a group when the reader opens it, with the code that draws a report.

import { html } from '../html.js';
import { groupPanel, type OneGroup } from '../pages/group.js';
import { offerChoosing } from './choosing.js';
import { onClick } from './dom.js';
import { offerListings } from './listings.js';
import { offerSaving } from './saving.js';

const LINK = /^#group-(\d+)$/;

/** Undoes `packGroups`. */
async function unpack(packed: string): Promise<OneGroup> {
  const bytes = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream('deflate'))).json();
}

async function open(hash: string): Promise<void> {
  const packed = document.querySelector<HTMLTemplateElement>(`template[data-group="${LINK.exec(hash)?.[1]}"]`);
  const panel = document.getElementById('group');
  if (!packed || !panel) return;
  panel.innerHTML = html`${groupPanel(await unpack(packed.content.textContent ?? ''))}`.markup;
  panel.scrollIntoView();
  panel.focus({ preventScroll: true });
}

offerSaving();
offerListings();
offerChoosing();
// In a notebook's frame a link to an anchor would load the notebook, so the page follows such links itself.
onClick('a[href^="#"]', (link, event) => {
  if (event.ctrlKey || event.metaKey || event.shiftKey) return undefined;
  event.preventDefault();
  const hash = String(link.getAttribute('href'));
  if (location.protocol !== 'about:') history.pushState(null, '', hash);
  return LINK.test(hash) ? open(hash) : document.querySelector(hash)?.scrollIntoView();
});
addEventListener('hashchange', () => open(location.hash));
void open(location.hash);
