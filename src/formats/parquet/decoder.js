// The thread that decodes Parquet. It is JavaScript so that it runs from the source as it does when built.
import { readSync } from 'node:fs';
import { parentPort } from 'node:worker_threads';
import { parquetMetadataAsync, parquetRead, parquetSchema } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';

/**
 * @typedef {{ metadata: import('hyparquet').FileMetaData, rowStart: number, rowEnd: number }} Slice
 * @typedef {{ fd: number, size: number, slice?: Slice }} Job With no slice, it asks for the footer.
 */

/** A page says for itself how large it is, whatever the footer said. Programs write about a mebibyte. */
const MAX_PAGE = 2 ** 30;

const limited = Object.fromEntries(
  Object.entries(compressors).map(([codec, unpack]) => [
    codec,
    /** @type {typeof unpack} */ (input, length) => {
      if (!(length <= MAX_PAGE)) throw new Error('a page is larger than 1 GiB');
      return unpack(input, length);
    },
  ]),
);

/** @param {bigint} nanos */
function isoOf(nanos) {
  const part = ((nanos % 1_000_000_000n) + 1_000_000_000n) % 1_000_000_000n;
  const fraction = `.${String(part).padStart(9, '0')}`.replace(/\.?0*$/, '');
  return `${new Date(Number((nanos - part) / 1_000_000n)).toISOString().slice(0, -5)}${fraction}Z`;
}

/**
 * For the times that the library converts itself, which are `INT96` and those within variants.
 * @type {Partial<import('hyparquet').ParquetParsers>}
 */
const parsers = {
  dateFromDays: (days) => isoOf(BigInt(days) * 86_400_000_000_000n).split('T')[0],
  timestampFromMilliseconds: (millis) => isoOf(millis * 1_000_000n),
  timestampFromMicroseconds: (micros) => isoOf(micros * 1000n),
  timestampFromNanoseconds: isoOf,
};

/** @param {Job} job */
async function decode({ fd, size, slice }) {
  /** @type {import('hyparquet').AsyncBuffer} */
  const file = {
    byteLength: size,
    slice(start, end = size) {
      if (!(start >= 0 && start <= end && end <= size)) throw new Error('it points outside itself');
      const bytes = new Uint8Array(end - start);
      readSync(fd, bytes, 0, bytes.length, start);
      return bytes.buffer;
    },
  };
  if (!slice) return parquetMetadataAsync(file);
  const { metadata, rowStart, rowEnd } = slice;
  /** @type {Map<string, unknown[]>} */
  const columns = new Map(parquetSchema(metadata).children.map(({ element }) => [element.name, []]));
  await parquetRead({
    ...slice,
    file,
    compressors: limited,
    utf8: false,
    parsers,
    onChunk({ columnName, columnData, rowStart: first }) {
      const last = Math.min(rowEnd, first + columnData.length);
      const values = columns.get(columnName) ?? [];
      for (let row = Math.max(rowStart, first); row < last; row++)
        values[row - rowStart] = columnData[row - first];
    },
  });
  if ([...columns.values()].some(({ length }) => length !== rowEnd - rowStart))
    throw new Error('a column is cut short');
  return [...columns.values()];
}

// A failure is left unhandled, which ends the thread and reaches whoever started it.
parentPort?.on('message', (job) => void decode(job).then((result) => parentPort?.postMessage(result)));
