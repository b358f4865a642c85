import { createRequire } from 'node:module';
import { MeanwhileError, quote } from '../../errors.js';

/** The part of `@nxtedition/rocksdb` that is used. Its own declarations leave out the synchronous calls. */
export interface Database {
  readonly handle: bigint;
  open(): Promise<void>;
  close(): Promise<void>;
  querySync(options: object): { rows: string[]; finished: boolean };
  _getManySync(keys: readonly string[], options: object): (string | undefined | null)[];
  _getManyAsync(keys: readonly string[], options: object): Promise<(string | undefined | null)[]>;
}

/** Given a handle, it is a database that another thread has open. That one must not be closed here. */
type Binding = new (location: string | bigint, options?: object) => Database;

export const MEGABYTE = 2 ** 20;

export function loadBinding(): Binding {
  try {
    return (createRequire(import.meta.url)('@nxtedition/rocksdb') as { RocksLevel: Binding }).RocksLevel;
  } catch (cause) {
    const message =
      `A folder store needs RocksDB, which could not be loaded on ${process.platform} ${process.arch}. ` +
      'Its binaries are for Linux x64 (glibc) and macOS arm64. ' +
      'Use a postgres:// URL as the store, or run in a linux/amd64 container.';
    throw new MeanwhileError('STORAGE_ERROR', message, [], { cause });
  }
}

export function failure(folder: string, cause: unknown): MeanwhileError {
  const error = cause as { code?: string; message: string; cause?: { code?: string; message: string } };
  const { code, message } = error.cause ?? error;
  if (code === 'LEVEL_LOCKED' || /\block\b/i.test(message)) {
    const remedy = 'Stop that process, or work through its server (import, export and backup take --url).';
    return new MeanwhileError(
      'STORE_LOCKED',
      `The store ${quote(folder)} is open in another process. ${remedy}`,
    );
  }
  if (/corruption/i.test(message)) {
    return new MeanwhileError('STORE_CORRUPT', `The store is damaged: ${message}. Restore a backup.`, [], {
      cause,
    });
  }
  return new MeanwhileError('STORAGE_ERROR', `The store could not be used: ${message}`, [], { cause });
}
