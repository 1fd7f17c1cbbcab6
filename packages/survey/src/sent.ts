// Workers that do not share the files get their bytes through Redis, as columns. The first cell is a number that no narrower
// form holds, so the others travel bit for bit. The second is the count of bytes.
const HEAD_CELLS = 2;

export function packSent(bytes: Uint8Array): Float64Array {
  const cells = new Float64Array(HEAD_CELLS + Math.ceil(bytes.length / 8));
  cells.set([Math.PI, bytes.length]);
  new Uint8Array(cells.buffer, 8 * HEAD_CELLS).set(bytes);
  return cells;
}

export function unpackSent(cells: Float64Array): Uint8Array {
  return new Uint8Array(cells.buffer, cells.byteOffset + 8 * HEAD_CELLS, cells[1]);
}
