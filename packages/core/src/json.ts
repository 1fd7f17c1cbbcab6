// JSON that may be longer than any string, which V8 limits to 512 million characters. A result of many groups is.
// Such a value is an object whose bulk lies in lists, so it is written and parsed one item of those at a time.

/** In a longer list each item has one line. Nobody reads such a file by eye, and indenting makes it three times as large. */
const MOST_INDENTED = 1000;

/** Yields the text of `JSON.stringify(value, null, 2)` and a line end, in pieces, but for the items of long lists. */
export function* jsonChunks(value: unknown): Generator<string> {
  const show = (part: unknown, indent: string): string =>
    (JSON.stringify(part, null, 2) ?? 'null').replaceAll('\n', `\n${indent}`);
  const isPlain = typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;
  const fields = isPlain ? Object.entries(value).filter(([, field]) => field !== undefined) : [];
  if (fields.length === 0) return yield `${show(value, '')}\n`;
  let chunk = '';
  for (const [place, [name, field]] of fields.entries()) {
    chunk += `${place === 0 ? '{' : ','}\n  ${JSON.stringify(name)}: `;
    if (!Array.isArray(field) || field.length === 0) {
      chunk += show(field, '  ');
      continue;
    }
    for (const [index, item] of field.entries()) {
      const text = field.length > MOST_INDENTED ? (JSON.stringify(item) ?? 'null') : show(item, '    ');
      chunk += `${index === 0 ? '[' : ','}\n    ${text}`;
      if (chunk.length < 1 << 16) continue;
      yield chunk;
      chunk = '';
    }
    chunk += '\n  ]';
  }
  yield `${chunk}\n}\n`;
}

const [QUOTE, BACKSLASH, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = [...'"\\[]{}'].map((mark) =>
  mark.charCodeAt(0),
);

/** An item lies inside so many brackets. */
const ITEM_DEPTH = 2;

/** Does what `JSON.parse` does, for UTF-8 that comes in pieces. `keep` gets each item as soon as it is parsed. */
export function parseJsonChunks(chunks: Iterable<Uint8Array>, keep = (item: unknown): unknown => item): unknown {
  const decoder = new TextDecoder();
  const items: unknown[] = [];
  // The frame is the text with each item replaced by a list that holds its number.
  let [frame, item] = ['', ''];
  let [depth, inString, isEscaped] = [0, false, false];
  for (const bytes of chunks) {
    let start = 0;
    const takeUpTo = (end: number): string => {
      const text = decoder.decode(bytes.subarray(start, end), { stream: true });
      start = end;
      return text;
    };
    for (let at = 0; at < bytes.length; at++) {
      const byte = bytes[at];
      if (inString) {
        inString = isEscaped || byte !== QUOTE;
        isEscaped = !isEscaped && byte === BACKSLASH;
      } else if (byte === QUOTE) inString = true;
      else if (byte === OPEN_LIST || byte === OPEN_OBJECT) {
        if (depth++ === ITEM_DEPTH) frame += `${takeUpTo(at)}[${items.length}]`;
      } else if ((byte === CLOSE_LIST || byte === CLOSE_OBJECT) && --depth === ITEM_DEPTH) {
        items.push(keep(JSON.parse(item + takeUpTo(at + 1))));
        item = '';
      }
    }
    if (depth > ITEM_DEPTH) item += takeUpTo(bytes.length);
    else frame += takeUpTo(bytes.length);
  }
  const isNested = (value: unknown): value is Record<string, unknown> => typeof value === 'object' && value !== null;
  const whole: unknown = JSON.parse(frame);
  for (const field of isNested(whole) ? Object.values(whole).filter(isNested) : [])
    for (const [place, stub] of Object.entries(field)) if (isNested(stub)) field[place] = items[stub[0] as number];
  return whole;
}
