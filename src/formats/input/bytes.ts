import type { FileHandle } from 'node:fs/promises';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { type Allowance, mayUnpackTo, unpacksTooFar } from './allowance.js';
import { fileError } from './file-error.js';
import { peek } from '../../iterators.js';
import type { Input } from '../types.js';

const SAVE_AS = 'Save it as .xlsx with no password, or each sheet as CSV.';
const UNPACK = 'Unpack it first. Only gzip and ZIP are read directly.';
const CONVERT = 'Convert it to CSV or JSON Lines first.';

const NOT_TEXT = 'Only `import` and `infer` read that, and only as data.';

type Container = 'zip' | 'parquet';
type Signature = readonly [RegExp, what: string, remedy: string, container?: Container];

/** How files that are not text begin, read as Latin-1. The first match counts. */
/* eslint-disable no-control-regex */
const SIGNATURES: readonly Signature[] = [
  [/^PK\x03\x04.{0,26}mimetype.{0,80}opendocument\.spreadsheet/s, 'an OpenDocument workbook (.ods)', SAVE_AS],
  [/^\xd0\xcf\x11\xe0/, 'an Excel workbook (.xls), one with a password, or another Office file', SAVE_AS],
  [/^PK(?:\x03\x04|\x05\x06)/, 'a ZIP archive or a workbook', NOT_TEXT, 'zip'],
  [/^BZh\d1AY/, 'compressed with bzip2', UNPACK],
  [/^\xfd7zXZ/, 'compressed with xz', UNPACK],
  [/^\x28\xb5\x2f\xfd/, 'compressed with Zstandard', UNPACK],
  [/^7z\xbc\xaf/, 'a 7-Zip archive', UNPACK],
  [/^.{256}\0ustar/s, 'a tar archive', UNPACK],
  [/^PAR1\x15/, 'a Parquet file', NOT_TEXT, 'parquet'],
  [/^ARROW1\0/, 'an Arrow file', CONVERT],
  [/^Obj\x01/, 'an Avro file', CONVERT],
  [/^\x89HDF/, 'an HDF5 file', CONVERT],
  [/^SQLite format 3\0/, 'an SQLite database', CONVERT],
  [/^(?:\xff\xfe\0\0|\0\0\xfe\xff)/, 'UTF-32 text', 'Save it as UTF-8.'],
  [/^%PDF-/, 'a PDF', CONVERT],
  [/^(?:\x89PNG|\xff\xd8\xff|GIF8[79]a)/, 'an image', 'Import CSV, JSON or RDF.'],
];
/* eslint-enable no-control-regex */

/** A file that is read from its end, as archives and Parquet are. It is open until the import is over. */
export interface BinaryFile {
  readonly name: string;
  readonly handle: FileHandle;
  readonly size: number;
  readonly allowance: Allowance;
}

export interface Bytes {
  /** The first few bytes. `bytes` gives them too. */
  readonly start: Buffer;
  readonly bytes: AsyncIterable<Uint8Array>;
  readonly isGzip: boolean;
  /** For a caller that does not read `bytes`. */
  close(): Promise<unknown>;
}

/** An input's bytes, unpacked if they are gzip. */
export async function unzipped(input: Input): Promise<Bytes> {
  const look = async (stream: AsyncIterable<Uint8Array>, isGzip: boolean): Promise<Bytes> => {
    const { head, all } = await peek(stream, 4096);
    const close = async (): Promise<unknown> => all[Symbol.asyncIterator]().return?.();
    return { start: Buffer.concat(head).subarray(0, 4096), bytes: all, isGzip, close };
  };
  const found = await look(input.open(), false);
  const isGzip = found.start[0] === 0x1f && found.start[1] === 0x8b;
  return isGzip ? look(gunzip(input.name, found.bytes), true) : found;
}

/** Which of the binary formats that can be read an input is, if any. A workbook is a ZIP archive. */
export async function containerOf(input: Input): Promise<{ container?: Container; isGzip: boolean }> {
  const { start, isGzip, close } = await unzipped(input);
  await close();
  return { container: signatureOf(start)?.[3], isGzip };
}

/** The bytes of an input that should be text. Refuses binary formats by name. */
export async function readBytes(input: Input): Promise<Bytes> {
  const found = await unzipped(input);
  const known = signatureOf(found.start);
  if (!known) return found;
  await found.close();
  throw fileError(input.name, undefined, `It is ${known[1]}. ${known[2]}`);
}

function signatureOf(start: Buffer): Signature | undefined {
  const text = start.toString('latin1');
  return SIGNATURES.find(([signature]) => signature.test(text));
}

/** A gzip stream does not give its size in advance, so the limit is checked against the bytes that were read so far. */
async function* gunzip(file: string, bytes: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const stream = createGunzip({ chunkSize: 64 * 1024 });
  let size = 0;
  try {
    // An error anywhere in the pipeline is thrown by its last stream.
    for await (const chunk of pipeline(bytes, stream, () => undefined)) {
      if ((size += chunk.length) > mayUnpackTo(stream.bytesWritten)) throw unpacksTooFar(file);
      yield chunk;
    }
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (!code?.startsWith('Z_')) throw error;
    throw fileError(file, undefined, `Its gzip data is damaged or cut short (${message}).`);
  }
}
