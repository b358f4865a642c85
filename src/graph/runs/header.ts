import { DISTANT_FUTURE, DISTANT_PAST, type Instant } from '../../time/instant.js';
import type { Span } from '../../time/span.js';

/** The least and the greatest of some values. */
export type Bounds<T> = readonly [first: T, last: T];

/** No start or end of some rows is outside these. */
export interface SpanBounds {
  readonly starts: Bounds<Instant>;
  readonly ends: Bounds<Instant>;
}

/** The commits that added some rows and, in a run of past versions, the commits that removed them. */
export interface CommitBounds {
  readonly added: Bounds<number>;
  readonly removed?: Bounds<number>;
}

export interface BlockHeader extends SpanBounds, CommitBounds {
  readonly rows: number;
  /** Roughly what the rows' values take. */
  readonly bytes: number;
  /** The position of the first row. */
  readonly position: string;
}

/** How a run holds one attribute. */
export interface ColumnHeader {
  /** What `shapeOf` gave for the property when the run was written. */
  readonly shape: string;
  /** Whether the blocks share one dictionary. */
  readonly isShared: boolean;
}

/** What is known of a run without reading any of its rows. Rows are in order of position, and then of commit. */
export interface RunHeader extends CommitBounds {
  readonly rows: number;
  /** Roughly what it takes in memory to write the run again. */
  readonly weight: number;
  /** As order keys. */
  readonly ids: Bounds<string>;
  /** By column number. A property that was added later has no column here, and no row has a value for it. */
  readonly columns: Readonly<Record<number, ColumnHeader>>;
  readonly blocks: readonly BlockHeader[];
}

/** Whether some of the rows may exist at a commit, going by their bounds alone. */
export function mayExistAt({ added, removed }: CommitBounds, commit: number): boolean {
  return added[0] <= commit && (!removed || commit < removed[1]);
}

/** Whether all of the rows exist at a commit, unless they have been removed since the run was written. */
export function allExistAt({ added, removed }: CommitBounds, commit: number): boolean {
  return added[1] <= commit && (!removed || commit < removed[0]);
}

/** A span that holds those of all the rows of some blocks. */
export function hullOfBlocks(blocks: readonly SpanBounds[]): Span {
  let [start, end] = [DISTANT_FUTURE, DISTANT_PAST];
  for (const { starts, ends } of blocks) {
    if (starts[0] < start) start = starts[0];
    if (ends[1] > end) end = ends[1];
  }
  return { start, end };
}
