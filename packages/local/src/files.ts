import writeFileAtomic from 'write-file-atomic';

/** A reader sees the old file or the new one, never a part, also after a crash. */
export function writeAtomically(path: string, content: string | Uint8Array | Iterable<string>): void {
  const parts = typeof content === 'string' || content instanceof Uint8Array ? [content] : [...content];
  writeFileAtomic.sync(path, Buffer.concat(parts.map((part) => (typeof part === 'string' ? Buffer.from(part) : part))));
}
