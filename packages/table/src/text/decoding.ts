// Decodes bytes to text with \n line ends.
import { isAscii } from 'node:buffer';
import { InputError, quote } from '@forestep/core';
import type { Collector } from '../collector.js';
import type { Source } from '../source.js';

/** A decoder takes a chunk. Called without one, it returns what it still holds. */
type Decoder = (chunk?: Buffer) => string;

const MARKS = { efbbbf: 'utf-8', fffe0000: 'utf-32le', '0000feff': 'utf-32be', fffe: 'utf-16le', feff: 'utf-16be' };

/** Tells the encoding from a byte-order mark, or from the zero bytes that UTF-16 puts beside digits and separators. */
export function evidentEncoding(head: Buffer): string | undefined {
  const start = head.toString('hex', 0, 4);
  const marked = Object.entries(MARKS).find(([mark]) => start.startsWith(mark));
  if (marked) return marked[1];
  const zeros = [0, 0];
  for (let at = head.indexOf(0); at >= 0; at = head.indexOf(0, at + 1)) zeros[at % 2]++;
  if (Math.max(...zeros) < head.length / 4 || Math.min(...zeros) > head.length / 40) return undefined;
  return zeros[1] > zeros[0] ? 'utf-16le' : 'utf-16be';
}

function utf8Decoder(name: string): Decoder {
  const decoder = new TextDecoder('utf-8', { fatal: true });
  return (chunk) => {
    try {
      return decoder.decode(chunk, { stream: chunk !== undefined });
    } catch {
      throw new InputError(
        `${name} has bytes that are not UTF-8. It may be damaged; if not, name its --encoding, such as windows-1252.`,
      );
    }
  };
}

async function decoderFor(encoding: string, name: string): Promise<Decoder> {
  if (/^utf-?8$/i.test(encoding)) return utf8Decoder(name);
  const { default: iconv } = await import('iconv-lite');
  if (!iconv.encodingExists(encoding)) throw new InputError(`--encoding: ${quote(encoding)} is not a known encoding.`);
  const decoder = iconv.getDecoder(encoding);
  return (chunk) => (chunk ? decoder.write(chunk) : (decoder.end() ?? ''));
}

function isUtf8(bytes: Buffer, mayContinue: boolean): boolean {
  try {
    new TextDecoder('utf-8', { fatal: true }).decode(bytes, { stream: mayContinue });
    return true;
  } catch {
    return false;
  }
}

/** Without evidence at the start, the first chunk that is not ASCII decides. */
async function* decode({ name, head, chunks }: Source, collector: Collector): AsyncGenerator<string> {
  const known = collector.request.encoding ?? evidentEncoding(head);
  collector.guesses.encoding = known ?? 'utf-8';
  let decoder = known ? await decoderFor(known, name) : undefined;
  let held = Buffer.alloc(0);

  async function decide(mayContinue: boolean): Promise<Decoder> {
    // Text that is mostly UTF-8 is damaged UTF-8, which its decoder will say, and not another encoding.
    const wide = held.toString().replace(/[\0-\x7f]/g, '');
    if (isUtf8(held, mayContinue) || 2 * wide.replaceAll('\ufffd', '').length > wide.length) return utf8Decoder(name);
    collector.guesses.encoding = 'windows-1252';
    collector.warnings.push(`${name} is not UTF-8, and is read as windows-1252. If names look wrong, pass --encoding.`);
    return decoderFor('windows-1252', name);
  }

  for await (const chunk of chunks) {
    if (decoder) yield decoder(chunk);
    else if (held.length === 0 && isAscii(chunk)) yield chunk.toString('latin1');
    else {
      held = Buffer.concat([held, chunk]);
      // The last bytes may be the start of a character, so they cannot decide alone.
      if (isAscii(held.subarray(0, -4))) continue;
      decoder = await decide(true);
      yield decoder(held);
    }
  }
  if (decoder) yield decoder();
  else if (held.length > 0) yield (await decide(false))(held);
}

export async function* decodeChunks(source: Source, collector: Collector): AsyncGenerator<string> {
  let afterReturn = false;
  for await (let text of decode(source, collector)) {
    if (text === '') continue;
    if (text.includes('\0')) {
      throw new InputError(
        `${source.name} is not a text table: it holds zero bytes. It may be damaged, or need an --encoding.`,
      );
    }
    if (afterReturn && text[0] === '\n') text = text.slice(1);
    afterReturn = text.endsWith('\r');
    // Old DOS programs end a file with Ctrl-Z.
    if (text.endsWith('\x1a')) text = text.slice(0, -1);
    yield text.includes('\r') ? text.replace(/\r\r?\n|\r/g, '\n') : text;
  }
}
