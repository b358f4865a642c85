import type { Batch, Storage } from '../../storage/port.js';
import { serially } from '../../serially.js';
import { GARBAGE } from '../format/keys.js';
import type { Milestones } from '../format/manifest.js';
import { NOTES } from '../format/notes.js';
import { Eras } from '../history/eras.js';
import { Meter } from '../read/meter.js';
import { RunReplaced } from '../read/run-replaced.js';
import type { Snapshot } from '../read/snapshot.js';
import type { Run } from '../runs/run.js';
import { checkpoint, fold, type Prepared } from './checkpoint.js';
import { ABANDONED, deleteRun, findGarbage } from './garbage.js';
import { dueMerge } from './merge-policy.js';
import { Rewrite, type RewriteOptions } from './rewrite.js';
import { RunWriter } from './run-writer.js';
import type { Head, Tables } from './tables.js';

/**
 * How long a run that was replaced is kept for the scans that are reading it. Where other processes share the store,
 * nothing tells this one of their backups, so the wait is longer.
 */
const GRACE_MS = { folder: 2 * 60_000, shared: 60 * 60_000 };

/** What upkeep needs of its graph. */
export interface Host {
  readonly storage: Storage;
  head(): Head;
  read(meter: Meter): Promise<Snapshot>;
  /** Runs a step between two commits, as the only writer, and writes what the step returns. */
  alone(step: (head: Head) => Promise<Prepared | void>): Promise<void>;
}

/** Another change of the store has made a rewrite useless. */
class Overtaken extends Error {}

/** Keeps a store's runs in order beside other work: it folds the log, merges runs, and deletes those that were replaced. */
export class Upkeep {
  /** Long work takes turns, so that only one piece of it holds rows in memory. */
  readonly inTurn = serially();
  /** How many readers need every run that is stored now to stay. */
  private holds = 0;
  private folding: Promise<void> | undefined;
  private isMergeWaiting = false;
  private lookedAt: Tables | undefined;
  private timer: NodeJS.Timeout | undefined;
  private isClosed = false;

  constructor(private readonly host: Host) {}

  /** Starts whatever has become due. A failure, such as a full disk, leaves the work for a later commit to start again. */
  afterCommit(): void {
    const { tables } = this.host.head();
    if (tables.isLogFull) {
      this.folding ??= this.fold()
        .then(() => this.afterCommit())
        .catch(() => undefined)
        .finally(() => (this.folding = undefined));
    }
    if (tables === this.lookedAt || this.isMergeWaiting) return;
    this.lookedAt = tables;
    this.isMergeWaiting = true;
    this.inTurn(() => this.mergeAll()).catch(() => undefined);
  }

  /** Writes the recent rows as runs, and empties the log. */
  fold(changes?: (head: Head) => Partial<Milestones> | undefined): Promise<void> {
    return this.host.alone(async (head) => {
      const changed = changes?.(head);
      if (!changed && head.tables.log.records.length === 0) return;
      return checkpoint({ ...head, tables: await this.folded(head.tables) }, changed);
    });
  }

  /**
   * Writes again the runs that `choose` picks from each table, until it picks none. It must not pick what that gives.
   * Returns how many pruned versions were left out. Call it in turn.
   */
  async rewriteAll(
    choose: (runs: readonly Run[], code: string, snapshot: Snapshot) => readonly Run[] | undefined,
    { signal, place }: { signal?: AbortSignal; place?: RewriteOptions['place'] } = {},
  ): Promise<number> {
    for (let pruned = 0; ;) {
      const snapshot = await this.host.read(new Meter({ signal }));
      let chosen: [code: string, runs: readonly Run[]] | undefined;
      for (const [code, { runs }] of snapshot.context.origin.byCode) {
        const picked = chosen ? undefined : choose(runs, code, snapshot);
        if (picked?.length) chosen = [code, picked];
      }
      if (!chosen) return pruned;
      const layout = (await Eras.of(snapshot, snapshot.oldest)).wholeLayout(chosen[0]);
      pruned += await this.rewrite(snapshot, chosen[0], chosen[1], { layout: layout!, place }).catch(
        (error) => {
          if (error instanceof Overtaken || error instanceof RunReplaced) return 0;
          throw error;
        },
      );
    }
  }

