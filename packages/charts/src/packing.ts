// Drawing every group in advance would take minutes and gigabytes. A report carries each group's numbers instead,
// compressed, and browser/viewer.ts draws the one that the reader opens.
import { deflateSync } from 'node:zlib';
import { type Content, Html, html } from './html.js';
import { groupPanel, type OneGroup } from './pages/group.js';

/** Room for 2,000 to 6,000 groups. More would make a file that is slow to open and too large to send. */
const MOST_CHARACTERS = 60e6;

const pack = (group: OneGroup): string => deflateSync(JSON.stringify(group), { level: 3 }).toString('base64');

/** The first group that has a result is drawn, so that a printout shows one of each figure. */
export function packGroups(groups: OneGroup[]): Content {
  let room = MOST_CHARACTERS;
  const templates = groups.map((group, index) => {
    const { name } = group;
    const error = `The report has no room for this group's figures. "forestep report --group" writes them.`;
    const packed = pack(room > 0 ? group : { name, error });
    room -= packed.length;
    return html`<template data-group="${index}">${new Html(packed)}</template>`;
  });
  const first = groups.find((group) => !('error' in group)) ?? groups[0];
  return html`<div id="group" tabindex="-1">${groupPanel(first)}</div>${templates}`;
}
