import { MEGABYTE } from '../../memory.js';
import { entriesIn } from '../chunks.js';
import type { Batch, PurgeOptions, Reader } from '../port.js';
import type { Database } from './database.js';
import { pack, type PackedBatch, WriterThread } from './writer-thread.js';

const AFTER_EVERY_KEY = '\uffff';
const BATCH_BYTES = MEGABYTE;
/** RocksDB loads keys fastest in order, so new batches are held until the scan ends, or until they reach this size. */
const MOST_HELD = 32 * MEGABYTE;
/**
 * Catching up with new batches ends when a round takes less than this, or after `MOST_ROUNDS` if writes arrive
 * faster.
 */
const SHORT_ROUND_MS = 20;
const MOST_ROUNDS = 100;

/**
 * Copies a database while it is still being written. A scan copies each key as it is at that moment. Every batch that
 * was written since the scan began is then replayed in order, which leaves each key with its latest value.
 */
export class Copy {
  private readonly writer: WriterThread;
  private held: [PackedBatch, Batch][] = [];
  private size = 0;
  private failure: { readonly error: unknown } | undefined;
  private closing: Promise<void> | undefined;

  constructor(private readonly target: Database) {
    this.writer = new WriterThread(target.address());
  }

  /** Queues a batch for replay. Call this as soon as the batch has been written to the source. */
  follow(batch: PackedBatch, extra: Batch): void {
    this.held.push([batch, extra]);
    this.size += batch.bytes.length + batch.lengths.byteLength;
  }

  /** A batch that failed may or may not be in the source, so the copy cannot be trusted. */
  abandon(error: unknown): void {
    this.failure ??= { error };
  }

  /** Copies nearly everything, and leaves little in the log, so that `finish` and the next opening are quick. */
  async fill(source: Reader, { signal, dropping = [] }: PurgeOptions): Promise<void> {
    for (const [i, low] of ['', ...dropping.map(({ high }) => high)].entries()) {
      const range = { low, high: dropping[i]?.low ?? AFTER_EVERY_KEY };
      let [copied, bytes]: [Batch[number][], number] = [[], 0];
      for await (const entries of entriesIn(source, range)) {
        signal?.throwIfAborted();
        for (const [key, value] of entries) {
          if (value) copied.push(key, value);
          bytes += key.length + (value?.length ?? 0);
        }
        if (bytes < BATCH_BYTES) continue;
        await this.writer.write(pack(copied), [], false);
        [copied, bytes] = [[], 0];
        if (this.size > MOST_HELD) await this.replay(false);
      }
      await this.writer.write(pack(copied), [], false);
    }
    await this.replay(true);
    await this.writer.stop();
    await this.target.close({ flush: true });
    await this.target.open();
    await this.replay(true);
    for (let round = 0, ms = Infinity; round < MOST_ROUNDS && ms > SHORT_ROUND_MS; round++) {
      const began = performance.now();
      await this.replay(false);
      ms = performance.now() - began;
    }
  }

  /** Applies the last batches, syncs the copy and closes it. Nothing may write to the source any more. */
  async finish(): Promise<void> {
    try {
      await this.replay(true);
    } finally {
      await this.close();
    }
  }

  close(): Promise<void> {
    return (this.closing ??= this.writer.stop().then(() => this.target.close({ flush: false })));
  }

  private async replay(sync: boolean): Promise<void> {
    if (this.failure) throw this.failure.error;
    const { held } = this;
    [this.held, this.size] = [[], 0];
    for (const [batch, extra] of held) await this.writer.write(batch, extra, false);
    if (sync) await this.writer.write(pack([]), [], true);
  }
}
