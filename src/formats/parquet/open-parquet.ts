import { basename, dirname, resolve } from 'node:path';
import { unescape } from 'node:querystring';
import { type FileMetaData, parquetSchema } from 'hyparquet';
import type { BinaryFile } from '../input/bytes.js';
import { damaged, MAX_RECORD, tooLong } from '../input/file-error.js';
import { type Sheet, SheetRow } from '../input/sheet.js';
import type { Reading } from '../reading.js';
import { columnsOf, type ParquetColumn } from './columns.js';
import { decode } from './decoder-thread.js';
import type { Slice } from './decoder.js';
import { withoutConversions } from './values.js';

/** How much is decoded at once: a row group may have many more cells, and many more bytes. */
const [SLICE_CELLS, SLICE_BYTES] = [1_500_000, 32 * 2 ** 20];
const BATCH_SIZE = 64 * 1024;
const DAMAGED = 'It is a Parquet file, but is damaged, cut short or encrypted';

/** What Spark, Arrow, Dask and DuckDB call the files of a folder that is one table. */
const PART = /^(?:(?:part|data)[-_.]\d[\w.-]*|[\da-f-]{32,}[\w.-]*|\d+(?:_\d+)?)\.parquet$/;
/** A folder such as `year=2025`, which holds a column that the files in it leave out. */
const PARTITION = /^([^=]+)=(.*)$/;

/** A Parquet file as a table. Its header is line 0, so that a row's line is its number. */
export async function openParquet(file: BinaryFile, { advance }: Reading): Promise<Sheet> {
  const { name, handle, size, allowance } = file;
  const fail = (error: unknown): never => {
    throw damaged(name, DAMAGED, error);
  };
  const read = <T>(slice?: Slice): Promise<T> =>
    decode({ fd: handle.fd, size, slice }, () => advance(name, 0));
  try {
    const metadata = await read<FileMetaData>();
    const stored = columnsOf(parquetSchema(metadata), metadata);
    for (const group of metadata.row_groups) {
      // A run of one value takes no room in the file, and takes some when it is unpacked.
      allowance.check(Number(group.num_rows) * stored.length);
      for (const { meta_data: chunk } of group.columns)
        allowance.spend(
          Math.max(Number(chunk?.total_uncompressed_size) || 0, Number(chunk?.num_values) || 0, 0),
        );
    }
    const { whole, partitions } = tableOf(name);
    const columns = [
      ...stored,
      ...partitions.filter((each) => !stored.some((own) => own.name === each.name)),
    ];
    const part = name
      .split('/')
      .slice(-1 - partitions.length)
      .join(',');
    const headings = columns.map((column) => column.name);
    return {
      format: 'sheet',
      name: whole ? `${whole}[${part.replace(/\.parquet$/, '')}]` : name,
      whole,
      head: [new SheetRow(0, headings)],
      declared: columns.map((column) => column.declared),
      async *rows() {
        try {
          yield* rowsOf(file, metadata, columns, read);
        } catch (error) {
          fail(error);
        }
      },
    };
  } catch (error) {
    return fail(error);
  }
}

async function* rowsOf(
  { name, allowance }: BinaryFile,
  metadata: FileMetaData,
  columns: readonly ParquetColumn[],
  read: (slice: Slice) => Promise<ArrayLike<unknown>[]>,
): AsyncGenerator<SheetRow<unknown>[]> {
  const slices = slicesOf(metadata, columns.length);
  let [line, total] = [0, 0];
  let next = slices[0] && read(slices[0]);
  try {
    for (const [i, { rowStart, rowEnd }] of slices.entries()) {
      const values = await next;
      // The thread decodes the next slice while this one is used. A failure is thrown when that slice is awaited.
      next = slices[i + 1] && read(slices[i + 1]);
      next?.catch(() => undefined);
      let [rows, batchSize]: [SheetRow<unknown>[], number] = [[], 0];
      for (let at = 0; at < rowEnd - rowStart; at++) {
        const row = new SheetRow(
          ++line,
          columns.map(({ cell }, column) => cell(values[column]?.[at])),
        );
        const { size } = row;
        if (size > MAX_RECORD) throw tooLong(name, line, 'Leave out its longest column.');
        // A long text that is stored once may be in every row.
        allowance.check((total += size));
        rows.push(row);
        if ((batchSize += size) < BATCH_SIZE) continue;
        yield rows;
        [rows, batchSize] = [[], 0];
      }
      yield rows;
    }
  } finally {
    // The file must stay open for as long as the thread reads it.
    await next?.catch(() => undefined);
  }
  if (line !== Number(metadata.num_rows)) throw new Error(`it has ${line} of its ${metadata.num_rows} rows`);
}

function slicesOf(metadata: FileMetaData, width: number): Slice[] {
  const schema = withoutConversions(parquetSchema(metadata));
  return metadata.row_groups.flatMap((group) => {
    const count = Number(group.num_rows);
    const most = Math.ceil(
      Math.min(SLICE_CELLS / width, (SLICE_BYTES * count) / (Number(group.total_byte_size) || 1)),
    );
    const part = { ...metadata, schema, num_rows: group.num_rows, row_groups: [group] };
    return Array.from({ length: Math.ceil(count / most) }, (_, i) => ({
      metadata: part,
      rowStart: i * most,
      rowEnd: Math.min((i + 1) * most, count),
    }));
  });
}

/** For a file such as `trips/year=2025/part-0.parquet`: the table `trips.parquet`, and its column `year`. */
function tableOf(path: string): { whole?: string; partitions: ParquetColumn[] } {
  const partitions: ParquetColumn[] = [];
  let folder = dirname(path);
  for (let match; (match = PARTITION.exec(basename(folder))); folder = dirname(folder)) {
    const value = match[2] === '__HIVE_DEFAULT_PARTITION__' ? null : unescape(match[2]);
    partitions.unshift({ name: unescape(match[1]), cell: () => value });
  }
  if (partitions.length === 0 && !PART.test(basename(path)) && !folder.endsWith('.parquet'))
    return { partitions };
  const named = basename(folder).startsWith('.') ? resolve(folder) : folder;
  return { whole: `${named.replace(/\.parquet$/, '')}.parquet`, partitions };
}
