import { badInput } from '../../errors.js';
import type { Reader } from '../port.js';
import { Database } from './database.js';
import type { Pool } from './pool.js';
import { EntryReader, type ReaderOptions } from './reader.js';
import { readFence } from './tables.js';

const RETRY_AFTER_MS = 1000;
const ANSWER_WITHIN_MS = 5000;

async function inspect(pool: Pool): Promise<{ store: string | undefined; isStandby: boolean }> {
  const { rows } = await pool.query<{ standby: boolean }>('SELECT pg_is_in_recovery() AS standby');
  return { store: (await readFence(pool))?.store, isStandby: rows[0].standby };
}

/** A standby of the store's server. It is not read while it is unreachable or promoted, and is retried periodically. */
export class Replica {
  private readonly database: Database;
  /**
   * Replaced after each failure, because a restarted server, or another one at the same address, may be further
   * behind.
   */
  private session: Reader | undefined;
  private nextTry = 0;

  constructor(
    url: string,
    private readonly store: string,
    connections: number,
    private readonly options: ReaderOptions,
  ) {
    const onDisconnect = (): void => (this.session = undefined);
    this.database = new Database(url, {
      connections,
      answerWithinMs: ANSWER_WITHIN_MS,
      keepsToOneServer: true,
      onDisconnect,
    });
  }

  /** Throws only if the server answers, and is not a standby or has some other store. */
  async connect(): Promise<void> {
    const { name } = this.database;
    this.nextTry = Infinity;
    const server = await this.database.attempt(0, inspect).catch(() => undefined);
    this.nextTry = performance.now() + RETRY_AFTER_MS;
    if (!server?.store) return;
    if (server.store !== this.store) throw badInput(`${name} is not a replica of this store.`);
    if (!server.isStandby) {
      throw badInput(
        `${name} is not a replica of this store: it is not in recovery, so it takes writes of its own. ` +
          'If it has been promoted, name it as the store, or leave it out.',
      );
    }
    this.session = new EntryReader(this.database, { ...this.options, patienceMs: 0, isReplica: true });
  }

  /**
   * Returns a reader of the replica, if it is available. After a failure the reader switches to the primary for good,
   * so that it never sees an older state.
   */
  reader(primary: Reader): Reader | undefined {
    const { session } = this;
    if (!session) {
      if (performance.now() >= this.nextTry) this.connect().catch(() => undefined);
      return undefined;
    }
    const read = async <T>(action: (reader: Reader) => Promise<T>): Promise<T> => {
      try {
        if (session === this.session) {
          const result = await action(session);
          // Check again, because a concurrent read may have found that a different server now answers at this
          // address.
          if (session === this.session) return result;
        }
      } catch {
        if (session === this.session) this.session = undefined;
      }
      return action(primary);
    };
    const current = (): Reader => (session === this.session ? session : primary);
    return {
      get nextBatch() {
        return current().nextBatch;
      },
      scan: (range, limit, reverse) => read((reader) => reader.scan(range, limit, reverse)),
      keys: (range, limit) => read((reader) => reader.keys(range, limit)),
      getBytes: (keys) => read((reader) => reader.getBytes(keys)),
      getMany: (keys) => read((reader) => reader.getMany(keys)),
    };
  }

  close(): Promise<void> {
    return this.database.close();
  }
}
