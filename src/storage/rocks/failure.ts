import { MeanwhileError, quote } from '../../errors.js';
import { MEGABYTE } from '../../memory.js';

/** Matches RocksDB's messages for a file that is corrupt or missing. */
const DAMAGE =
  /Corruption:|No such file or directory.*(MANIFEST|\d+\.(sst|blob))|unsupported.*(format|checksum)/is;

const NO_ROOM = /No space left|not enough space|quota exceeded|EDQUOT/i;

export function damaged(what: string, remedy = 'Restore a backup.', cause?: unknown): MeanwhileError {
  return new MeanwhileError('STORE_CORRUPT', `The store is damaged: ${what}. ${remedy}`, [], { cause });
}

export function locked(folder: string, process: 'this' | 'another'): MeanwhileError {
  const message =
    process === 'this'
      ? 'is already open in this process, perhaps under another path. Share that store, or close it first.'
      : 'is open in another process. Stop that process, or work through its server (query, import, export, backup, erase and mcp take --url).';
  return new MeanwhileError('STORE_LOCKED', `The store ${quote(folder)} ${message}`);
}

export function diskFull(folder: string, bytesToFree?: number, cause?: unknown): MeanwhileError {
  const amount = bytesToFree ? `at least ${Math.ceil(bytesToFree / MEGABYTE)} MB` : 'some space';
  const message = `The disk that holds the store ${quote(folder)} is full. Free ${amount} on it, and try again.`;
  return new MeanwhileError('STORAGE_ERROR', message, [], { cause });
}

/** Turns what a binding or the file system threw into an error for the user. */
export function failure(folder: string, cause: unknown): MeanwhileError {
  if (cause instanceof MeanwhileError) return cause;
  const error = cause as { message: string; cause?: { message: string } };
  const { message } = error.cause ?? error;
  if (DAMAGE.test(message)) return damaged(message, undefined, cause);
  if (NO_ROOM.test(message)) return diskFull(folder, undefined, cause);
  if (/IO error: (While |Failed to create )?lock/i.test(message))
    return locked(folder, /(current|this) process/.test(message) ? 'this' : 'another');
  return new MeanwhileError('STORAGE_ERROR', `The store could not be used: ${message}`, [], { cause });
}
