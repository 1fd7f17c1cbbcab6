import { join } from 'node:path';
import { FILES } from '@forestep/local';
import { type Document, hasFailures, listProblems, listWarnings } from '@forestep/runs';
import type { Call } from '../command.js';
import { paragraph, printBlocks, printJson } from '../terminal.js';
import { groupsView, selectionView } from './selection.js';
import { experimentView, studyView } from './study.js';

export function drawDocument(document: Document): string[] {
  if (document.kind === 'study') return studyView(document);
  if (document.kind === 'experiment') return experimentView(document);
  return document.kind === 'groups' ? groupsView(document) : selectionView(document);
}

/** Prints what a batch gave. Returns exit code 1 if one of its runs broke. */
export async function showDocument(document: Document, { switches, reporter, options }: Call): Promise<number> {
  reporter.clear();
  reporter.warn(listWarnings(document));
  if (switches.json) await printJson(document);
  else
    await printBlocks([
      ...drawDocument(document),
      listProblems(document)
        .map((problem) => paragraph(problem))
        .join('\n'),
    ]);
  const { out } = options as { out?: string };
  if (out) reporter.say(`Saved in ${out}. Open ${join(out, FILES.report)} to see the result.`);
  return Number(hasFailures(document));
}
