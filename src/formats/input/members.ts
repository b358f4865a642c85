import { basename } from 'node:path';
import { DELIMITERS, RowSplitter } from '../table/split-rows.js';
import { MeanwhileError } from '../../errors.js';
import { formatByName } from './detect-format.js';
import { fileError } from './file-error.js';
import { headOf } from './head-of.js';
import { readText } from './text.js';
import type { Input } from '../types.js';

/**
 * Hidden files, Office's locks, what macOS adds to a zip, Spark's unfinished files, and the rejected records of an
 * earlier import.
 */
const NOT_DATA = /(?:^|\/)(?:\.|~\$|__MACOSX\/|_temporary\/|rejected\d*\.jsonl$)/;
const PROSE = /^(?:read_?me|licen[cs]e|copying|notice|changelog)\b/i;
const HEAD_SIZE = 16 * 1024;

const isTxt = (name: string): boolean => /\.txt(?:\.gz)?$/i.test(name);

/** Whether a file in a folder or an archive could be data, by its path within that. */
export function mayBeData(path: string): boolean {
  if (NOT_DATA.test(path)) return false;
  return isTxt(path) ? !PROSE.test(basename(path)) : (formatByName(path) ?? 'zip') !== 'zip';
}

/** A Delta Lake or Iceberg table keeps its deleted rows in its files. Only its log says which files still count. */
export function checkHasNoLog(folder: string, paths: readonly string[]): void {
  const log = paths.find((path) => /(?:^|\/)(?:_delta_log\/|metadata\/[^/]*\.metadata\.json$)/.test(path));
  const remedy =
    'so its files may hold rows that were deleted or replaced. Export the table as plain Parquet first.';
  if (log) throw fileError(folder, undefined, `It is a table with a log of changes (${log}), ${remedy}`);
}

/** Why a file that could be data is not. A `.txt` file is a table if its first two rows have the same columns. */
export async function reasonToSkip(input: Input): Promise<string | undefined> {
  if (!isTxt(input.name)) return undefined;
  const head = await headOf(readText(input), HEAD_SIZE).catch((error: unknown) => {
    // The reader of tables has the user's encoding, and says what is wrong if that does not help.
    if (error instanceof MeanwhileError) return undefined;
    throw error;
  });
  if (head === undefined) return undefined;
  if (head.trim() === '') return 'It is empty';
  const isTable = DELIMITERS.some((delimiter) => {
    const rows = new RowSplitter(input.name, delimiter).push(head, head.length < HEAD_SIZE);
    const [header, next] = rows.filter(({ text }) => text.trim() !== '').map(({ cells }) => cells);
    // A heading with no space in it cannot be prose, whatever follows it.
    if (header?.every((cell) => /^[\w.-]*$/.test(cell ?? '')) && /[_,\t;|]/.test(rows[0].text)) return true;
    return header?.length > 1 && header.length === next?.length;
  });
  return isTable ? undefined : 'It does not look like a table';
}

export const skipped = (name: string, reason: string): string => `${name}: ${reason}, so it was left out.`;

export const NO_DATA = 'no CSV, JSON or RDF files, workbooks, Parquet files, calendars or .txt tables';
