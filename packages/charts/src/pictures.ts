// A report's charts as files of their own.
import { parseHTML } from 'linkedom';

/** Returns a chart as SVG on white. */
export function toPicture(svg: Element): string {
  svg.setAttribute('xmlns', 'http://www.w3.org/2000/svg');
  svg.setAttribute('style', `${svg.getAttribute('style') ?? ''};color:#1b1f24;background:#fff`);
  return `${svg}\n`;
}

/** Returns each chart's picture, by a file name that follows from its title. */
export function listPictures(page: string): Map<string, string> {
  const pictures = new Map<string, string>();
  for (const svg of parseHTML(page).document.querySelectorAll('figure svg[role=img]:not([data-phone])')) {
    const words =
      String(svg.getAttribute('aria-label'))
        .toLowerCase()
        .match(/[\p{L}\p{N}_]+/gu) ?? [];
    const base = [...words.join('-')].slice(0, 60).join('');
    let name = `${base}.svg`;
    for (let copy = 2; pictures.has(name); copy++) name = `${base}-${copy}.svg`;
    pictures.set(name, toPicture(svg));
  }
  return pictures;
}
