/** Stands in for linkedom, since a browser has a document of its own. */
export function parseHTML(): { document: Document } {
  return { document };
}

/** Hears of clicks on whatever matches, also if it is drawn later. */
export function onClick(selector: string, handle: (element: HTMLElement, event: MouseEvent) => unknown): void {
  document.addEventListener('click', (event) => {
    const element = (event.target as Element).closest<HTMLElement>(selector);
    if (element) handle(element, event);
  });
}
