/**
 * A backup file is gzipped. Its first line says which format the rest has:
 *
 *   {"backup":"meanwhile","format":3,"commit":7}    the store's format, and the commit that was copied
 *   key length(4) value length(4) key value         any number of entries, as keys.ts specifies them
 *   eight zeros, and 32 bytes                       the SHA-256 of all that comes before those 32
 *
 * Lengths are little-endian. upgrade/released-archive.ts describes the backups of earlier formats.
 */
import { createHash } from 'node:crypto';
import { pipeline, Readable } from 'node:stream';
import { promisify } from 'node:util';
import { constants, createGunzip, gzip } from 'node:zlib';
import { MeanwhileError } from '../../errors.js';
import { MEGABYTE } from '../../memory.js';
import { FORMAT_VERSION } from '../format/keys.js';
import { checkVersion } from '../format/version.js';
import { readReleasedEntries } from '../upgrade/released-archive.js';
import { ByteReader, type Bytes, damaged } from './byte-reader.js';

export type { Bytes };

/** A key, its value, the next key, and so on. */
export type Entries = readonly (string | Buffer)[];

const OPENING = '{"backup":"meanwhile",';
const GZIP_FIRST_BYTE = 0x1f;
const LONGEST_KEY = 4096;
/** The file is a series of gzip members of about this size, a few of which are compressed at once. */
const MEMBER_BYTES = MEGABYTE;
const MEMBERS_AT_ONCE = 3;

const compress = promisify(gzip);

function lengths(key: number, value: number): Buffer {
  const bytes = Buffer.allocUnsafe(8);
  bytes.writeUInt32LE(value, bytes.writeUInt32LE(key));
  return bytes;
}

export async function* writeArchive(commit: number, entries: AsyncIterable<Entries>): Bytes {
  const hash = createHash('sha256');
  const members: Promise<Buffer>[] = [];
  let pieces: Buffer[] = [
    Buffer.from(`${JSON.stringify({ backup: 'meanwhile', format: FORMAT_VERSION, commit })}\n`),
  ];
  let size = 0;
  const endMember = (isLast = false): void => {
    const bytes = Buffer.concat(pieces);
    hash.update(bytes);
    const whole = isLast ? Buffer.concat([bytes, hash.digest()]) : bytes;
    members.push(compress(whole, { level: constants.Z_BEST_SPEED, chunkSize: MEMBER_BYTES }));
    [pieces, size] = [[], 0];
  };
  for await (const rows of entries) {
    for (let i = 0; i < rows.length; i += 2) {
      const [key, value] = [rows[i], rows[i + 1]].map((item) =>
        typeof item === 'string' ? Buffer.from(item) : item,
      );
      pieces.push(lengths(key.length, value.length), key, value);
      size += key.length + value.length;
    }
    if (size >= MEMBER_BYTES) endMember();
    if (members.length > MEMBERS_AT_ONCE) yield await members.shift()!;
  }
  pieces.push(lengths(0, 0));
  endMember(true);
  for (const member of members) yield await member;
}

export interface Archive {
  readonly format: string;
  /** Trust none of them until the last has been read: only then is the checksum known to hold. */
  readonly entries: AsyncIterable<Entries>;
}

/** Some other kind of file is refused at once, however long its first line. */
export async function openArchive(source: Bytes): Promise<Archive> {
  const reader = new ByteReader(unzipped(source));
  try {
    let opening = String(await reader.take(OPENING.length));
    // A backup of an earlier format is text, which an editor may have saved.
    if (opening.startsWith('\ufeff')) opening = opening.slice(1) + String(await reader.take(3));
    if (opening !== OPENING)
      throw opening !== '' && OPENING.startsWith(opening) ? damaged('it is cut short') : notABackup();
    const header = opening + String(await reader.line());
    const format = /"format":(\d+)/.exec(header)?.[1];
    if (format === undefined || !header.endsWith('\n')) throw damaged('its first line is cut short');
    checkVersion('The backup', format);
    const read = format === String(FORMAT_VERSION) ? readEntries : readReleasedEntries;
    return { format, entries: reader.closingAfter(read(reader, header)) };
  } catch (error) {
    await reader.close();
    throw error;
  }
}

async function* readEntries(reader: ByteReader, header: string): AsyncGenerator<Entries> {
  const hash = createHash('sha256').update(header);
  const take = async (length: number): Promise<Buffer> => {
    const bytes = await reader.take(length);
    if (bytes.length < length) throw damaged('it is cut short');
    return bytes;
  };
  let [entries, size]: [(string | Buffer)[], number] = [[], 0];
  for (;;) {
    const head = await take(8);
    const [keyLength, valueLength] = [head.readUInt32LE(), head.readUInt32LE(4)];
    hash.update(head);
    if (keyLength === 0) break;
    if (keyLength > LONGEST_KEY) throw damaged('it holds a key that no backup has');
    const entry = await take(keyLength + valueLength);
    hash.update(entry);
    entries.push(entry.toString('latin1', 0, keyLength), entry.subarray(keyLength));
    if ((size += entry.length + 100) < 4 * MEGABYTE) continue;
    yield entries;
    [entries, size] = [[], 0];
  }
  if (!hash.digest().equals(await take(32))) throw damaged('its checksum does not match');
  if ((await reader.take(1)).length > 0) throw damaged('there is more after its end');
  yield entries;
}

/** The same bytes, which fail instead of ending unless they are a whole backup. */
export async function* checked(source: Bytes): Bytes {
  const taken: Uint8Array[] = [];
  async function* tapped(): Bytes {
    for await (const bytes of source) {
      taken.push(bytes);
      yield bytes;
    }
  }
  const entries = (await openArchive(tapped())).entries[Symbol.asyncIterator]();
  while (!(await entries.next()).done) yield* taken.splice(0);
  yield* taken;
}

/** A browser or an archiver may have unzipped the file already. */
async function* unzipped(source: Bytes): Bytes {
  const rest = Readable.from(source, { objectMode: false })[Symbol.asyncIterator]();
  const { value: first } = (await rest.next()) as IteratorResult<Buffer, undefined>;
  if (!first) return;
  async function* whole(): Bytes {
    yield first!;
    yield* rest;
  }
  try {
    if (first[0] !== GZIP_FIRST_BYTE) return yield* whole();
    // A failure on either side ends both, and reaches whoever reads the result.
    yield* pipeline(
      Readable.from(whole(), { highWaterMark: 1 }),
      createGunzip({ chunkSize: MEGABYTE / 4 }),
      () => undefined,
    );
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (!code?.startsWith('Z_')) throw error;
    throw damaged(code === 'Z_BUF_ERROR' ? 'it is cut short' : `it cannot be unzipped (${message})`);
  } finally {
    await rest.return?.();
  }
}

function notABackup(): MeanwhileError {
  const message =
    'This is not a backup. Restore takes the file that backup wrote, byte for byte; import loads data.';
  return new MeanwhileError('INVALID_FILE', message);
}
