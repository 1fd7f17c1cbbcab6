// The report and the dashboard share this frame.
import { createHash } from 'node:crypto';
import { type Content, Html, html } from './html.js';

const STYLE = `
:root { color-scheme: light dark; --ink: #1b1f24; --soft: #535b66; --paper: #fff; --panel: #f3f5f7; --line: #d3d9df; --accent: #005f96; --bad: #a63c00; }
@media screen and (prefers-color-scheme: dark) {
  :root { --ink: #e6e9ed; --soft: #a9b2bd; --paper: #14171b; --panel: #1f242b; --line: #39414b; --accent: #6fc0f0; --bad: #ffab70; }
}
* { box-sizing: border-box; }
body { margin: 0 auto; max-width: 980px; padding: 20px 16px 60px; font: 15px/1.5 system-ui, sans-serif; color: var(--ink); background: var(--paper); overflow-wrap: anywhere; }
h1 { font-size: 1.35rem; margin: 0 0 .5rem; }
h2 { font-size: 1.1rem; margin: 2rem 0 .6rem; padding-bottom: .2rem; border-bottom: 1px solid var(--line); }
a { color: var(--accent); }
nav { display: flex; flex-wrap: wrap; align-items: baseline; gap: 16px; margin-bottom: 1rem; }
.answer { font-size: 1.15rem; padding: 12px 16px; background: var(--panel); border-left: 4px solid var(--accent); }
.trouble { padding: 8px 14px; background: var(--panel); border-left: 4px solid var(--bad); }
.bad { color: var(--bad); font-weight: 600; }
.soft, figcaption { color: var(--soft); }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; margin: .5rem 0; font-variant-numeric: tabular-nums; min-width: 60%; }
th, td { padding: 4px 14px 4px 0; text-align: left; vertical-align: top; border-bottom: 1px solid var(--line); white-space: nowrap; }
td .wrap { display: block; white-space: normal; min-width: 14em; }
.number { text-align: right; }
.figures { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 380px), 1fr)); gap: 0 28px; }
figure { margin: 1rem 0; min-width: 0; break-inside: avoid; display: flex; flex-direction: column; align-items: start; }
figure.wide { grid-column: 1 / -1; }
figure > * { max-width: 100%; }
figcaption { font-size: .9rem; margin-bottom: .3rem; flex: 1; }
figcaption strong { display: block; color: var(--ink); font-size: 1rem; }
svg.plot { --plot-background: var(--paper) !important; }
figure.wide svg { max-width: none !important; }
button, input { font: inherit; color: var(--ink); background: var(--panel); border: 1px solid var(--line); border-radius: 4px; padding: 3px 12px; }
button { cursor: pointer; }
button[data-save] { font-size: .75rem; color: var(--soft); background: none; }
pre { padding: 10px 14px; background: var(--panel); white-space: pre-wrap; }
summary { cursor: pointer; padding: 4px 0; }
.tiles { display: grid; grid-template-columns: repeat(auto-fit, minmax(140px, 1fr)); gap: 10px; margin: 1rem 0; }
.tiles div { padding: 8px 14px; background: var(--panel); border-radius: 4px; }
.tiles dt { color: var(--soft); font-size: .85rem; }
.tiles dd { margin: 0; font-size: 1.25rem; }
progress { accent-color: var(--accent); width: 90px; vertical-align: middle; }
@media print {
  body { font-size: 10pt; padding: 0; } button, nav { display: none; } h2 { break-after: avoid; }
  .scroll { overflow: visible; } .figures { grid-template-columns: 1fr 1fr; } th, td { white-space: normal; } figure.wide svg { max-width: 100% !important; }
}`;

/** The browser's serializer escapes every name, and a saved chart gets the colours of the page. */
const SAVE_SCRIPT = `
document.addEventListener('click', ({ target }) => {
  if (!target.matches('[data-save]')) return;
  const svg = target.closest('figure').querySelector('svg').cloneNode(true);
  const { color, backgroundColor } = getComputedStyle(document.body);
  svg.style.cssText += ';color:' + color + ';background:' + backgroundColor + ';--plot-background:' + backgroundColor;
  const link = document.createElement('a');
  link.href = URL.createObjectURL(new Blob([new XMLSerializer().serializeToString(svg)], { type: 'image/svg+xml' }));
  link.download = svg.getAttribute('aria-label').replace(/[^\\p{L}\\p{N}]+/gu, '-').slice(0, 80) + '.svg';
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 10000);
});`;

/** Allows the scripts of these pages, and nothing from anywhere. Plot styles its charts inline. */
export function contentPolicy(...scripts: string[]): string {
  const hashes = scripts.map(
    (script) =>
      `'sha256-${createHash('sha256')
        .update(SAVE_SCRIPT + script)
        .digest('base64')}'`,
  );
  return `default-src 'none'; script-src ${hashes.join(' ')}; style-src 'unsafe-inline'; img-src data:; connect-src 'self'; base-uri 'none'; form-action 'self'`;
}

export function page(title: string, body: Content, script = ''): string {
  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${contentPolicy(script)}"><link rel="icon" href="data:,">
<title>${title} · forestep</title><style>${new Html(STYLE)}</style></head>
<body>${body}<script>${new Html(SAVE_SCRIPT + script)}</script></body></html>
`.markup;
}
