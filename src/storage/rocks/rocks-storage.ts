import { realpathSync } from 'node:fs';
import { shares } from '../../memory.js';
import type { Address, Batch, Handle, PurgeOptions, Storage } from '../port.js';
import { serially } from '../../serially.js';
import { chooseBinding, openDatabase } from './binding.js';
import { claimFolder } from './claim.js';
import type { Copy } from './copy.js';
import type { Database, Sizes } from './database.js';
import { diskFull, failure } from './failure.js';
import { prepareFolder } from './folder.js';
import { fitToVolume, roomLacking, spaceOf, stopsWrites } from './outage.js';
import { Purge } from './purge.js';
import { RocksReader } from './reader.js';
import { WriteCounter } from './write-counter.js';
import { pack, WriterThread } from './writer-thread.js';

export interface RocksOptions {
  readonly create: boolean;
  readonly sizes?: Sizes;
}

/** How often a store whose disk has failed tries to resume by itself. */
const RETRY_MS = 1000;

/** The state that is kept from a write that failed with a disk error until the database has resumed. */
interface Outage {
  /** A batch that restores the values that readers saw, since the failed batch may or may not have reached the log. */
  readonly repair: Batch;
  readonly retries: NodeJS.Timeout;
  /** Why the last try to resume failed. It may have left the database closed. */
  failure?: unknown;
}

const keysOf = (batch: Batch): string[] => batch.filter((_, i) => i % 2 === 0) as string[];

/** A store in a folder. */
export class RocksStorage extends RocksReader implements Storage {
  private readonly address: Address;
  private readonly writer: WriterThread;
  private readonly writes = serially();
  private readonly purges = serially();
  /** Set while a purge is copying. */
  private copy: Copy | undefined;
  private readonly isReopening = new Int32Array(new SharedArrayBuffer(4));
  private outage: Outage | undefined;
  private stopReaders = (): Promise<void> => Promise.resolve();
  private hasWritten = false;
  private closing: Promise<void> | undefined;

  private constructor(
    folder: string,
    private readonly database: Database,
    private readonly counter: WriteCounter,
    private readonly sizes: Sizes,
    /** The folder's real path, since the process may change its working folder, and a symbolic link may be changed. */
    private readonly path: string,
    private readonly releaseClaim: () => void,
  ) {
    super(folder, database);
    this.address = database.address();
    this.writer = new WriterThread(this.address);
  }

  static async open(folder: string, { create, sizes = shares() }: RocksOptions): Promise<RocksStorage> {
    let purge: Purge | undefined;
    let database: Database | undefined;
    let releaseClaim: (() => void) | undefined;
    try {
      if (Purge.isUnfinished(folder))
        purge = await Purge.begin(realpathSync.native(folder), chooseBinding(Purge.lockIn(folder)));
      purge?.replaceFiles();
      const binding = chooseBinding(folder);
      prepareFolder(folder, create);
      releaseClaim = claimFolder(folder);
      const path = realpathSync.native(folder);
      database = await openDatabase(binding, path, fitToVolume(path, sizes));
      const counter = WriteCounter.open(folder, database);
      return new RocksStorage(folder, database, counter, sizes, path, releaseClaim);
    } catch (error) {
      await database?.close({ flush: false });
      releaseClaim?.();
      throw failure(folder, error);
    } finally {
      await purge?.end();
    }
  }

  handle(): Handle {
    this.checkOpen();
    return { folder: this.folder, address: this.address, isReopening: this.isReopening };
  }

  write(batch: Batch, { sync }: { sync: boolean }): Promise<void> {
    const [packed, keys] = [pack(batch), keysOf(batch)];
    return this.inTurn(this.writes, async () => {
      if (this.outage) await this.endOutage(this.outage);
      const extra = this.counter.changes;
      this.hasWritten = true;
      try {
        await this.writer.write(packed, extra, sync);
      } catch (error) {
        this.copy?.abandon(error);
        if (stopsWrites(error)) this.beginOutage([...keys, ...keysOf(extra)]);
        throw error;
      }
      this.copy?.follow(packed, extra);
      this.counter.advance(sync);
    });
  }

