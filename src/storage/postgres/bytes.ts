/** Text to and from `bytea`, without a buffer for each key and value as `pg` would make. */

const BYTEA = 17;

/** A `bytea[]` in the protocol's binary form. */
export function byteaArray(texts: readonly (string | Uint8Array)[]): Buffer {
  const header = [1, 0, BYTEA, texts.length, 1];
  let size = header.length * 4;
  for (const text of texts) size += 4 + Buffer.byteLength(text);
  const array = Buffer.allocUnsafe(size);
  let end = 0;
  for (const number of header) end = array.writeInt32BE(number, end);
  for (const text of texts) {
    if (typeof text !== 'string') array.set(text, end + 4);
    const length = typeof text === 'string' ? array.write(text, end + 4) : text.length;
    end = array.writeInt32BE(length, end) + length;
  }
  return array;
}

const scratch = Buffer.allocUnsafeSlow(65_536);

export function fromHex(hex: string): string {
  if (hex.length > scratch.length * 2) return Buffer.from(hex, 'hex').toString();
  return scratch.toString('utf8', 0, scratch.write(hex, 'hex'));
}
