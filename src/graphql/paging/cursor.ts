/**
 * A cursor is `~` and then the base64url of a checksum and a row's key. The checksum takes four bytes, and covers the key
 * and its list's signature. Keys are ASCII, so the byte 0x80 can stand between their parts.
 */
import { MeanwhileError, quote } from '../../errors.js';

/** Says where a row is in its sequence. */
export type Key = readonly string[];

const MARK = '~';
const BETWEEN_PARTS = 0x80;
const CHECKSUM_BYTES = 4;

/** FNV-1a. It catches a slip, and need not stop a forger: a cursor gives nothing that a filter could not. */
const mix = (checksum: number, code: number): number => Math.imul(checksum ^ code, 0x01000193);

const scratch = Buffer.allocUnsafeSlow(4096);

/** Makes and reads the cursors of one list. */
export class Cursors {
  private seed: number | undefined;

  /** The signature names the list and its order. A cursor fits only where that is the same. */
  constructor(private readonly list: { readonly signature: string }) {}

  encode(key: Key): string {
    let room = CHECKSUM_BYTES;
    for (const part of key) room += part.length + 1;
    const bytes = room > scratch.length ? Buffer.allocUnsafe(room) : scratch;
    let checksum = (this.seed ??= seedOf(this.list.signature));
    let length = CHECKSUM_BYTES;
    for (const part of key) {
      for (let i = 0; i < part.length; i++) checksum = mix(checksum, (bytes[length++] = part.charCodeAt(i)));
      checksum = mix(checksum, (bytes[length++] = BETWEEN_PARTS));
    }
    bytes.writeInt32LE(checksum);
    return MARK + bytes.toString('base64url', 0, length - 1);
  }

  decode(cursor: string | null | undefined, argument: string): Key | undefined {
    if (cursor === null || cursor === undefined) return undefined;
    const key = this.read(cursor);
    if (key) return key;
    const remedy = 'Use a cursor that this field gave, with the same orderBy, or start again without one.';
    throw new MeanwhileError(
      'BAD_CURSOR',
      `"${argument}" is ${quote(cursor)}, which is not a cursor of this list. ${remedy}`,
    );
  }

  private read(cursor: string): Key | undefined {
    const text = Buffer.from(cursor.slice(MARK.length), 'base64url').toString('latin1', CHECKSUM_BYTES);
    const key = text.split(String.fromCharCode(BETWEEN_PARTS));
    return this.encode(key) === cursor ? key : undefined;
  }
}

function seedOf(signature: string): number {
  let checksum = 0x811c9dc5;
  for (let i = 0; i < signature.length; i++) checksum = mix(checksum, signature.charCodeAt(i));
  return checksum;
}
