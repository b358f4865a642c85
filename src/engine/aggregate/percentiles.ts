import type { Meter } from '../../graph/read/meter.js';
import type { Segment } from '../../graph/runs/segment.js';
import type { FieldReader } from '../columns/field.js';
import type { Additions, Keeper } from './accumulator.js';
import { doublesOf } from './doubles.js';
import { Samples } from './samples.js';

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
    return Float64Array.from(rows, (row) => units[row] / power);
  }

  samplesOf(cell: number): Float64Array {
    return this.samples.of(cell, this.cellCount);
  }

  settle(cell: number, values: Float64Array): void {
    this.settled.set(
      cell,
      this.shares.map((share) => percentileOf(values, share)),
    );
  }

  read(cell: number, share: number): number | null {
    const settled = this.settled.get(cell);
    if (settled) return settled[this.shares.indexOf(share)];
    const values = this.samplesOf(cell);
    return values.length === 0 ? null : percentileOf(values, share);
  }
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
