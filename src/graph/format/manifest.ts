import type { Instant } from '../../time/instant.js';

/** The stored head. Writing it is what makes a commit happen. */
export interface StoredHead {
  /** The number of the last commit. An empty store is at 0. */
  readonly commit: number;
  /** When that commit was made. Each commit's time is later than the one before. */
  readonly time: Instant;
  /** The version of the manifest that the log continues from. */
  readonly manifest: number;
}

/** The runs that hold a store's documents up to one commit. The log has the commits after that one. */
export interface Manifest extends Milestones {
  /** Rises by one whenever the manifest is written. */
  readonly version: number;
  /** The last commit that the runs hold. */
  readonly folded: number;
  /** By class code, those of earlier schemas included. */
  readonly tables: Readonly<Record<string, TableEntry>>;
}

/** Facts that change only together with the manifest. */
export interface Milestones {
  /** The commits that set a schema, in order. */
  readonly catalogs: readonly number[];
  /** The last commit that erased documents, and so changed earlier commits too. */
  readonly erased: number;
  /** The oldest commit that has not been pruned. */
  readonly oldest: number;
  /** The version of the time zone data under which dates were placed in time. It is empty if that is not known. */
  readonly zoneData: string;
}

export interface TableEntry {
  /** The last commit that changed one of the class's documents. */
  readonly changed: number;
  readonly runs: readonly RunEntry[];
}

export interface RunEntry {
  readonly id: string;
  /** How many removals of the run's rows are stored beside it. */
  readonly removals: number;
  /** Rows that have been erased, and stay hidden until the run has been written again without them. */
  readonly erased?: readonly number[];
}

export const ZONE_DATA = process.versions.tz ?? 'unknown';

export const NO_COMMITS: StoredHead = { commit: 0, time: '', manifest: 0 };

export const NO_RUNS: Manifest = {
  version: 0,
  folded: 0,
  catalogs: [],
  erased: 0,
  oldest: 0,
  zoneData: ZONE_DATA,
  tables: {},
};
