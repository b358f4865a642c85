import { below, startingWith, under } from '../../order-keys/range.js';
import { chunks, deleting } from '../../storage/chunks.js';
import type { Batch } from '../../storage/port.js';
import { COMMITS, ERASED_IDS, PURGING_KEY, stamp, stampOf } from '../format/keys.js';
import { Eras } from '../history/eras.js';
import { Meter } from '../read/meter.js';
import type { Run } from '../runs/run.js';
import type { Host, Upkeep } from '../tables/upkeep.js';

export interface Pruned {
  /** The oldest commit that can be read. */
  readonly oldest: number;
  /** How many versions of documents were dropped, subdocuments included. */
  readonly versions: number;
}

/**
 * Does the slow parts of erasing and pruning beside other work. The store itself shows what is left to do, so either
 * may be cut short and run again, by any process that shares the store.
 */
export class Forgetter {
  constructor(
    private readonly host: Host,
    private readonly upkeep: Upkeep,
    private readonly stopFollowers: () => Promise<void>,
  ) {}

  /** Resolves once nothing is left of what the commits so far have erased. */
  finishErasures(): Promise<void> {
    const { upkeep } = this;
    const { storage } = this.host;
    return upkeep.inTurn(async () => {
      const [keys, ids] = [[] as string[], new Set<string>()];
      for await (const rows of chunks(storage, startingWith(ERASED_IDS))) {
        for (let i = 0; i < rows.length; i += 2) {
          keys.push(rows[i]);
          for (const id of JSON.parse(rows[i + 1]) as string[]) ids.add(id);
        }
      }
      if (keys.length > 0) {
        await upkeep.rewriteAll((runs) => runs.filter(({ erased }) => erased.size > 0).slice(0, 1));
        await this.clearAuthors(ids, stampOf(keys[keys.length - 1], ERASED_IDS.length));
        await upkeep.sweep(0, true);
        await this.write([...deleting(keys), PURGING_KEY, storage.purge ? '' : null]);
      }
      if ((await storage.getMany([PURGING_KEY]))[0] === undefined) return;
      await storage.purge?.(this.stopFollowers);
      await this.write([PURGING_KEY, null]);
    });
  }

  /** Drops the versions that only commits before this one have. It must be no later than the head. */
  prune(commit: number, signal?: AbortSignal): Promise<Pruned> {
    const { upkeep, host } = this;
    return upkeep.inTurn(async () => {
      await upkeep.fold(({ tables }) => (commit > tables.manifest.oldest ? { oldest: commit } : undefined));
      const snapshot = await host.read(new Meter({ signal }));
      const { oldest } = snapshot;
      const [all, readable] = [await Eras.of(snapshot), await Eras.of(snapshot, oldest)];
      const columnsOf = (eras: Eras, code: string): number[] => {
        const layout = eras.wholeLayout(code)!;
        return layout.stored.map(({ slot }) => layout.columnOf(slot));
      };
      const isDue = ({ header, removals }: Run, code: string): boolean =>
        (header.removed?.[0] ?? Infinity) <= oldest ||
        removals.countAt(oldest) > 0 ||
        // The values of a property that was dropped stay in their runs for as long as some commit can read them.
        (all.wholeLayout(code) !== undefined &&
          columnsOf(all, code).some(
            (column) => header.columns[column] && !columnsOf(readable, code).includes(column),
          ));
      const versions = await upkeep.rewriteAll(
        (runs, code) => runs.filter((run) => isDue(run, code)).slice(0, 1),
        { signal },
      );
      await upkeep.sweep(0);
      return { oldest, versions };
    });
  }

  /** Gives back the disk that deleted entries take, where the store's files are its own. */
  purge(signal?: AbortSignal): Promise<void> {
    return this.upkeep.inTurn(async () => this.host.storage.purge?.(this.stopFollowers, { signal }));
  }

  /** A token's `sub` is the author of its commits, and is often a document's id or key. Clears the erased ones, up to a commit. */
  private async clearAuthors(ids: ReadonlySet<string>, last: number): Promise<void> {
    const reader = new Meter().watch(this.host.storage);
    for await (const rows of chunks(reader, under(COMMITS, below(stamp(last + 1))))) {
      const batch: string[] = [];
      for (let i = 0; i < rows.length; i += 2) {
        const { author, ...rest } = JSON.parse(rows[i + 1]);
        if (ids.has(author)) batch.push(rows[i], JSON.stringify(rest));
      }
      if (batch.length > 0) await this.write(batch);
    }
  }

  private write(batch: Batch): Promise<void> {
    return this.host.alone(async (head) => ({ head, batch }));
  }
}