  /** Deletes the runs that have been garbage for some milliseconds. With `force`, readers cannot hold them. */
  async sweep(age: number, force = false): Promise<void> {
    const { storage, alone } = this.host;
    for (const id of await findGarbage(storage, age === 0 ? Infinity : Date.now() - age)) {
      await alone(async ({ tables }) => {
        // Another process may have been writing the run, and have finished it since.
        if ((this.holds === 0 || force) && !tables.runs.some((run) => run.id === id))
          await deleteRun(storage, id);
      });
    }
  }

  /** Keeps every run that is stored now from being swept. Returns how to stop. */
  hold(): () => void {
    this.holds++;
    return () => void this.holds--;
  }

  /** Resolves once nothing is due. */
  async idle(): Promise<void> {
    await this.folding;
    await this.inTurn(async () => undefined);
  }

  /** Finishes the merges that are due, since a store that only commands write to would otherwise never have any. */
  async close(): Promise<void> {
    await this.idle();
    this.isClosed = true;
    clearTimeout(this.timer);
    if (this.timer && !this.host.storage.sharing) await this.sweep(0, true).catch(() => undefined);
  }

  private get grace(): number {
    return this.host.storage.sharing ? GRACE_MS.shared : GRACE_MS.folder;
  }

  private async mergeAll(): Promise<void> {
    this.isMergeWaiting = false;
    const { tables } = this.host.head();
    if ([...tables.byCode.values()].some(({ runs }) => dueMerge(runs, tables.sizes)))
      await this.rewriteAll((runs) => dueMerge(runs, tables.sizes));
    await this.sweep(this.grace);
  }

  private sweepLater(): void {
    const sweep = async (): Promise<void> => {
      await this.sweep(this.grace);
      if ((await findGarbage(this.host.storage, Infinity)).length > 0) this.sweepLater();
    };
    if (this.isClosed) return;
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      this.inTurn(sweep).catch(() => undefined);
    }, this.grace).unref();
  }

  private folded(tables: Tables): Promise<Tables> {
    const write = (batch: Batch): Promise<void> => this.host.storage.write(batch, { sync: false });
    return fold(tables, new RunWriter({ sizes: tables.sizes, meter: new Meter(), write }));
  }

  private async rewrite(
    snapshot: Snapshot,
    code: string,
    old: readonly Run[],
    options: RewriteOptions,
  ): Promise<number> {
    const { storage, alone } = this.host;
    const { sizes } = snapshot.context.origin;
    const begun = new Set<string>();
    /** A sweep may take a run that is being written for one that was abandoned, and an erasure does so on purpose. */
    const check = async ({ tables }: Head): Promise<void> => {
      const marks = await storage.getMany([...begun].map((id) => GARBAGE + id));
      const { runs } = tables.tableOf(code);
      if (marks.some((mark) => (mark ?? ABANDONED) === ABANDONED) || !old.every((run) => runs.includes(run)))
        throw new Overtaken();
    };
    const write = (batch: Batch): Promise<void> =>
      alone(async (head) => {
        await check(head);
        await storage.write(batch, { sync: false });
        for (const id of writer.ids) if (batch.includes(GARBAGE + id)) begun.add(id);
      });
    const writer = new RunWriter({ sizes, meter: snapshot.meter, write, isUnlocked: true });
    const rewrite = new Rewrite(snapshot, old, options, writer, sizes);
    this.sweepLater();
    await rewrite.write();
    await alone(async (head) => {
      await check(head);
      const tables = await this.folded(head.tables);
      const table = tables.tableOf(code);
      const runs = [...table.runs.filter((run) => !old.includes(run)), ...rewrite.finish()];
      return checkpoint({ ...head, tables: tables.with(code, table.withRuns(runs)) });
    });
    return code === NOTES.code ? 0 : rewrite.pruned;
  }
}