  async checkWritable(): Promise<void> {
    if (this.outage) await this.inTurn(this.writes, async () => this.outage && this.endOutage(this.outage));
    this.checkOpen();
  }

  space(): { used: number; free: number } {
    return spaceOf(this.path);
  }

  beforeReopening(stopReaders: () => Promise<void>): void {
    this.stopReaders = stopReaders;
  }

  purge(stopReaders: () => Promise<void>, options: PurgeOptions = {}): Promise<void> {
    return this.inTurn(this.purges, async () => {
      const purge = await Purge.begin(this.path, this.address.binding);
      try {
        const copy = (this.copy = await purge.newCopy(this.sizes));
        await copy.fill(this, options);
        await this.writes(() => this.switchTo(copy, purge, stopReaders));
      } finally {
        const { copy } = this;
        this.copy = undefined;
        await copy?.close();
        await purge.end();
      }
    });
  }

  /** Also waits for a purge that is in progress. */
  close(): Promise<void> {
    return (this.closing ??= this.purges(() =>
      this.writes(async () => {
        this.closed = true;
        clearInterval(this.outage?.retries);
        await this.writer.stop();
        this.counter.close();
        await this.database.close({ flush: this.hasWritten }).finally(this.releaseClaim);
      }),
    ));
  }

  protected override checkOpen(): void {
    super.checkOpen();
    if (this.outage?.failure) throw failure(this.folder, this.outage.failure);
  }

  private beginOutage(keys: readonly string[]): void {
    const values = this.database.getBytes(keys);
    this.outage = {
      repair: keys.flatMap((key, i) => [key, values[i] ?? null]),
      retries: setInterval(() => this.checkWritable().catch(() => undefined), RETRY_MS).unref(),
    };
  }

  /** Resumes the database, with the entries that it had, or throws if the disk is not ready for that. */
  private async endOutage(outage: Outage): Promise<void> {
    const lacking = roomLacking(this.path, this.database);
    if (lacking > 0) throw diskFull(this.folder, lacking);
    Atomics.store(this.isReopening, 0, 1);
    await Promise.all([this.stopReaders(), this.writer.stop()]);
    const resume = async (): Promise<void> => {
      const hasResumed = await this.database.resume();
      outage.failure = undefined;
      if (!hasResumed) return;
      await this.writer.write(pack(outage.repair), [], true);
      clearInterval(outage.retries);
      this.outage = undefined;
    };
    this.reopening = resume().catch((error: unknown) => void (outage.failure = error));
    await this.reopening;
    this.reopening = undefined;
    if (!outage.failure) Atomics.store(this.isReopening, 0, 0);
    if (this.outage) throw outage.failure ?? diskFull(this.folder);
  }

  /** Replaces the store's files with the copy's. This is the only part of a purge that blocks writes. */
  private async switchTo(copy: Copy, purge: Purge, stopReaders: () => Promise<void>): Promise<void> {
    this.copy = undefined;
    await copy.finish();
    try {
      Atomics.store(this.isReopening, 0, 1);
      await Promise.all([stopReaders(), this.writer.stop()]);
      const reopened = this.reopenWith(purge);
      this.reopening = reopened.catch(() => void (this.closed = true));
      await reopened;
    } finally {
      this.reopening = undefined;
      // If the store did not open again, there is nothing for a thread to attach to.
      if (!this.closed) Atomics.store(this.isReopening, 0, 0);
    }
  }

  private async reopenWith(purge: Purge): Promise<void> {
    await this.database.close({ flush: false });
    purge.commit();
    purge.replaceFiles();
    await this.database.open();
  }

  /** Runs an action after those that joined its queue before it. */
  private inTurn(queue: ReturnType<typeof serially>, action: () => Promise<void>): Promise<void> {
    return queue(async () => {
      // Call the base class's check, which accepts a database that an outage has left closed. The action will reopen
      // it.
      super.checkOpen();
      try {
        await action();
      } catch (error) {
        throw failure(this.folder, error);
      }
    });
  }
}
