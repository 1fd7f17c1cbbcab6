// Listings are searched and sorted in the page. Only the rows on show are in it, so thousands stay quick.
import { describeShown, LISTING_ROWS } from '../html.js';
import { findMatches } from '../search.js';
import { onClick } from './dom.js';

interface Row {
  element: HTMLTableRowElement;
  cells: string[];
  /** The cells that a search looks at. Scores would match any digit. */
  text: string;
}

const { compare } = new Intl.Collator('en', { numeric: true });

class Listing {
  private readonly body: HTMLTableSectionElement;
  private readonly rows: Row[];
  private most = LISTING_ROWS;

  constructor(private readonly root: Element) {
    this.body = this.find('tbody');
    this.rows = [...this.body.rows].map((element) => {
      const cells = [...element.cells];
      const named = cells.filter(({ classList }, column) => column === 0 || classList.contains('text'));
      const read = ({ textContent }: Element): string => textContent ?? '';
      return { element, cells: cells.map(read), text: named.map(read).join(' ') };
    });
  }

  /** A second click turns the order round. Empty cells come last either way. */
  sort(head: HTMLTableCellElement): void {
    const sign = head.ariaSort === 'ascending' ? -1 : 1;
    for (const other of this.root.querySelectorAll('th')) other.removeAttribute('aria-sort');
    head.setAttribute('aria-sort', sign > 0 ? 'ascending' : 'descending');
    this.rows.sort((first, second) => {
      const [a, b] = [first, second].map(({ cells }) => cells[head.cellIndex]);
      const gap = Number.parseFloat(a) - Number.parseFloat(b);
      return Number(a === '') - Number(b === '') || sign * (gap || compare(a, b));
    });
    this.draw();
  }

  showMore(): void {
    this.most *= 4;
    this.draw();
  }

  draw(): void {
    const found = findMatches(this.rows, ({ text }) => text, this.find<HTMLInputElement>('input').value);
    const shown = found.slice(0, this.most).map(({ element }) => element);
    for (const element of shown) element.hidden = false;
    this.body.replaceChildren(...shown);
    this.find('[aria-live]').textContent = describeShown(shown.length, found.length, this.rows.length);
    this.find('[data-more]').hidden = shown.length === found.length;
  }

  private find<Found extends HTMLElement>(selector: string): Found {
    return this.root.querySelector(selector) as Found;
  }
}

const listings = new WeakMap<Element, Listing>();

function listingAround(element: Element): Listing {
  const root = element.closest('.listing') as Element;
  if (!listings.has(root)) listings.set(root, new Listing(root));
  return listings.get(root) as Listing;
}

/** Applies searches that were not typed. */
export function filterListings(): void {
  for (const box of document.querySelectorAll<HTMLInputElement>('.listing input'))
    if (box.value !== '') listingAround(box).draw();
}

export function offerListings(): void {
  // After Back, a browser fills the boxes in again without an event, at the latest just after this one.
  addEventListener('pageshow', () => setTimeout(filterListings));
  onClick('.listing [data-sort]', (button) => listingAround(button).sort(button.parentElement as HTMLTableCellElement));
  onClick('.listing [data-more]', (button) => listingAround(button).showMore());
  document.addEventListener('input', ({ target }) => {
    if (target instanceof Element && target.matches('.listing input')) listingAround(target).draw();
  });
}
