export const STYLE = `
:root { color-scheme: light dark; --ink: #1b1f24; --soft: #535b66; --paper: #fff; --panel: #f3f5f7; --line: #d3d9df; --accent: #005f96; --bad: #a63c00; }
@media screen and (prefers-color-scheme: dark) {
  :root { --ink: #e6e9ed; --soft: #a9b2bd; --paper: #14171b; --panel: #1f242b; --line: #39414b; --accent: #6fc0f0; --bad: #ffab70; }
}
* { box-sizing: border-box; }
[hidden] { display: none !important; }
body { margin: 0 auto; max-width: 1160px; padding: 20px 16px 60px; font: 15px/1.5 system-ui, sans-serif; color: var(--ink); background: var(--paper); overflow-wrap: anywhere; }
h1 { font-size: 1.35rem; margin: 0 0 .5rem; }
h2 { font-size: 1.1rem; margin: 2rem 0 .6rem; padding-bottom: .2rem; border-bottom: 1px solid var(--line); }
h3 { font-size: 1rem; margin: 1.4rem 0 .2rem; }
a { color: var(--accent); }
.soft, figcaption { max-width: 62rem; }
nav { display: flex; flex-wrap: wrap; align-items: baseline; gap: 16px; margin-bottom: 1rem; }
.answer { font-size: 1.15rem; padding: 12px 16px; background: var(--panel); border-left: 4px solid var(--accent); }
.trouble { padding: 8px 14px; background: var(--panel); border-left: 4px solid var(--bad); }
.bad { color: var(--bad); font-weight: 600; }
.soft, figcaption { color: var(--soft); }
/* A shadow at the edge shows that there is more. The first gradient scrolls along, and covers it at the end. */
.scroll { overflow-x: auto; background: linear-gradient(to left, var(--paper) 14px, transparent) right / 40px 100% no-repeat local, linear-gradient(to left, var(--line), transparent) right / 12px 100% no-repeat; }
table { border-collapse: collapse; margin: .5rem 0; font-variant-numeric: tabular-nums; min-width: 60%; }
th, td { padding: 4px 14px 4px 0; text-align: left; vertical-align: top; border-bottom: 1px solid var(--line); white-space: nowrap; overflow-wrap: normal; }
/* A study of many methods needs smaller type to fit a laptop. */
@media screen { table:has(th:nth-child(13)) { font-size: .8rem; } table:has(th:nth-child(13)) :is(th, td) { padding-right: 10px; } }
th { white-space: normal; vertical-align: bottom; }
td.long { white-space: normal; overflow-wrap: anywhere; min-width: 9.5em; }
.whole { white-space: nowrap; }
.pair { display: inline-block; text-decoration: inherit; }
th button { padding: 0; border: 0; background: none; text-align: inherit; text-decoration: underline dotted; }
th[aria-sort=ascending] button::after { content: "\\a0▲"; }
th[aria-sort=descending] button::after { content: "\\a0▼"; }
#group { margin-top: 3rem; border-top: 3px solid var(--accent); }
#group > h2 { font-size: 1.35rem; border: 0; margin-top: 1rem; }
/* A change of its position would stop the browser from keeping the reader's place. */
#notice { position: fixed; inset: auto 0 0; margin: 0; }
#notice:not(:empty) { padding: 12px 16px; font-weight: 600; color: var(--bad); background: var(--panel); border-top: 3px solid var(--bad); }
[data-stale] .well { visibility: hidden; }
/* A cell of the live grid and the lines above it keep their size, so that nothing moves under the pointer. */
a.cell { display: block; width: 9em; overflow: hidden; text-overflow: ellipsis; }
a.cell progress { display: block; }
#status p { min-height: 1.5em; margin: .3rem 0; }
.number { text-align: right; }
.figures { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 380px), 1fr)); gap: 0 28px; }
figure { margin: 1rem 0; min-width: 0; break-inside: avoid; display: flex; flex-direction: column; align-items: start; }
figure.wide { grid-column: 1 / -1; }
figure > * { max-width: 100%; }
figcaption { font-size: .9rem; margin-bottom: .3rem; flex: 1; }
figcaption strong { display: block; color: var(--ink); font-size: 1rem; }
svg.plot { --plot-background: var(--paper) !important; }
svg.plot[data-phone] { display: none; }
button, input, select { font: inherit; color: var(--ink); background: var(--panel); border: 1px solid var(--line); border-radius: 4px; padding: 3px 12px; }
button { cursor: pointer; }
button[data-save] { font-size: .75rem; color: var(--soft); background: none; }
pre { padding: 10px 14px; background: var(--panel); white-space: pre-wrap; }
select { max-width: 100%; }
summary { cursor: pointer; padding: 4px 0; }
.tiles { display: grid; grid-template-columns: repeat(auto-fit, minmax(140px, 1fr)); gap: 10px; margin: 1rem 0; }
.tiles div { padding: 8px 14px; background: var(--panel); border-radius: 4px; }
.tiles dt { color: var(--soft); font-size: .85rem; }
.tiles dd { margin: 0; font-size: 1.25rem; }
progress { accent-color: var(--accent); width: 90px; vertical-align: middle; }
@media screen and (max-width: 760px) {
  .wide > svg.plot { display: none; } .wide > svg.plot[data-phone] { display: block; }
  .stacked :is(table, thead, tbody) { display: block; font-size: 1em; }
  .stacked tr { display: flex; flex-wrap: wrap; gap: 0 16px; padding: 6px 0; border-bottom: 1px solid var(--line); }
  .stacked table tr :is(th, td.text, td.number) { min-width: 0; padding: 0; border: 0; text-align: left; white-space: normal; overflow-wrap: anywhere; }
  .stacked tr td:first-child { flex-basis: 100%; font-weight: 600; }
  .stacked td::before { content: attr(data-heading) " "; color: var(--soft); font-size: .85em; font-weight: 400; }
  .stacked td:empty, .stacked thead:not(:has(button)) { display: none; }
}
@media print {
  :root, body { font-size: 10pt; padding: 0; } :not(th) > button, input, nav, #notice { display: none; } h2, h3 { break-after: avoid; }
  .scroll { overflow: visible; background: none; } .figures { grid-template-columns: 1fr 1fr; }
  table { font-size: 7pt; } th, td { padding: 2px 6px 2px 0; } th button { text-decoration: none; } tr { break-inside: avoid; } #group { break-before: page; }
}`;
