import { MOST_ROWS } from '../../graph/columns/vectors.js';
import type { Run } from './grid.js';
import type { SeriesBatch } from './series.js';

/** A row that is in more buckets than this is worth noting at its two ends. */
const LONG = 4;
/** Past this many cells, levels would take too much memory. */
const MOST_CELLS = 2 ** 21;
/** Runs that are shorter than this on average are not worth telling apart. */
const SHORT_RUN = 8;
const ROOM = 2 * MOST_ROWS;

/** Rows, each with a bucket and a series. They last until the next are asked for. */
export interface Placements {
  readonly rows: Int32Array;
  readonly buckets: Int32Array;
  readonly series: Int32Array;
  /** The ends of the runs that share a bucket, if those are long. */
  readonly runEnds: readonly number[] | undefined;
}

/**
 * Places each row in every bucket that it is in.
 *
 * With levels, the cost of that does not grow with the number of buckets. It is a disjoint sparse table, run backwards.
 * Level `k` cuts the buckets into segments of 2^k. A range of buckets crosses the middle of a segment at exactly one
 * level, and is noted there at its two ends, as the buckets `k × size + end`. Afterwards each note is carried toward its
 * middle. Nothing is ever subtracted, so this serves minima as well as sums.
 */
export class Spread {
  /** One more than the greatest bucket that it has given. */
  used: number;
  private readonly rows = new Int32Array(ROOM);
  private readonly buckets = new Int32Array(ROOM);
  private readonly series = new Int32Array(ROOM);
  private runEnds: number[] = [];

  constructor(
    private readonly size: number,
    private readonly hasLevels: boolean,
  ) {
    this.used = size;
  }

  static mayHaveLevels(size: number, seriesCount: number): boolean {
    return (levelOf(0, size - 1) + 1) * size * seriesCount <= MOST_CELLS;
  }

  *place(batch: SeriesBatch, runs: readonly Run[]): Generator<Placements> {
    const { size } = this;
    let length = 0;
    for (const run of runs) {
      const [low, high] = [Math.max(run.first, 0), Math.min(run.last, size - 1)];
      const level = this.hasLevels && high - low >= LONG ? levelOf(low, high) * size : 0;
      this.used = Math.max(this.used, level + size);
      for (let bucket = low; bucket <= high; bucket += level ? high - low : 1) {
        length = this.append(length, batch, run, level + bucket);
        this.runEnds.push(length);
        if (length < MOST_ROWS) continue;
        yield this.first(length);
        length = 0;
      }
    }
    if (length > 0) yield this.first(length);
  }

  /** Completes the buckets. `merge` adds what one bucket holds to another, in every series. */
  finish(merge: (into: number, from: number) => void): void {
    const { size } = this;
    for (let level = 1; level * size < this.used; level++) {
      const [base, half] = [level * size, 1 << (level - 1)];
      for (let middle = half; middle < size; middle += 2 * half) {
        for (let b = middle - half + 1; b < middle; b++) merge(base + b, base + b - 1);
        for (let b = Math.min(middle + half, size) - 2; b >= middle; b--) merge(base + b, base + b + 1);
      }
      for (let b = 0; b < size; b++) merge(b, base + b);
    }
  }

  private append(length: number, { rows, series }: SeriesBatch, { from, to }: Run, bucket: number): number {
    if (to - from > 32) {
      this.rows.set(rows.subarray(from, to), length);
      this.buckets.fill(bucket, length, length + to - from);
      if (series) this.series.set(series.subarray(from, to), length);
      return length + to - from;
    }
    let at = length;
    for (let i = from; i < to; i++, at++) {
      this.rows[at] = rows[i];
      this.buckets[at] = bucket;
      if (series) this.series[at] = series[i];
    }
    return at;
  }

  private first(length: number): Placements {
    const { runEnds } = this;
    this.runEnds = [];
    return {
      rows: this.rows.subarray(0, length),
      buckets: this.buckets.subarray(0, length),
      series: this.series.subarray(0, length),
      runEnds: runEnds.length * SHORT_RUN <= length ? runEnds : undefined,
    };
  }
}

/** The least level at which two buckets are in one segment. */
function levelOf(a: number, b: number): number {
  return 32 - Math.clz32(a ^ b);
}
