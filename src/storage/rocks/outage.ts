import { readdirSync, statfsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { MEGABYTE } from '../../memory.js';
import type { Database, Sizes } from './database.js';

/** Resuming writes a new manifest and a record of options, beside the tables that it makes from the log. */
const SPARE_BYTES = MEGABYTE;

/** After an error of the disk, RocksDB refuses every write until the database is resumed. */
export const stopsWrites = (error: unknown): boolean =>
  /IO error|No space left/i.test((error as Error).message);

/** Shrinks the write buffers on a small volume, because recovering from a full disk needs free space for them. */
export function fitToVolume(folder: string, sizes: Sizes): Sizes {
  const { blocks, bsize } = statfsSync(folder);
  // Some network file systems report no size.
  const quarter = Math.floor((blocks * bsize) / 4) || Infinity;
  return { ...sizes, writeBuffers: Math.min(sizes.writeBuffers, quarter) };
}

/**
 * How many bytes must be freed before the database can resume, which moves the log's contents to table files. Until
 * there is room for those files the database is left open, so that it can still be read.
 */
export function roomLacking(folder: string, { roomToResume }: Database): number {
  const { used, free } = spaceOf(folder, /^\d+\.log$/);
  return Math.max(Math.max(used + SPARE_BYTES, roomToResume) - free, 0);
}

/** How many bytes some of a folder's files take, and how many are free on its disk. */
export function spaceOf(folder: string, names = /./): { used: number; free: number } {
  const sizes = readdirSync(folder)
    .filter((name) => names.test(name))
    .map((name) => statSync(join(folder, name), { throwIfNoEntry: false })?.size ?? 0);
  const { bavail, bsize } = statfsSync(folder);
  return { used: sizes.reduce((sum, size) => sum + size, 0), free: bavail * bsize };
}
