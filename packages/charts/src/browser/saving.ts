import { onClick } from './dom.js';

/** The browser's serializer escapes every name, and a saved chart gets the colours of the page. */
export function offerSaving(): void {
  onClick('[data-save]', (button) => {
    const svg = button.closest('figure')?.querySelector('svg')?.cloneNode(true) as SVGElement;
    const { color, backgroundColor } = getComputedStyle(document.body);
    svg.style.cssText += `;color:${color};background:${backgroundColor};--plot-background:${backgroundColor}`;
    const link = document.createElement('a');
    link.href = URL.createObjectURL(new Blob([new XMLSerializer().serializeToString(svg)], { type: 'image/svg+xml' }));
    const name = String(svg.getAttribute('aria-label')).replace(/[^\p{L}\p{N}]+/gu, '-');
    link.download = `${name.slice(0, 80)}.svg`;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 10_000);
  });
}
