import { closeSync, constants, existsSync, openSync, readFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { startingWith } from '../../order-keys/range.js';
import type { Batch } from '../port.js';
import type { DatabaseReader } from './database.js';
import { damaged } from './failure.js';

/**
 * The file that holds the number of the last synced write. The number is written twice, so that damage to the file
 * can be detected.
 */
export const RECEIPT = 'ACKNOWLEDGED';

/** This prefix is not ASCII, so it sorts after every range that the port's callers can scan. */
const PREFIX = '\xff';

const digits = (count: number): string => String(count).padStart(16, '0');

function readReceipt(path: string): number | undefined {
  const match = existsSync(path) ? /^(\d{16}) \1\n$/.exec(readFileSync(path, 'latin1')) : null;
  return match ? Number(match[1]) : undefined;
}

/**
 * Tells a torn last write from acknowledged ones that are missing. RocksDB cannot: it replays its log as far as the
 * first damage, and drops the rest in silence.
 *
 * Each batch adds a key with its number, and deletes the one before. Once a batch is synced, its number goes in a
 * file outside the log. That file is never ahead of an undamaged log, so it needs no sync of its own.
 */
export class WriteCounter {
  private constructor(
    private count: number,
    /**
     * The counter keys that are in the database. There is more than one only if batches were lost from the middle of
     * the log.
     */
    private keys: readonly string[],
    private readonly file: number | undefined,
  ) {}

  /** Throws if the database has lost a write that was acknowledged. */
  static open(folder: string, database: DatabaseReader): WriteCounter {
    const path = join(folder, RECEIPT);
    const keys = database.scan(startingWith(PREFIX), 1000, false).rows.filter((_, i) => i % 2 === 0);
    const count = Number(keys.at(-1)?.slice(PREFIX.length) ?? 0);
    const acknowledged = readReceipt(path);
    if (acknowledged !== undefined && (acknowledged > count || keys.length > 1)) {
      const lost = acknowledged > count ? `the last ${acknowledged - count}` : 'some';
      throw damaged(
        `it has lost ${lost} of the ${acknowledged} writes that it acknowledged`,
        `Restore a backup. Or, to go on from what is left, delete ${path} and run "meanwhile verify".`,
      );
    }
    let file: number | undefined;
    try {
      file = openSync(path, constants.O_WRONLY | constants.O_CREAT);
    } catch {
      // A store on a full disk can still be read.
    }
    return new WriteCounter(count, keys, file);
  }

  /** The changes to the counter's keys that the next batch must include. */
  get changes(): Batch {
    return [...this.keys.flatMap((key) => [key, null]), PREFIX + digits(this.count + 1), ''];
  }

  /** Call it once the batch has been written, and before the write is acknowledged. */
  advance(synced: boolean): void {
    const number = digits(++this.count);
    this.keys = [PREFIX + number];
    try {
      if (synced && this.file !== undefined) writeSync(this.file, `${number} ${number}\n`, 0);
    } catch {
      // The batch is on disk, and an out-of-date receipt does no harm.
    }
  }

  close(): void {
    if (this.file !== undefined) closeSync(this.file);
  }
}
