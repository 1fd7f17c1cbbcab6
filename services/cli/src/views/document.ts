import { join } from 'node:path';
import { FILES } from '@forestep/local';
import { type Document, hasFailures, problemsOf, warningsOf } from '@forestep/runs';
import type { Call } from '../command.js';
import { paragraph, printBlocks, printJson } from '../terminal.js';
import { groupsView, selectionView } from './selection.js';
import { experimentView, studyView } from './study.js';

function viewOf(document: Document): string[] {
  if ('summary' in document) return studyView(document);
  if ('cells' in document) return experimentView(document);
  return 'groups' in document ? groupsView(document) : selectionView(document);
}

/** Prints what a batch gave. Returns exit code 1 if one of its runs broke. */
export async function showDocument(document: Document, { switches, reporter, options }: Call): Promise<number> {
  reporter.clear();
  reporter.warn(warningsOf(document));
  if (switches.json) await printJson(document);
  else
    await printBlocks([
      ...viewOf(document),
      problemsOf(document)
        .map((problem) => paragraph(problem))
        .join('\n'),
    ]);
  const { out } = options as { out?: string };
  if (out) reporter.say(`Saved in ${out}. Open ${join(out, FILES.report)} to see the result.`);
  return Number(hasFailures(document));
}
