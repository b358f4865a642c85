import type { Instant } from '../../time/instant.js';
import type { Catalog } from '../format/catalog.js';
import type { Layout } from '../format/layout.js';
import type { Manifest, StoredHead } from '../format/manifest.js';
import type { Run } from '../runs/run.js';
import type { Sizes } from '../runs/sizes.js';
import { RecentRows } from './recent-rows.js';

/** Every version of the documents that are stored under one class code. */
export class Table {
  private static made = 0;
  /** Tells it from every other table, such as the one that has the same versions in other runs. */
  readonly serial = Table.made++;
  /** The versions that are only in the log so far. */
  recent: RecentRows | undefined;

  constructor(
    readonly runs: readonly Run[] = [],
    /** The last commit that changed a document before the runs were listed. */
    private readonly changed = 0,
  ) {}

  /** Runs that hold every version up to a commit, the recent ones included. */
  runsUpTo(commit: number): readonly Run[] {
    return this.recent ? this.runs.concat(this.recent.runsAt(commit)) : this.runs;
  }

  /** How many documents there are at a commit, which must be no earlier than the last that was folded. */
  countAt(commit: number): number {
    const { runs, recent } = this;
    let count = recent ? recent.countAt(commit) - recent.removals.countAt(commit) : 0;
    for (const { isPast, header, removals } of runs)
      if (!isPast) count += header.rows - removals.countAt(commit);
    return count;
  }

  /** The last commit, up to a given one, that changed a document. That commit must be no earlier than the last folded. */
  changedAt(commit: number): number {
    const { runs, recent } = this;
    let last = Math.max(this.changed, recent?.buffer.added[recent.countAt(commit) - 1] ?? 0);
    for (const { removals } of recent ? [...runs, recent] : runs)
      last = Math.max(last, removals.commits[removals.countAt(commit) - 1] ?? 0);
    return last;
  }

  /** The same table with other runs, and no recent rows. */
  withRuns(runs: readonly Run[], changed = this.changedAt(Infinity)): Table {
    return new Table(runs, changed);
  }
}

const NO_TABLE = new Table();

/**
 * All of a store's tables, for as long as they have the same runs. Commits append to them in place: what a commit
 * appends carries its number, so no reader of an earlier commit sees it. Changing the runs makes a new `Tables`.
 */
export class Tables {
  /** The record of each commit since the manifest's, and how many changes and characters those come to. */
  readonly log = { records: [] as string[], changes: 0, bytes: 0 };
  /** Set while they may hold changes that storage does not. */
  isAhead = false;

  constructor(
    /** As it was last stored. It lists these runs unless they are still waiting for a checkpoint. */
    readonly manifest: Manifest,
    readonly byCode: Map<string, Table>,
    readonly sizes: Sizes,
  ) {}

  get runs(): Run[] {
    return [...this.byCode.values()].flatMap(({ runs }) => runs);
  }

  get isLogFull(): boolean {
    return this.log.changes >= this.sizes.logChanges || this.log.bytes >= this.sizes.logBytes;
  }

  /** For reading only. */
  tableOf(code: string): Table {
    return this.byCode.get(code) ?? NO_TABLE;
  }

  /** Where a layout's new versions go. */
  recentOf(layout: Layout): RecentRows {
    let table = this.byCode.get(layout.code);
    if (!table) this.byCode.set(layout.code, (table = new Table()));
    return (table.recent ??= new RecentRows(layout, this.sizes));
  }

  /** These tables, which must have no recent rows, with one of them replaced. */
  with(code: string, table: Table): Tables {
    return new Tables(this.manifest, new Map(this.byCode).set(code, table), this.sizes);
  }
}

/** What a request knows of the last commit. */
export interface State {
  readonly commit: number;
  readonly time: Instant;
  /** The commits that set a schema, and the last of them. */
  readonly catalogs: readonly number[];
  readonly catalog: number;
  /** The last commit that erased documents. */
  readonly erased: number;
}

/** A store as one commit left it. */
export interface Head {
  readonly state: State;
  readonly catalog: Catalog;
  readonly tables: Tables;
}

export function stateOf(
  { commit, time }: Pick<State, 'commit' | 'time'>,
  { catalogs, erased }: Pick<Manifest, 'catalogs' | 'erased'>,
): State {
  return { commit, time, catalogs, catalog: catalogs.at(-1) ?? 0, erased };
}

export function storedHeadOf({ state: { commit, time }, tables }: Head): StoredHead {
  return { commit, time, manifest: tables.manifest.version };
}
