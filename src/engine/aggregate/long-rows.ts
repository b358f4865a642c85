import type { Meter } from '../../graph/read/meter.js';
import type { Keeper } from './accumulator.js';
import type { Run } from './grid.js';
import { countKept } from './samples.js';
import type { SeriesBatch } from './series.js';

/** A new list takes about as much memory as this many values. */
const WEIGHT_OF_LIST = 5;

/**
 * The values, for one percentile or distinct count, of the rows that are in many buckets. Each is kept once, not once
 * for each bucket, so memory grows with the rows alone. The keeper's sweep then takes one bucket at a time.
 */
export class LongRows {
  /** By series and then by first bucket: each row's value, followed by its last bucket. */
  private readonly entering = new Map<number, Map<number, number[]>>();
  /** The number of buckets that each row is in, added up. */
  private visits = 0;

  constructor(
    private readonly keeper: Keeper,
    /** The number of buckets. */
    private readonly size: number,
    private readonly meter: Meter,
  ) {}

  add({ segment, rows, series }: SeriesBatch, runs: readonly Run[]): void {
    const { keeper } = this;
    const numbers = keeper.numbersOf(segment, rows);
    for (const run of runs) {
      const { from, to } = run;
      const first = Math.max(run.first, 0);
      const last = Math.min(run.last, this.size - 1);
      this.visits += (to - from) * (last - first + 1);
      let list: number[] | undefined;
      let kept = 0;
      for (let i = from; i < to; i++) {
        const each = series ? series[i] : 0;
        if (Number.isNaN(numbers[i]) || keeper.isRepeat?.(numbers[i], each, first, last)) continue;
        if (series || !list) list = this.listOf(each, first);
        list.push(numbers[i], last);
        kept++;
      }
      countKept(this.meter, kept);
    }
  }

  /** Has the keeper compute the result of each cell that has a long row. */
  async settle(cellOf: (bucket: number, series: number) => number): Promise<void> {
    if (this.entering.size === 0) return;
    const sweep = this.keeper.sweep(this.size, this.visits);
    for (const [series, lists] of this.entering) {
      const firsts = [...lists.keys()].sort((a, b) => b - a);
      for (let bucket = 0, isActive = false; isActive || firsts.length > 0; bucket++) {
        const pause = this.meter.tick();
        if (pause) await pause;
        if (!isActive) bucket = firsts.at(-1)!;
        const list = bucket === firsts.at(-1) ? lists.get(firsts.pop()!)! : [];
        isActive = sweep(cellOf(bucket, series), bucket, list);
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
