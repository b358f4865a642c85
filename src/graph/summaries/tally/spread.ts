import type { Rows } from '../rows.js';
import { Runs } from './runs.js';
import type { Wanted } from './summary.js';
import { Tally } from './tally.js';

/** The rows from `from` up to `to` are all in the buckets from `first` to `last`, and in no others. */
export interface Placed {
  readonly from: number;
  readonly to: number;
  readonly first: number;
  readonly last: number;
}

/**
 * Adds each row to every bucket that it is in, at a cost that does not grow with their number.
 *
 * It is a disjoint sparse table, run backwards. Level `k` cuts the buckets into segments of 2^k. A range of
 * buckets crosses the middle of a segment at exactly one level, and is noted there at its two ends. Afterwards
 * each note is carried toward its middle. Nothing is ever subtracted, so this serves minima as well as sums.
 */
export class Spread {
  /** Its first slots are the buckets. Whatever is in just one bucket can be added to it directly. */
  readonly tally: Tally;
  private readonly levels: number;
  private readonly runs = new Runs();

  constructor(
    private readonly size: number,
    wanted: Wanted,
  ) {
    this.levels = levelOf(0, size - 1) + 1;
    this.tally = new Tally(wanted, this.levels * size);
  }

  add(rows: Rows, placed: readonly Placed[]): void {
    const { runs, size } = this;
    runs.clear();
    for (const { from, to, first, last } of placed) {
      const low = Math.max(first, 0);
      const high = Math.min(last, size - 1);
      const level = levelOf(low, high) * size;
      runs.add(from, to, level + low);
      if (low < high) runs.add(from, to, level + high);
    }
    this.tally.add(rows, runs);
  }

  /** Completes the buckets. Call it once, after the last row. */
  finish(): Tally {
    const { tally, size } = this;
    for (let level = 1; level < this.levels; level++) {
      const [base, half] = [level * size, 1 << (level - 1)];
      for (let middle = half; middle < size; middle += 2 * half) {
        for (let b = middle - half + 1; b < middle; b++) tally.merge(base + b, base + b - 1);
        for (let b = Math.min(middle + half, size) - 2; b >= middle; b--) tally.merge(base + b, base + b + 1);
      }
      for (let b = 0; b < size; b++) tally.merge(b, base + b);
    }
    return tally;
  }
}

/** The least level at which two buckets are in one segment. */
function levelOf(a: number, b: number): number {
  return 32 - Math.clz32(a ^ b);
}
