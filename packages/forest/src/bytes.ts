export function joinBytes(parts: ArrayBufferView[]): Uint8Array {
  const bytes = new Uint8Array(parts.reduce((sum, part) => sum + part.byteLength, 0));
  let offset = 0;
  for (const part of parts) {
    bytes.set(new Uint8Array(part.buffer, part.byteOffset, part.byteLength), offset);
    offset += part.byteLength;
  }
  return bytes;
}

/** Returns a function that copies out the next so many bytes. It throws a RangeError where they end too early. */
export function byteReader(bytes: Uint8Array): (length: number) => ArrayBuffer {
  let offset = 0;
  return (length) => {
    if (offset + length > bytes.length) throw new RangeError('The forest ends too early.');
    offset += length;
    return new Uint8Array(bytes.subarray(offset - length, offset)).buffer;
  };
}
