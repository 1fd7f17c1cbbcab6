// The report and the dashboard share this frame.
import { createHash } from 'node:crypto';
import { type Content, Html, html } from './html.js';
import { readScript, type ScriptName } from './scripts.js';
import { STYLE } from './style.js';

/** Returns the sources that let these scripts run under a content policy. */
export function allowScripts(...scripts: ScriptName[]): string {
  return scripts.map((name) => `'sha256-${createHash('sha256').update(readScript(name)).digest('base64')}'`).join(' ');
}

/** Allows these scripts, and nothing from anywhere. Plot styles its charts inline. */
export function contentPolicy(...scripts: ScriptName[]): string {
  return `default-src 'none'; script-src ${allowScripts(...scripts)}; style-src 'unsafe-inline'; img-src data:; connect-src 'self'; base-uri 'none'; form-action 'self'`;
}

export function drawScript(name: ScriptName): Html {
  return html`<script>${new Html(readScript(name))}</script>`;
}

export function page(title: string, body: Content, script: ScriptName = 'plain'): string {
  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${contentPolicy(script)}"><link rel="icon" href="data:,">
<title>${title} · forestep</title><style>${new Html(STYLE)}</style></head>
<body>${body}${drawScript(script)}</body></html>
`.markup;
}
