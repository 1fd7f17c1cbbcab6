import type { Document } from '@forestep/runs';
import { describeKey } from '@forestep/table';
import type { Call } from '../command.js';
import { printBlocks, printJson } from '../terminal.js';
import { groupsView, selectionView } from './selection.js';

const MOST_GROUP_WARNINGS = 10;

function warningsOf(document: Document): string[] {
  if (!('groups' in document)) return document.warnings;
  const all = document.groups.flatMap(
    ({ key, result }) => result?.warnings.map((warning) => `${describeKey(key)}: ${warning}`) ?? [],
  );
  const more =
    all.length > MOST_GROUP_WARNINGS
      ? [`${all.length - MOST_GROUP_WARNINGS} more warnings are in the JSON result.`]
      : [];
  return [...document.warnings, ...all.slice(0, MOST_GROUP_WARNINGS), ...more];
}

/** Prints what a batch gave. Returns exit code 1 if one of its runs broke. */
export async function showDocument(document: Document, { switches, reporter, options }: Call): Promise<number> {
  reporter.clear();
  reporter.warn(warningsOf(document));
  if (switches.json) await printJson(document);
  else await printBlocks('groups' in document ? groupsView(document) : selectionView(document));
  const { out } = options as { out?: string };
  if (out) reporter.say(`Saved in ${out}.`);
  return Number('groups' in document && document.groups.some(({ failed }) => failed));
}
