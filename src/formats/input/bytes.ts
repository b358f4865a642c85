import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { fileError } from './file-error.js';
import { peek } from './peek.js';
import type { Input } from './sources.js';

const SAVE_AS_CSV = 'Save each sheet as CSV, and import those.';
const UNPACK = 'Unpack it first. Only gzip is read directly.';
const CONVERT = 'Convert it to CSV or JSON Lines first.';

/** How files that cannot be imported begin, read as Latin-1. The first match counts. */
/* eslint-disable no-control-regex */
const SIGNATURES: readonly (readonly [RegExp, what: string, remedy: string])[] = [
  [/^PK\x03\x04.*opendocument\.spreadsheet/s, 'an OpenDocument workbook (.ods)', SAVE_AS_CSV],
  [/^PK\x03\x04.*word\//s, 'a Word document', CONVERT],
  [/^PK\x03\x04.*(?:xl\/|\[Content_Types\]|docProps\/)/s, 'an Excel workbook (.xlsx)', SAVE_AS_CSV],
  [/^\xd0\xcf\x11\xe0/, 'an Excel workbook (.xls) or another Office file', SAVE_AS_CSV],
  [/^PK\x03\x04/, 'a ZIP archive', UNPACK],
  [/^BZh\d1AY/, 'compressed with bzip2', UNPACK],
  [/^\xfd7zXZ/, 'compressed with xz', UNPACK],
  [/^\x28\xb5\x2f\xfd/, 'compressed with Zstandard', UNPACK],
  [/^7z\xbc\xaf/, 'a 7-Zip archive', UNPACK],
  [/^.{256}\0ustar/s, 'a tar archive', UNPACK],
  [/^PAR1\x15/, 'a Parquet file', CONVERT],
  [/^ARROW1\0/, 'an Arrow file', CONVERT],
  [/^Obj\x01/, 'an Avro file', CONVERT],
  [/^\x89HDF/, 'an HDF5 file', CONVERT],
  [/^SQLite format 3\0/, 'an SQLite database', CONVERT],
  [/^%PDF-/, 'a PDF', CONVERT],
  [/^(?:\x89PNG|\xff\xd8\xff|GIF8[79]a)/, 'an image', 'Import CSV, JSON or RDF.'],
];
/* eslint-enable no-control-regex */

/** An input's bytes, unpacked if they are gzip, and its first few on their own. Refuses binary formats by name. */
export async function readBytes(input: Input): Promise<{ start: Buffer; bytes: AsyncIterable<Uint8Array> }> {
  const look = async (stream: AsyncIterable<Uint8Array>): ReturnType<typeof readBytes> => {
    const { head, all } = await peek(stream, 4096);
    return { start: Buffer.concat(head).subarray(0, 4096), bytes: all };
  };
  let found = await look(input.open());
  if (found.start[0] === 0x1f && found.start[1] === 0x8b) found = await look(gunzip(input.name, found.bytes));
  const start = found.start.toString('latin1');
  const known = SIGNATURES.find(([signature]) => signature.test(start));
  if (!known) return found;
  await found.bytes[Symbol.asyncIterator]().return?.();
  throw fileError(input.name, undefined, `It is ${known[1]}. ${known[2]}`);
}

async function* gunzip(file: string, bytes: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  try {
    // An error anywhere in the pipeline is thrown by its last stream.
    yield* pipeline(bytes, createGunzip({ chunkSize: 64 * 1024 }), () => undefined);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (!code?.startsWith('Z_')) throw error;
    throw fileError(file, undefined, `Its gzip data is damaged or cut short (${message}).`);
  }
}
