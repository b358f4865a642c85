import { MeanwhileError } from '../../errors.js';
import { widened } from '../../graph/columns/vectors.js';
import type { Meter } from '../../graph/read/meter.js';
import type { Segment } from '../../graph/runs/segment.js';
import type { FieldReader } from '../columns/field-reader.js';
import type { Additions, Keeper, Sweep } from './accumulator.js';
import { doublesOf } from './doubles.js';
import { Samples } from './samples.js';

const MOST_VISITS = 1_000_000_000;

/** Keeps all of one field's values, so that any percentile of a cell is exact. */
export class Percentiles implements Keeper {
  private readonly samples: Samples;
  private cellCount = 0;
  /** For each cell that was settled, its result for each of `shares`. */
  private readonly settled = new Map<number, number[]>();

  constructor(
    private readonly reader: FieldReader,
    meter: Meter,
    /** The percentiles that will be read of a settled cell. */
    private readonly shares: readonly number[],
  ) {
    this.samples = new Samples(meter);
  }

  reserve(cells: number): void {
    this.cellCount = Math.max(this.cellCount, cells);
  }

  add({ segment, rows, cells }: Additions): void {
    const { samples } = this;
    const { units, power } = doublesOf(this.reader.column(segment));
    const chunk = samples.reserve(rows.length);
    const { values, cells: keptCells } = chunk;
    let { length } = chunk;
    for (let i = 0; i < rows.length; i++) {
      const value = units[rows[i]] / power;
      values[length] = value;
      keptCells[length] = cells[i];
      length += +(value === value);
    }
    samples.grewTo(length);
  }

  numbersOf(segment: Segment, rows: Int32Array): Float64Array {
    const { units, power } = doublesOf(this.reader.column(segment));
    const numbers = new Float64Array(rows.length);
    for (let i = 0; i < rows.length; i++) numbers[i] = units[rows[i]] / power;
    return numbers;
  }

  /** Gathers all of each bucket's values in turn, so its work is the number of visits. */
  sweep(_size: number, visits: number): Sweep {
    if (visits > MOST_VISITS)
      throw new MeanwhileError(
        'LIMIT_EXCEEDED',
        'A percentile may compare 1,000,000,000 values, and a document counts once for each bucket or window that ' +
          'it is in. Use fewer buckets, a shorter "rolling" or a filter.',
      );
    let [values, lasts, gathered] = [new Float64Array(0), new Int32Array(0), new Float64Array(0)];
    let active = 0;
    return (cell, bucket, entering) => {
      values = widened(values, active + entering.length / 2);
      lasts = widened(lasts, active + entering.length / 2);
      for (let i = 0; i < entering.length; i += 2, active++) {
        values[active] = entering[i];
        lasts[active] = entering[i + 1];
      }
      const short = this.samples.of(cell, this.cellCount);
      gathered = widened(gathered, active + short.length);
      gathered.set(values.subarray(0, active));
      gathered.set(short, active);
      const all = gathered.subarray(0, active + short.length);
      this.settled.set(
        cell,
        this.shares.map((share) => percentileOf(all, share)),
      );
      return (active = dropEnded(values, lasts, active, bucket)) > 0;
    };
  }

  read(cell: number, share: number): number | null {
    const settled = this.settled.get(cell);
    if (settled) return settled[this.shares.indexOf(share)];
    const values = this.samples.of(cell, this.cellCount);
    return values.length === 0 ? null : percentileOf(values, share);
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

/** As SQL's `percentile_cont`: between two values, it is on the line that joins them. */
function percentileOf(values: Float64Array, share: number): number {
  const place = share * (values.length - 1);
  const below = Math.floor(place);
  select(values, below);
  if (place === below) return values[below];
  let above = Infinity;
  for (let i = below + 1; i < values.length; i++) if (values[i] < above) above = values[i];
  // Halving is exact, and keeps the distance between the largest doubles finite.
  return values[below] + (above / 2 - values[below] / 2) * (place - below) * 2;
}

/** Puts at `place` what sorting would, with nothing greater before it and nothing less after it. After Floyd and Rivest. */
export function select(values: Float64Array, place: number, low = 0, high = values.length - 1): void {
  // Values that keep defeating the choice of pivot are sorted instead.
  for (let rounds = 0; low < high; rounds++) {
    if (rounds > 64) return void values.subarray(low, high + 1).sort();
    const count = high - low + 1;
    if (count > 128) {
      // The pivot is chosen in a sample round `place`, so that it most likely falls just on the larger side.
      const [share, size] = [(place - low) / count, Math.cbrt(count) ** 2];
      const margin = Math.sqrt(size) * Math.sign(share - 0.5) * 0.7;
      const from = Math.floor(place - share * size + margin);
      select(
        values,
        place,
        Math.max(low, Math.min(from, place)),
        Math.min(high, Math.max(Math.floor(from + size), place)),
      );
    }
    const pivot = values[place];
    let left = low;
    let right = high;
    while (left <= right) {
      while (values[left] < pivot) left++;
      while (values[right] > pivot) right--;
      if (left > right) break;
      const moved = values[left];
      values[left++] = values[right];
      values[right--] = moved;
    }
    if (right < place) low = left;
    if (place < left) high = right;
  }
}
