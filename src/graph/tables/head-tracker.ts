import { LRUCache } from 'lru-cache';
import type { Reader } from '../../storage/port.js';
import { serially } from '../../serially.js';
import { parseInstant } from '../../time/iso.js';
import { Catalog } from '../format/catalog.js';
import { CATALOGS, COMMITS, HEAD_KEY, stamp } from '../format/keys.js';
import { NO_COMMITS, NO_RUNS, type StoredHead } from '../format/manifest.js';
import { corrupt } from '../format/sealed.js';
import type { Sizes } from '../runs/sizes.js';
import { readHead, readUpdate } from './load-head.js';
import { type Head, stateOf, storedHeadOf, Tables } from './tables.js';

const isSame = (a: StoredHead, b: StoredHead): boolean =>
  a.commit === b.commit && a.manifest === b.manifest && a.time === b.time;

const isLater = (a: StoredHead, b: StoredHead): boolean => a.commit > b.commit || a.manifest > b.manifest;

/** The latest head that this thread knows of. It moves when this thread writes, or finds that another has. */
export class HeadTracker {
  current: Head;
  /** The head that this thread is writing, which a read of storage may find before the write returns. */
  writing: Head | undefined;
  private readonly catalogs = new LRUCache<number, Catalog>({ max: 16 });
  private readonly inTurn = serially();

  constructor(
    private readonly storage: Reader,
    sizes: Sizes,
    /** `isContinued` is false if the store has lost commits that this thread knew of, as it can in a failover. */
    private readonly onMove: (previous: Head, isContinued: boolean) => void,
  ) {
    const tables = new Tables(NO_RUNS, new Map(), sizes);
    this.current = { state: stateOf(NO_COMMITS, NO_RUNS), catalog: Catalog.EMPTY, tables };
  }

  /** Moves to a head that this thread has written, unless it has been there already. */
  publish(head: Head): void {
    if (isLater(storedHeadOf(head), storedHeadOf(this.current))) this.move(head, true);
  }

  /** Catches up with the store, or goes back with it if a failover has lost the latest commits. */
  async refresh(): Promise<void> {
    const before = storedHeadOf(this.current);
    const stored = await this.headOf(this.storage);
    if (this.writing && isSame(stored, storedHeadOf(this.writing))) this.publish(this.writing);
    if (!isSame(stored, before) && !this.isAt(stored)) await this.reload();
  }

  /** Says whether a replica can be read: it must be at a head that the primary has had, and no earlier than the known one. */
  async canRead(replica: Reader): Promise<boolean> {
    const stored = await this.headOf(replica).catch(() => undefined);
    if (stored && isLater(stored, storedHeadOf(this.current))) {
      // While the primary is away, a standby that has every known commit is the best record of it.
      await this.refresh().catch(() => this.inTurn(() => this.load(replica)));
    }
    return stored !== undefined && this.isAt(stored);
  }

  /** Reads the head again. With `hasFailed`, it also forgets whatever a failed write has left in memory. */
  reload(hasFailed = false): Promise<void> {
    return this.inTurn(() => this.load(this.storage, hasFailed));
  }

  /** The catalog that a commit set, which must have been stored. */
  async catalogFrom(commit: number, reader = this.storage): Promise<Catalog> {
    let catalog = commit === 0 ? Catalog.EMPTY : this.catalogs.get(commit);
    if (catalog) return catalog;
    const [text] = await reader.getMany([CATALOGS + stamp(commit)]);
    if (text === undefined) throw corrupt(`the schema of commit ${commit} is missing`);
    this.catalogs.set(commit, (catalog = Catalog.decode(text)));
    return catalog;
  }

  private isAt(stored: StoredHead): boolean {
    return isSame(stored, storedHeadOf(this.current));
  }

  private async headOf(reader: Reader): Promise<StoredHead> {
    return readHead((await reader.getMany([HEAD_KEY]))[0]);
  }

  private async load(reader: Reader, hasFailed = false): Promise<void> {
    for (;;) {
      const known = this.current;
      const { isAhead } = known.tables;
      const [head, record] = await reader.getMany([HEAD_KEY, COMMITS + stamp(known.state.commit)]);
      const [stored, ours] = [readHead(head), storedHeadOf(known)];
      if (this.writing && isSame(stored, storedHeadOf(this.writing))) this.publish(this.writing);
      if (this.current !== known) continue;
      if (isSame(stored, ours) && !(hasFailed && isAhead)) return;
      const hasOurs =
        ours.commit === 0 ||
        (record !== undefined && parseInstant((JSON.parse(record) as { time: string }).time) === ours.time);
      const follows = hasOurs && !isLater(ours, stored);
      if (!follows && reader !== this.storage) return;
      if (!follows) this.catalogs.clear();
      const catalogFrom = (commit: number): Promise<Catalog> =>
        follows && commit === known.state.catalog
          ? Promise.resolve(known.catalog)
          : this.catalogFrom(commit, reader);
      const apply = await readUpdate(
        { reader, known, isContinued: follows && !isAhead, catalogFrom },
        stored,
      );
      if (apply && this.current === known && known.tables.isAhead === isAhead)
        return this.move(apply(), follows);
    }
  }

  private move(head: Head, isContinued: boolean): void {
    const previous = this.current;
    this.current = head;
    if (head.tables !== previous.tables) {
      const kept = new Set(head.tables.runs.map(({ parts }) => parts));
      for (const { parts } of previous.tables.runs) if (!kept.has(parts)) parts.release();
    }
    this.onMove(previous, isContinued);
  }
}
