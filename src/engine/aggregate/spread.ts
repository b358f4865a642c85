import type { Rows } from '../../graph/summaries/rows.js';
import type { Property } from '../../model/types.js';
import type { Grid, Placed } from './grid.js';
import { Runs } from './runs.js';
import type { Summary, Wanted } from './summary.js';
import { Tally } from './tally.js';

/**
 * Adds each row to every bucket that it is in, at a cost that does not grow with their number.
 *
 * It is a disjoint sparse table, run backwards. Level `k` cuts the buckets into segments of 2^k. A range of
 * buckets crosses the middle of a segment at exactly one level, and is noted there at its two ends. Afterwards
 * each note is carried toward its middle. Nothing is ever subtracted, so this serves minima as well as sums.
 */
export class Spread {
  readonly properties: readonly Property[];
  private readonly tally: Tally;
  private readonly levels: number;
  private readonly runs = new Runs();

  constructor(
    private readonly grid: Grid,
    wanted: Wanted,
  ) {
    this.levels = levelOf(0, grid.size - 1) + 1;
    this.tally = new Tally(wanted, this.levels * grid.size);
    this.properties = this.tally.properties;
  }

  add(rows: Rows, placed: readonly Placed[]): void {
    const { runs } = this;
    const { size } = this.grid;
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

  /** One summary for each bucket. Call it once, after the last row. */
  finish(): Summary[] {
    const { tally } = this;
    const { size } = this.grid;
    for (let level = 1; level < this.levels; level++) {
      const [base, half] = [level * size, 2 ** (level - 1)];
      for (let middle = half; middle < size; middle += 2 * half) {
        for (let b = middle - half + 1; b < middle; b++) tally.merge(base + b, base + b - 1);
        for (let b = Math.min(middle + half, size) - 2; b >= middle; b--) tally.merge(base + b, base + b + 1);
      }
      for (let b = 0; b < size; b++) tally.merge(b, base + b);
    }
    return Array.from({ length: size }, (_, bucket) => tally.read(bucket));
  }
}

/** The least level at which two buckets are in one segment. */
function levelOf(a: number, b: number): number {
  return 32 - Math.clz32(a ^ b);
}
