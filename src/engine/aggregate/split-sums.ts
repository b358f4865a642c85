import type { NumberColumn } from '../../graph/columns/column.js';
import { widened } from '../../graph/columns/vectors.js';
import type { Additions } from './accumulator.js';

/** How many values may be added between two drains. */
const MOST_VALUES = 2 ** 17;
/** How many times smaller than the limit a value may be. Below that, its last digits would not fit the fine sum. */
const WIDEST_SPREAD = 2 ** 21;
/** With more cells than this, draining costs more than splitting saves. */
const MOST_CELLS = MOST_VALUES / 8;

/**
 * Exact sums of doubles of like size, at under half the cost of tracking each rounding error. Each value is cut at one
 * binary place into a coarse part and a fine part. Either has so few digits that `MOST_VALUES` add with no rounding.
 */
export class SplitSums {
  /** For each cell, its coarse sum and then its fine one. */
  private sums = new Float64Array(0);
  /** A power of two that no value since the last drain has passed. */
  private limit = 0;
  private room = 0;

  /** `take` is given, for each cell, two numbers that together are what was added to it. */
  constructor(private readonly take: (sums: Float64Array) => void) {}

  /** False if it added nothing, because the column's values are too unlike. */
  add({ units, least, most, smallest }: NumberColumn, additions: Additions, cellCount: number): boolean {
    const { rows, cells, runEnds } = additions;
    const largest = Math.max(most, -least);
    const limit = largest <= this.limit ? this.limit : 2 ** (Math.ceil(Math.log2(largest)) + 1);
    if (cellCount > MOST_CELLS || !(limit > 1e-200 && limit < 1e200) || smallest * WIDEST_SPREAD < limit)
      return false;
    if (limit !== this.limit || rows.length > this.room) {
      this.drain();
      [this.limit, this.room] = [limit, MOST_VALUES];
    }
    this.room -= rows.length;
    this.sums = widened(this.sums, 2 * cellCount);
    // Adding this and taking it away rounds to a multiple of `limit × MOST_VALUES / 2^53`.
    const rounder = 0.75 * limit * MOST_VALUES;
    if (runEnds) addRuns(this.sums, units, rows, cells, runEnds, rounder);
    else addEach(this.sums, units, rows, cells, rounder);
    return true;
  }

  drain(): void {
    if (this.limit === 0) return;
    this.take(this.sums);
    this.sums.fill(0);
    this.limit = 0;
  }
}

function addEach(
  sums: Float64Array,
  units: Float64Array,
  rows: Int32Array,
  cells: Int32Array,
  rounder: number,
): void {
  for (let i = 0; i < rows.length; i++) {
    const value = units[rows[i]];
    if (value !== value) continue;
    const coarse = value + rounder - rounder;
    const at = cells[i] << 1;
    sums[at] += coarse;
    sums[at | 1] += value - coarse;
  }
}

function addRuns(
  sums: Float64Array,
  units: Float64Array,
  rows: Int32Array,
  cells: Int32Array,
  runEnds: readonly number[],
  rounder: number,
): void {
  let i = 0;
  for (const end of runEnds) {
    const at = cells[i] << 1;
    let coarseSum = sums[at];
    let fineSum = sums[at | 1];
    for (; i < end; i++) {
      const value = units[rows[i]];
      if (value !== value) continue;
      const coarse = value + rounder - rounder;
      coarseSum += coarse;
      fineSum += value - coarse;
    }
    sums[at] = coarseSum;
    sums[at | 1] = fineSum;
  }
}
