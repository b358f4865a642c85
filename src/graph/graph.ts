import { MeanwhileError } from '../errors.js';
import type { Schema } from '../model/schema.js';
import { attachStorage } from '../storage/open-storage.js';
import type { Reader, Storage } from '../storage/port.js';
import { Forgetter } from './forgetting/forgetter.js';
import { COMMITS, stamp } from './format/keys.js';
import { corrupt } from './format/sealed.js';
import { checkFormat } from './format/version.js';
import { placeDatesAgain } from './maintenance/place-again.js';
import { DocumentCache } from './read/document-cache.js';
import type { Follower, GraphHandle } from './read/followers.js';
import { Meter } from './read/meter.js';
import { RunReplaced } from './read/run-replaced.js';
import { type ReadContext, Snapshot, type StoreAccess } from './read/snapshot.js';
import { type Sizes, usualSizes } from './runs/sizes.js';
import { HeadTracker } from './tables/head-tracker.js';
import type { Head } from './tables/tables.js';
import { Upkeep } from './tables/upkeep.js';
import type { OnUpgrade } from './upgrade/progress.js';
import { CommitQueue, type WriteOptions, type Written } from './write/commit-queue.js';
import type { Transaction } from './write/transaction.js';

export interface OpenOptions {
  readonly onUpgrade?: OnUpgrade;
  readonly sizes?: Partial<Sizes>;
}

export interface ReadOptions {
  readonly meter?: Meter;
  /** A commit that the caller knows of. A replica that has not reached it, or `head`, is passed over. */
  readonly atLeast?: number;
}

/** A store's documents through time: snapshots to read, and transactions to write. */
export class Graph {
  readonly upkeep: Upkeep;
  readonly forgetter: Forgetter;
  private readonly heads: HeadTracker;
  private readonly queue: CommitQueue;
  private readonly access: StoreAccess;
  private cache = new DocumentCache();
  private readonly listeners = new Set<(isRewind: boolean) => void>();
  private readonly followers = new Set<Follower>();
  /** In a thread that follows another: what `moves` was when it last caught up. */
  private seenMoves: number | undefined;

  private constructor(
    readonly storage: Storage,
    sizes: Sizes,
    private readonly moves: Int32Array = new Int32Array(new SharedArrayBuffer(4)),
  ) {
    storage.beforeReopening?.(() => this.stopFollowers());
    const heads = (this.heads = new HeadTracker(storage, sizes, (previous, isContinued) =>
      this.moved(previous, isContinued),
    ));
    const queue = (this.queue = new CommitQueue({
      storage,
      heads,
      contextOf: (head, meter) => this.contextOf(head, meter, storage),
      afterCommit: () => this.upkeep.afterCommit(),
      finishErasures: () => this.forgetter.finishErasures(),
    }));
    const host = {
      storage,
      head: () => heads.current,
      read: (meter: Meter) => this.read({ meter }),
      alone: queue.alone.bind(queue),
    };
    this.upkeep = new Upkeep(host);
    this.access = { reader: storage, refresh: () => heads.refresh(), hold: () => this.upkeep.hold() };
    this.forgetter = new Forgetter(host, this.upkeep, () => this.stopFollowers());
  }

  /** Takes over the storage, upgrades it if it has an earlier format, and closes it if it cannot be used. */
  static async open(storage: Storage, options: OpenOptions = {}): Promise<Graph> {
    try {
      const sizes = { ...usualSizes(), ...options.sizes };
      if (!(await checkFormat(storage)))
        await (await import('./upgrade/upgrade.js')).upgrade(storage, sizes, options.onUpgrade);
      const graph = new Graph(storage, sizes);
      await graph.heads.refresh();
      // Where the storage is shared, a run that is not yet listed may be another process's, and still being written.
      if (storage.sharing) storage.sharing.watch(() => void graph.heads.refresh().catch(() => undefined));
      // If the disk is still full, reads are right all the same.
      else await graph.upkeep.sweep(0).catch(() => undefined);
      // If this fails, what was erased is in no answer all the same, and the rest stays owed.
      await graph.forgetter.finishErasures().catch(() => undefined);
      await placeDatesAgain(graph);
      return graph;
    } catch (error) {
      await storage.close();
      throw error;
    }
  }

