import { LRUCache } from 'lru-cache';
import { MeanwhileError } from '../errors.js';
import type { Schema } from '../model/schema.js';
import { attachStorage } from '../storage/open-storage.js';
import type { Reader, Storage } from '../storage/port.js';
import { ColumnCache } from './columns/cache.js';
import { Forgetter } from './forgetting/forgetter.js';
import { Horizon } from './forgetting/horizon.js';
import { Catalog, findCatalog } from './format/catalog.js';
import { type OnUpgrade, upgrade } from './maintenance/upgrade.js';
import { CommitQueue, type WriteOptions, type Written } from './write/commit-queue.js';
import { DocumentCache } from './read/document-cache.js';
import { checkFormat } from './format/version.js';
import { OLDEST_KEY, RETRACTED_KEY } from './format/keys.js';
import { type Follower, type GraphHandle, type HeadUpdate, Watermark } from './read/followers.js';
import { Meter } from './read/meter.js';
import { isSameCommit, readHead } from './read/read-head.js';
import { Snapshot } from './read/snapshot.js';
import { readState } from './format/state.js';
import type { Head, Transaction } from './write/transaction.js';
import { VersionedReader } from './read/versioned-reader.js';

export interface ReadOptions {
  readonly meter?: Meter;
  /** A commit that the caller knows of. A replica that has not reached it, or `head`, is passed over. */
  readonly atLeast?: number;
}

/** A store's documents through time: snapshots to read, and transactions to write. */
export class Graph {
  private current: Head = { state: readState(undefined), catalog: Catalog.EMPTY };
  readonly forgetter: Forgetter;
  private cache = new DocumentCache(0, Catalog.EMPTY);
  private columns = new ColumnCache();
  /** The horizon when the columns' headers were read. Pruning builds blocks again with no commit. */
  private directoriesAt = 0;
  private readonly catalogs = new LRUCache<string, Catalog>({ max: 16 });
  private readonly listeners = new Set<(isRewind: boolean) => void>();
  /** How many times the store has turned out to have lost the head. */
  private rewinds = 0;
  private readonly followers = new Set<Follower>();
  private readonly queue: CommitQueue;

  private constructor(
    readonly storage: Storage,
    private readonly retracted = new Watermark(),
    private readonly oldest = new Watermark(),
  ) {
    this.forgetter = new Forgetter({
      storage,
      oldest,
      read: () => this.read(),
      alone: (work) => this.write({ bulk: true }, ({ commit }) => work(commit - 1)),
      stopFollowers: () => this.stopFollowers(),
    });
    storage.beforeReopening?.(() => this.stopFollowers());
    this.queue = new CommitQueue({
      storage,
      head: () => this.current,
      refresh: () => this.refresh(),
      // What follows the head may yet be rolled back, so it must not reach the cache.
      catalogAt: (commit) => this.catalogAt(Math.min(commit, this.head)),
      onRetract: (commit) => retracted.raise(commit),
      horizon: () => new Horizon(oldest, this.head),
      finishErasures: () => this.forgetter.finishErasures(),
      publish: (head, changed) =>
        this.advance(
          head,
          changed?.flatMap((ids) => [...ids]),
        ),
    });
  }

  /** Takes over the storage, upgrades it if it has an earlier format, and closes it if it cannot be used. */
  static async open(storage: Storage, { onUpgrade }: { onUpgrade?: OnUpgrade } = {}): Promise<Graph> {
    try {
      if (!(await checkFormat(storage))) await upgrade(storage, onUpgrade);
      const graph = new Graph(storage);
      await graph.refresh();
      await follow(storage, RETRACTED_KEY, graph.retracted);
      await follow(storage, OLDEST_KEY, graph.oldest);
      // Where the storage is shared, an unfinished commit may be another process's, and still going.
      if (storage.sharing) storage.sharing.watch(() => void graph.refresh().catch(() => undefined));
      // Writing first takes back an unfinished commit. If the disk is still full, reads are right all the same.
      else await graph.write({}, async () => undefined).catch(() => undefined);
      // If this fails, what was erased is in no answer all the same, and the rest stays owed.
      await graph.forgetter.finishErasures().catch(() => undefined);
      return graph;
    } catch (error) {
      await storage.close();
      throw error;
    }
  }

  /** Reads a graph that another thread owns. */
  static async attach(handle: GraphHandle): Promise<Graph> {
    const graph = new Graph(
      await attachStorage(handle.storage),
      new Watermark(handle.retracted),
      new Watermark(handle.oldest),
    );
    await graph.catchUp(handle);
    return graph;
  }

  /** The latest commit that this process knows of. */
  get head(): number {
    return this.current.state.commit;
  }

  /** The schema of the latest commit that this process knows of. */
  get schema(): Schema {
    return this.current.catalog.schema;
  }

