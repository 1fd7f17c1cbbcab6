// `fit --like m --out m` replaces the model in its own folder. The work is done in `next`, and what it replaces goes to
// `previous`. The model file changes by one rename, so at every moment it is the old model or the new.
import { copyFileSync, existsSync, readdirSync, realpathSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '@forestep/core';
import { findStored, loadModel } from '@forestep/daily/models';
import { FILES, storedBatch } from '@forestep/local';
import { makeFolder, renameFile, writing } from '@forestep/local/files';
import { lockFolder } from '@forestep/local/lock';
import { hashModel } from '@forestep/planning/update';
import { describeDifference } from '@forestep/runs';
import type { Planned } from './execute.js';
import type { Finished } from './outputs.js';

/** The result goes first and comes last: where it exists, the rest is its own. */
const OTHERS = [FILES.report, 'frontier.csv', 'worth.csv', FILES.harvest, FILES.journal, FILES.batch];

export function isOwnFolder(like: unknown, out: string | undefined): boolean {
  const model = out === undefined ? undefined : join(out, FILES.model);
  if (typeof like !== 'string' || model === undefined || !existsSync(model)) return false;
  return realpathSync(findStored(like, FILES.model)) === realpathSync(model);
}

/** A folder of that name may be the user's own. What else a run leaves is its lock, and drafts that are named after its files. */
function checkFolder(folder: string): void {
  const known = [...OTHERS, FILES.result, FILES.model, 'lock'];
  const stranger =
    existsSync(folder) && readdirSync(folder).find((name) => !known.some((own) => `${name}.`.startsWith(`${own}.`)));
  if (stranger)
    throw new InputError(
      `--out: replacing the model needs the folder ${folder}, which holds ${stranger}. Move that away.`,
    );
}

function clear(folder: string): void {
  writing(folder, () => rmSync(folder, { recursive: true, force: true }));
}

function swap(out: string, next: string, previous: string): void {
  function move(from: string, to: string, names: string[]): void {
    for (const name of names) if (existsSync(join(from, name))) renameFile(join(from, name), join(to, name));
  }
  clear(previous);
  makeFolder(previous);
  copyFileSync(join(out, FILES.model), join(previous, FILES.model));
  move(out, previous, [FILES.result, ...OTHERS]);
  move(next, out, [FILES.model, ...readdirSync(next).filter((name) => name !== FILES.result), FILES.result]);
  rmSync(next, { recursive: true });
}

/** `replaces` is the hash of the model that the plan was made from. */
export async function replaceModel(
  { replaces, ...planned }: Planned,
  run: (planned: Planned) => Promise<Finished>,
): Promise<Finished> {
  const out = planned.where.out as string;
  const [next, previous] = ['next', 'previous'].map((name) => join(out, name));
  const release = writing(out, () => lockFolder(out));
  try {
    if (hashModel((await loadModel(out)).header) !== replaces)
      throw new InputError(`--out: another command has just replaced the model in ${out}. Run this one again.`);
    for (const folder of [next, previous]) checkFolder(folder);
    // An attempt that was cut off resumes, unless the data have changed since.
    const stored = storedBatch(next);
    if (!stored || describeDifference(stored, planned.plan.batch)) clear(next);
    const finished = await run({ ...planned, where: { ...planned.where, out: next } });
    if (!finished.model) throw new InputError(`No model could be fitted, so that in ${out} stays. ${next} says why.`);
    writing(out, () => swap(out, next, previous));
    planned.listeners.onNotice?.(`The model that this replaces is in ${previous}.`, 'info');
    return finished;
  } finally {
    release();
  }
}
