import { closeSync, fsyncSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';

/** A reader sees the old file or the new one, never a part, also after a crash. */
export function writeAtomically(path: string, content: string | Uint8Array | Iterable<string>): void {
  const temporary = `${path}.partial`;
  const file = openSync(temporary, 'w');
  try {
    const parts = typeof content === 'string' || content instanceof Uint8Array ? [content] : content;
    for (const part of parts) writeFileSync(file, part);
    fsyncSync(file);
  } catch (error) {
    rmSync(temporary, { force: true });
    throw error;
  } finally {
    closeSync(file);
  }
  renameSync(temporary, path);
}
