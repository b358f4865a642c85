import { isUtf8 } from 'node:buffer';
import { Readable } from 'node:stream';
import { crc32 } from 'node:zlib';
import yauzl, { type Entry, type ZipFile } from 'yauzl';
import { formatCount } from '../../limits.js';
import type { BinaryFile } from '../input/bytes.js';
import { damaged, fileError, overLimit } from '../input/file-error.js';
import { contentsOf } from '../input/scratch.js';

const MAX_ENTRIES = 10_000;
const DAMAGED = 'It is a ZIP archive or a workbook, but is damaged or cut short';

/** A ZIP archive. Its files are unpacked as they are read, and never written anywhere by their names. */
export class Zip {
  private constructor(
    readonly file: BinaryFile,
    private readonly archive: ZipFile,
    private readonly entries: ReadonlyMap<string, Entry>,
  ) {}

  static async open(file: BinaryFile): Promise<Zip> {
    const reader = new (class extends yauzl.RandomAccessReader {
      override _readStreamForRange = (start: number, end: number): Readable =>
        Readable.from(contentsOf(file.handle, start, end), { objectMode: false });
    })();
    try {
      const options = { autoClose: false, lazyEntries: true, decodeStrings: false };
      const archive = await yauzl.fromRandomAccessReaderPromise(reader, file.size, options);
      if (archive.entryCount > MAX_ENTRIES)
        throw overLimit(file.name, `An archive may hold ${formatCount(MAX_ENTRIES)} files at most.`);
      const entries = new Map<string, Entry>();
      for await (const entry of archive.eachEntry()) {
        const path = pathOf(entry);
        if (entries.has(path) && !path.endsWith('/')) throw new Error(`it holds ${path} twice`);
        entries.set(path, entry);
      }
      return new Zip(file, archive, entries);
    } catch (error) {
      throw damaged(file.name, DAMAGED, error);
    }
  }

  get paths(): string[] {
    return [...this.entries.keys()].filter((path) => !path.endsWith('/'));
  }

  sizeOf(path: string): number {
    return this.entries.get(path)!.uncompressedSize;
  }

  /** Refuses files that are too large before any is unpacked. One that proves larger than it says is damaged. */
  reserve(paths: readonly string[]): void {
    for (const path of paths) this.file.allowance.spend(this.sizeOf(path));
  }

  async *read(path: string): AsyncGenerator<Buffer> {
    const { name } = this.file;
    const entry = this.entries.get(path)!;
    if (entry.isEncrypted()) throw fileError(name, undefined, 'It has a password. Unpack it first.');
    if (!entry.canDecodeFileData())
      throw fileError(name, undefined, 'It is compressed by a method other than Deflate. Unpack it first.');
    try {
      let sum = 0;
      for await (const chunk of await this.archive.openReadStreamPromise(entry)) {
        sum = crc32(chunk, sum);
        yield chunk;
      }
      if (sum !== entry.crc32) throw new Error(`${path} fails its checksum`);
    } catch (error) {
      throw damaged(name, DAMAGED, error);
    }
  }
}

/** macOS and `zip` write names in UTF-8 without setting the flag that says so. */
function pathOf({ generalPurposeBitFlag, fileNameRaw, extraFields }: Entry): string {
  const flags = generalPurposeBitFlag | (isUtf8(fileNameRaw) ? 0x800 : 0);
  return yauzl.getFileNameLowLevel(flags, fileNameRaw, extraFields, false).replace(/^\.?\//, '');
}
