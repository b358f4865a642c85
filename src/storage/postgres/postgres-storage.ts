import { MeanwhileError } from '../../errors.js';
import type { Batch, Reader, Sharing, Storage } from '../port.js';
import { serially } from '../../serially.js';
import { Database } from './database.js';
import { dialectOf } from './dialect.js';
import { EntryReader } from './reader.js';
import { Replica } from './replica.js';
import { createTables, readFence } from './tables.js';
import { checkTwoConnections, type LockOptions, WriteLock } from './write-lock.js';

const READ_CONNECTIONS = 8;
const ANSWER_WITHIN_MS = 30_000;
/** How often to look for other processes' writes. */
const POLL_MS = 100;

export interface PostgresOptions {
  readonly create: boolean;
  readonly replicas?: readonly string[];
  /** How long a process that has gone silent keeps the write lock. */
  readonly leaseMs?: number;
  /** How long to wait for a server that is unreachable. */
  readonly patienceMs?: number;
}

/**
 * Turns off the database's timeouts for writers, because a request has its own time limit and an import may hold the
 * lock for hours. Only the idle timeout remains, which frees the lock of a process that has frozen or been cut off.
 */
const writerSettings = (leaseMs: number): Record<string, number> => ({
  statement_timeout: 0,
  lock_timeout: 0,
  transaction_timeout: 0,
  idle_in_transaction_session_timeout: leaseMs,
});

/** The keys as one table, which any number of processes share. Every write is synced. */
export class PostgresStorage extends EntryReader implements Storage, Sharing {
  readonly sharing: Sharing = this;
  private readonly replicas: Replica[] = [];
  private nextReplica = 0;
  private readonly lockHolders = serially();
  private readonly writes = serially();
  private lock: WriteLock | undefined;
  private closed = false;

  private constructor(
    private readonly reading: Database,
    /** A separate pool, so that many reads cannot delay the process that holds the write lock. */
    private readonly writing: Database,
    private readonly settings: LockOptions,
  ) {
    super(reading, settings);
  }

  static async open(url: string, options: PostgresOptions): Promise<PostgresStorage> {
    const { create, replicas = [], leaseMs = 30_000, patienceMs = 10_000 } = options;
    const reading = new Database(url, { connections: READ_CONNECTIONS, answerWithinMs: ANSWER_WITHIN_MS });
    const writing = new Database(url, { connections: 2, settings: writerSettings(leaseMs) });
    let storage: PostgresStorage | undefined;
    try {
      const settings = {
        dialect: await reading.attempt(0, dialectOf),
        leaseMs,
        patienceMs,
      };
      storage = new PostgresStorage(reading, writing, settings);
      await reading.attempt(0, checkTwoConnections);
      let fence = await reading.attempt(0, readFence);
      if (create) fence ??= await writing.attempt(patienceMs, createTables);
      if (!fence) {
        throw new MeanwhileError(
          'STORE_NOT_FOUND',
          `There is no store at ${reading.name}. Importing makes one.`,
        );
      }
      for (const replica of replicas)
        storage.replicas.push(new Replica(replica, fence.store, READ_CONNECTIONS, settings));
      await Promise.all(storage.replicas.map((replica) => replica.connect()));
      return storage;
    } catch (error) {
      await (storage ?? reading).close();
      throw error;
    }
  }

  /** If it is called outside `exclusively`, it takes the write lock itself. */
  write(batch: Batch): Promise<void> {
    const { lock } = this;
    return lock ? this.writes(() => lock.write(batch)) : this.exclusively(() => this.write(batch));
  }

  exclusively<T>(work: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    return this.lockHolders(async () => {
      const lock = (this.lock = await WriteLock.acquire(this.writing, this.settings, signal));
      try {
        return await work();
      } finally {
        this.lock = undefined;
        await this.writes(() => lock.release());
      }
    });
  }

  watch(listener: () => void): void {
    let seen: string | undefined;
    const poll = async (): Promise<void> => {
      const fence = await this.reading.attempt(0, readFence).catch(() => undefined);
      if (this.closed) return;
      // Compare the holder too: after a failover, other writers may have reached the same count of writes.
      const mark = fence && `${fence.holder} ${fence.writes}`;
      if (mark && mark !== seen) listener();
      // A failed poll clears the mark, so the next good one calls the listener, whose own reads may have failed too.
      seen = mark;
      setTimeout(poll, POLL_MS).unref();
    };
    void poll();
  }

  replica(): Reader | undefined {
    for (let tried = 0; tried < this.replicas.length; tried++) {
      const reader = this.replicas[this.nextReplica++ % this.replicas.length].reader(this);
      if (reader) return reader;
    }
    return undefined;
  }

  close(): Promise<void> {
    this.closed = true;
    return this.lockHolders(async () => {
      await Promise.all([this.reading, this.writing, ...this.replicas].map((each) => each.close()));
    });
  }
}