  /** The graph at its head. Everything read through it is of that one commit. */
  async read({ meter = new Meter(), atLeast = 0 }: ReadOptions = {}): Promise<Snapshot> {
    const { reader, head } = this.storage.sharing
      ? await this.locate(atLeast)
      : { reader: this.storage, head: this.current };
    const { state, catalog } = head;
    if (state.commit < atLeast) {
      throw new MeanwhileError(
        'UNKNOWN_COMMIT',
        `There is no commit ${atLeast}. The latest is ${state.commit}.`,
      );
    }
    const horizon = new Horizon(this.oldest, state.commit);
    if (horizon.commit !== this.directoriesAt) this.columns.directories.clear();
    this.directoriesAt = horizon.commit;
    const metered = horizon.watch(meter.watch(reader));
    const retracted = (): number => this.retracted.commit;
    const catalogAt = async (commit: number): Promise<Catalog> =>
      commit >= state.catalog ? catalog : this.catalogAt(commit);
    return new Snapshot(new VersionedReader(metered, state.commit, retracted), catalog, {
      state,
      meter,
      horizon,
      cache: this.cache,
      columns: this.columns,
      isRemote: this.storage.sharing !== undefined,
      catalogAt,
    });
  }

  /** Runs `work` alone, and commits all of its changes or, if it throws, none. Resolves once they are on disk. */
  write<T>(options: WriteOptions, work: (transaction: Transaction) => Promise<T>): Promise<Written<T>> {
    return this.queue.submit(options, work);
  }

  /** Calls back whenever the head has moved. In a rewind, the last head was lost. Returns how to stop. */
  onCommit(listener: (isRewind: boolean) => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  /** The storage must have a `handle`. The follower is told of each commit until it is removed. */
  addFollower(follower: Follower): GraphHandle {
    const storage = this.storage.handle!();
    this.followers.add(follower);
    return {
      storage,
      retracted: this.retracted.memory,
      oldest: this.oldest.memory,
      state: this.current.state,
    };
  }

  removeFollower(follower: Follower): void {
    this.followers.delete(follower);
  }

  /** Moves on to a head that the storage is known to have. */
  async catchUp({ state, changed }: HeadUpdate, reader: Reader = this.storage): Promise<Head> {
    const isKnown = (): boolean => state.catalog === this.current.state.catalog;
    const loaded = isKnown() ? this.current.catalog : await this.catalogAt(state.catalog, reader);
    const head = { state, catalog: isKnown() ? this.current.catalog : loaded };
    this.advance(head, changed);
    return head;
  }

  async close(): Promise<void> {
    await this.queue.idle();
    await this.forgetter.idle();
    // Another may attach while these stop.
    while (this.followers.size > 0) await this.stopFollowers();
    await this.storage.close();
    this.columns.clear();
  }

  private async stopFollowers(): Promise<void> {
    await Promise.all([...this.followers].map((each) => each.stop()));
  }

  /** A replica is read only at a head that the primary has had, since it may follow a server that was promoted. */
  private async locate(atLeast: number): Promise<{ reader: Reader; head: Head }> {
    const known = this.current;
    const replica = this.storage.sharing!.replica();
    const found = replica && (await readHead(replica, known.state).catch(() => undefined));
    if (!found?.hasKnown || found.state.commit < atLeast)
      return { reader: this.storage, head: await this.refresh() };
    if (isSameCommit(found.state, known.state)) return { reader: replica!, head: known };
    // While the primary is away, a standby that has every known commit is the best record of it.
    const head = await this.refresh().catch(() => this.catchUp(found, replica));
    return { reader: isSameCommit(found.state, head.state) ? replica! : this.storage, head };
  }

  /** The head as the primary has it. If a failover has lost the known head, nothing that was cached holds. */
  private async refresh(): Promise<Head> {
    const { rewinds } = this;
    const { state, hasKnown } = await readHead(this.storage, this.current.state);
    if (rewinds !== this.rewinds) return this.refresh();
    if (hasKnown || !this.storage.sharing) return this.catchUp({ state });
    this.catalogs.clear();
    this.oldest.reset();
    const head = { state, catalog: await this.catalogAt(state.catalog) };
    if (rewinds !== this.rewinds) return this.refresh();
    this.rewinds++;
    this.current = head;
    // Requests in flight keep the old caches, so they cannot fill the new ones.
    this.cache = new DocumentCache(state.commit, head.catalog);
    this.columns.clear();
    this.columns = new ColumnCache();
    for (const listener of [...this.listeners]) listener(true);
    return head;
  }

  private advance(head: Head, changed?: readonly string[]): void {
    const { state, catalog } = head;
    if (state.commit <= this.head) return;
    if (state.erased !== this.current.state.erased) {
      // What was printed from the old cache goes with it, and requests in flight cannot refill the new one.
      this.cache = new DocumentCache(state.commit, catalog);
      this.columns.clear();
    }
    this.current = head;
    this.cache.advance(state.commit, catalog, changed);
    for (const follower of this.followers) follower.notify({ state, changed });
    for (const listener of this.listeners) listener(false);
  }

  private async catalogAt(commit: number, reader: Reader = this.storage): Promise<Catalog> {
    const [key, encoded] = await findCatalog(reader, commit);
    if (key === undefined) return Catalog.EMPTY;
    let catalog = this.catalogs.get(key);
    if (!catalog) this.catalogs.set(key, (catalog = Catalog.decode(encoded)));
    return catalog;
  }
}

/** Keeps a watermark up with a key, which other processes may write too. */
async function follow(storage: Storage, key: string, watermark: Watermark): Promise<void> {
  const raise = (value: string | undefined): void => watermark.raise(Number(value ?? 0));
  storage.sharing?.track(key, raise);
  raise((await storage.getMany([key]))[0]);
}
