import { widened } from '../../graph/columns/vectors.js';
import type { Meter } from '../../graph/read/meter.js';
import type { Keeper } from './accumulator.js';
import type { Run } from './grid.js';
import { countKept } from './samples.js';
import type { SeriesBatch } from './series.js';

/** A new list takes about as much memory as this many values. */
const WEIGHT_OF_LIST = 5;

/**
 * The values, for one percentile or distinct count, of the rows that last through many buckets. Each is kept once, not
 * once for each bucket, so memory grows with the rows alone. A sweep then gathers one bucket's values at a time.
 */
export class LongRows {
  /** By series and then by first bucket: each row's value, followed by its last bucket. */
  private readonly entering = new Map<number, Map<number, number[]>>();

  constructor(
    private readonly keeper: Keeper,
    private readonly meter: Meter,
  ) {}

  /** `size` is the number of buckets. */
  add({ segment, rows, series }: SeriesBatch, runs: readonly Run[], size: number): void {
    const numbers = this.keeper.numbersOf(segment, rows);
    for (const { from, to, first, last } of runs) {
      countKept(this.meter, to - from);
      for (let i = from; i < to; i++) {
        if (Number.isNaN(numbers[i])) continue;
        this.listOf(series ? series[i] : 0, Math.max(first, 0)).push(numbers[i], Math.min(last, size - 1));
      }
    }
  }

  /** Gives the keeper all of the values of each cell that has a long row. */
  async settle(cellOf: (bucket: number, series: number) => number): Promise<void> {
    let [values, lasts, gathered] = [new Float64Array(0), new Int32Array(0), new Float64Array(0)];
    for (const [series, lists] of this.entering) {
      const firsts = [...lists.keys()].sort((a, b) => b - a);
      let active = 0;
      for (let bucket = 0; active > 0 || firsts.length > 0; bucket++) {
        await this.meter.tick();
        if (active === 0) bucket = firsts.at(-1)!;
        const list = bucket === firsts.at(-1) ? lists.get(firsts.pop()!)! : [];
        [values, lasts] = [
          widened(values, active + list.length / 2),
          widened(lasts, active + list.length / 2),
        ];
        for (let i = 0; i < list.length; i += 2, active++)
          [values[active], lasts[active]] = [list[i], list[i + 1]];

        const cell = cellOf(bucket, series);
        const short = this.keeper.samplesOf(cell);
        gathered = widened(gathered, active + short.length);
        gathered.set(values.subarray(0, active));
        gathered.set(short, active);
        this.keeper.settle(cell, gathered.subarray(0, active + short.length));
        active = dropEnded(values, lasts, active, bucket);
      }
    }
    this.entering.clear();
  }

  private listOf(series: number, first: number): number[] {
    let lists = this.entering.get(series);
    if (!lists) this.entering.set(series, (lists = new Map()));
    let list = lists.get(first);
    if (!list) {
      countKept(this.meter, WEIGHT_OF_LIST);
      lists.set(first, (list = []));
    }
    return list;
  }
}

/** Removes the rows whose last bucket this is, and returns how many are left. */
function dropEnded(values: Float64Array, lasts: Int32Array, count: number, bucket: number): number {
  let left = count;
  for (let i = count - 1; i >= 0; i--) {
    if (lasts[i] > bucket) continue;
    left--;
    values[i] = values[left];
    lasts[i] = lasts[left];
  }
  return left;
}
