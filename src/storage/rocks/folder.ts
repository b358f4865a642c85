import { existsSync, mkdirSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { MeanwhileError, quote } from '../../errors.js';
import { damaged } from './failure.js';
import { RECEIPT } from './write-counter.js';

/** Files that an interrupted opening may leave, and files that operating systems put in any folder. */
const LEFTOVER =
  /^(LOCK|LOG.*|IDENTITY|MANIFEST-\d+|\d+\.dbtmp|\.DS_Store|lost\+found|Thumbs\.db|desktop\.ini)$/;

/**
 * Refuses a folder that holds other files, because RocksDB would mix its own files with them and delete any tables
 * among them.
 */
export function prepareFolder(folder: string, create: boolean): void {
  if (existsSync(join(folder, 'CURRENT'))) return;
  const isFolder = statSync(folder, { throwIfNoEntry: false })?.isDirectory();
  const names = isFolder ? readdirSync(folder) : [];
  if (names.some((name) => name === RECEIPT || /^\d{6,}\.sst$/.test(name))) {
    throw damaged(`${quote(folder)} has lost its file CURRENT`);
  }
  if (isFolder === false || !names.every((name) => LEFTOVER.test(name))) {
    throw new MeanwhileError(
      'STORE_NOT_FOUND',
      `${quote(folder)} is not a store. Name a store, or a new folder.`,
    );
  }
  if (!create) {
    throw new MeanwhileError(
      'STORE_NOT_FOUND',
      `There is no store at ${quote(folder)}. Importing makes one.`,
    );
  }
  mkdirSync(folder, { recursive: true });
}