  /** Reads a graph that another thread owns. */
  static async attach({ storage, moves }: GraphHandle): Promise<Graph> {
    const graph = new Graph(await attachStorage(storage), usualSizes(), moves);
    await graph.follow();
    return graph;
  }

  /** The latest commit that this process knows of. */
  get head(): number {
    return this.heads.current.state.commit;
  }

  /** The schema of the latest commit that this process knows of. */
  get schema(): Schema {
    return this.heads.current.catalog.schema;
  }

  /** The graph at its head. Everything read through it is of that one commit. */
  async read({ meter = new Meter(), atLeast = 0 }: ReadOptions = {}): Promise<Snapshot> {
    const { storage, heads, seenMoves } = this;
    if (seenMoves !== undefined && seenMoves !== Atomics.load(this.moves, 0)) await this.follow();
    const replica = storage.sharing?.replica();
    const reader = replica && (await heads.canRead(replica)) && this.head >= atLeast ? replica : storage;
    if (storage.sharing && reader === storage) await heads.refresh();
    const head = heads.current;
    const { commit } = head.state;
    if (commit < atLeast)
      throw new MeanwhileError('UNKNOWN_COMMIT', `There is no commit ${atLeast}. The latest is ${commit}.`);
    return new Snapshot(commit, head.catalog, this.contextOf(head, meter, reader));
  }

  /** Runs `work` alone, and commits all of its changes or, if it throws, none. Resolves once they are on disk. */
  write<T>(options: WriteOptions, work: (transaction: Transaction) => Promise<T>): Promise<Written<T>> {
    return this.queue.submit(options, work);
  }

  /** Calls back after each new commit. In a rewind, the last head was lost. Returns how to stop. */
  onCommit(listener: (isRewind: boolean) => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  /** The storage must have a `handle`. */
  addFollower(follower: Follower): GraphHandle {
    const storage = this.storage.handle!();
    this.followers.add(follower);
    return { storage, moves: this.moves };
  }

  removeFollower(follower: Follower): void {
    this.followers.delete(follower);
  }

  async close(): Promise<void> {
    await this.queue.idle();
    await this.upkeep.close();
    // Another may attach while these stop.
    while (this.followers.size > 0) await this.stopFollowers();
    await this.storage.close();
    for (const { parts } of this.heads.current.tables.runs) parts.release();
  }

  private async stopFollowers(): Promise<void> {
    await Promise.all([...this.followers].map((each) => each.stop()));
  }

  private async follow(): Promise<void> {
    const moves = Atomics.load(this.moves, 0);
    this.seenMoves ??= moves - 1;
    await this.heads.refresh();
    this.seenMoves = moves;
  }

  private moved({ state: previous }: Head, isContinued: boolean): void {
    const { state } = this.heads.current;
    // What was printed from the old cache goes with it, and requests in flight cannot refill the new one.
    if (!isContinued || state.erased !== previous.erased) this.cache = new DocumentCache();
    if (this.seenMoves === undefined) Atomics.add(this.moves, 0, 1);
    if (!isContinued || state.commit > previous.commit)
      for (const listener of [...this.listeners]) listener(!isContinued);
  }

  private contextOf({ state, catalog, tables }: Head, meter: Meter, reader: Reader): ReadContext {
    const { heads, storage, cache } = this;
    let watched: Reader | undefined;
    const metered = (): Reader => (watched ??= meter.watch(reader));
    return {
      state,
      origin: tables,
      meter,
      cache,
      store: this.access,
      tables: () => heads.current.tables,
      catalogFrom: async (commit) => (commit === state.catalog ? catalog : heads.catalogFrom(commit)),
      commitRecords: (commits) => metered().getMany(commits.map((commit) => COMMITS + stamp(commit))),
      async readParts(run, keys) {
        let parts = await metered().getBytes(keys);
        // The run may be newer than a replica.
        if (reader !== storage && parts.includes(undefined)) parts = await storage.getBytes(keys);
        if (!parts.includes(undefined)) return parts as Buffer[];
        await heads.refresh();
        const isListed = heads.current.tables.runs.some(({ id }) => id === run);
        throw isListed ? corrupt('a part of a run is missing') : new RunReplaced();
      },
    };
  }
}
