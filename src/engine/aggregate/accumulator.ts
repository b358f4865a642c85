import type { Times } from '../../graph/columns/times.js';
import type { Segment } from '../../graph/runs/segment.js';

/**
 * Where some of a segment's rows are to be added: `rows[i]` goes to the cell `cells[i]`. What a cell stands for, such
 * as a group or a bucket, is up to the caller. A row may come more than once.
 */
export interface Additions {
  readonly segment: Segment;
  readonly rows: Int32Array;
  readonly cells: Int32Array;
  /** Where long runs of neighbours share a cell: the end of each run. A total is then kept in a register. */
  readonly runEnds?: readonly number[];
  /** In buckets with `on`, that field's time for each of the segment's rows. */
  readonly times?: Times;
}

/** Keeps one kind of figure for each of some numbered cells. */
export interface Accumulator {
  /** Makes room for the cells below this number. */
  reserve(cells: number): void;
  add(additions: Additions): void;
  /** Adds all that one cell holds to another. A `Keeper` has no such method. */
  merge?(into: number, from: number): void;
}

/** An accumulator that keeps each cell's values, and not a total. `LongRows` holds the rows that are in many cells for it. */
export interface Keeper extends Accumulator {
  /** The number that it keeps for each of some rows, or NaN for a row with no value. They last until its next call. */
  numbersOf(segment: Segment, rows: Int32Array): Float64Array;
  /** Whether a long row would change no result, given those before it. If not, the row must be kept. */
  isRepeat?(number: number, series: number, first: number, last: number): boolean;
  /** Prepares to take the long rows of `size` buckets. `visits` is the number of buckets that each is in, added up. */
  sweep(size: number, visits: number): Sweep;
}

/**
 * Computes one cell's result from the values that `add` gave it, and from the long rows that are in its bucket. It is
 * called for neighbouring buckets of one series for as long as it returns true, which says that a long row lasts on.
 * `entering` has the long rows whose first bucket this is: each row's number, followed by its last bucket.
 */
export type Sweep = (cell: number, bucket: number, entering: readonly number[]) => boolean;
