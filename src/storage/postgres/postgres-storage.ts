import { MeanwhileError } from '../../errors.js';
import type { Batch, Reader, Sharing, Storage } from '../port.js';
import { Database } from './database.js';
import { EntryReader } from './entries.js';
import { Replica } from './replica.js';
import { createTables, readFence } from './tables.js';
import { Turn } from './turn.js';

const READ_CONNECTIONS = 8;
const ANSWER_WITHIN_MS = 30_000;
/** How often to look for other processes' writes. */
const POLL_MS = 100;

export interface PostgresOptions {
  readonly create: boolean;
  readonly replicas?: readonly string[];
  /** How long a process that has gone silent keeps its turn to write. */
  readonly leaseMs?: number;
  /** How long to wait for a server that is away. */
  readonly patienceMs?: number;
}

/** Runs actions one after another, whether or not they fail. */
function inOrder(): <T>(action: () => Promise<T>) => Promise<T> {
  let last: Promise<unknown> = Promise.resolve();
  return (action) => {
    const result = last.then(action);
    last = result.catch(() => undefined);
    return result;
  };
}

/** The keys as one table, which any number of processes share. Every write is synced. */
export class PostgresStorage extends EntryReader implements Storage, Sharing {
  readonly sharing: Sharing = this;
  private readonly replicas: Replica[] = [];
  private nextReplica = 0;
  private readonly turns = inOrder();
  private readonly writes = inOrder();
  private turn: Turn | undefined;
  private closed = false;

  private constructor(
    private readonly reading: Database,
    /** Apart, so that a crowd of reads cannot hold up the one process that may write. */
    private readonly writing: Database,
    private readonly takeTurn: () => Promise<Turn>,
    patienceMs: number,
  ) {
    super(reading, patienceMs);
  }

  static async open(url: string, options: PostgresOptions): Promise<PostgresStorage> {
    const { create, replicas = [], leaseMs = 30_000, patienceMs = 10_000 } = options;
    const reading = new Database(url, { connections: READ_CONNECTIONS, answerWithinMs: ANSWER_WITHIN_MS });
    const writing = new Database(url, { connections: 2 });
    const takeTurn = (): Promise<Turn> => Turn.take(writing, leaseMs, patienceMs);
    const storage = new PostgresStorage(reading, writing, takeTurn, patienceMs);
    try {
      let fence = await reading.attempt(0, readFence);
      if (create) fence ??= await reading.attempt(0, createTables);
      if (!fence) {
        throw new MeanwhileError(
          'STORE_NOT_FOUND',
          `There is no store at ${reading.name}. Importing makes one.`,
        );
      }
      for (const replica of replicas)
        storage.replicas.push(new Replica(replica, fence.store, READ_CONNECTIONS));
      await Promise.all(storage.replicas.map((replica) => replica.connect()));
      return storage;
    } catch (error) {
      await storage.close();
      throw error;
    }
  }

  /** Outside `exclusively`, it takes a turn of its own. */
  write(batch: Batch): Promise<void> {
    const { turn } = this;
    return turn ? this.writes(() => turn.write(batch)) : this.exclusively(() => this.write(batch));
  }

  exclusively<T>(work: () => Promise<T>): Promise<T> {
    return this.turns(async () => {
      const turn = (this.turn = await this.takeTurn());
      try {
        return await work();
      } finally {
        this.turn = undefined;
        await this.writes(() => turn.end());
      }
    });
  }

  watch(listener: () => void): void {
    let seen: string | undefined;
    const poll = async (): Promise<void> => {
      const fence = await this.reading.attempt(0, readFence).catch(() => undefined);
      if (this.closed) return;
      if (fence && fence.writes !== seen) listener();
      // After a failure, call back in any case: the listener's own reads may have failed too.
      seen = fence?.writes;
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
    return this.turns(async () => {
      await Promise.all([this.reading, this.writing, ...this.replicas].map((each) => each.close()));
    });
  }
}
