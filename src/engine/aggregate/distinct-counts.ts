import { Scratch, widened } from '../../graph/columns/vectors.js';
import type { Meter } from '../../graph/read/meter.js';
import type { Segment } from '../../graph/runs/segment.js';
import type { FieldReader } from '../columns/field-reader.js';
import type { Numbering } from '../columns/numbering.js';
import type { Additions, Keeper, Sweep } from './accumulator.js';
import { countKept, Samples } from './samples.js';

/** A value that is new takes about as much memory as this many that have been seen. */
const WEIGHT_OF_NEW = 4;

/** Counts the different values of one field in each cell, exactly. */
export class DistinctCounts implements Keeper {
  private readonly numbering: Numbering;
  private readonly samples: Samples;
  private readonly scratch = new Scratch();
  /** For each value, one more than the last cell that it was kept for. It saves keeping most repeats. */
  private lastCells = new Int32Array(0);
  /** For each value, three numbers: the series, the first bucket and the last bucket of its last long row. */
  private lastLongRows = new Int32Array(0);
  private numbers = new Float64Array(0);
  private cellCount = 0;
  private counts: Int32Array | undefined;
  /** For each value, the number of the last count that met it. */
  private lastCounts = new Int32Array(0);
  private countsMade = 0;

  constructor(
    private readonly reader: FieldReader,
    private readonly meter: Meter,
  ) {
    this.numbering = reader.newNumbering();
    // So that no value is number 0.
    this.numbering.numberOf(null);
    this.samples = new Samples(meter);
  }

  reserve(cells: number): void {
    this.cellCount = Math.max(this.cellCount, cells);
  }

  add({ segment, rows, cells }: Additions): void {
    const { numbering, samples } = this;
    const numbers = this.assign(segment, rows);
    const lastCells = (this.lastCells = widened(this.lastCells, numbering.size));
    const chunk = samples.reserve(rows.length);
    const { values, cells: keptCells } = chunk;
    let { length } = chunk;
    for (let i = 0; i < rows.length; i++) {
      const number = numbers[i];
      values[length] = number;
      keptCells[length] = cells[i];
      length += +(lastCells[number] !== cells[i] + 1) & +(number !== 0);
      lastCells[number] = cells[i] + 1;
    }
    samples.grewTo(length);
  }

  numbersOf(segment: Segment, rows: Int32Array): Float64Array {
    const assigned = this.assign(segment, rows);
    const numbers = (this.numbers = widened(this.numbers, rows.length));
    for (let i = 0; i < rows.length; i++) numbers[i] = assigned[i] || NaN;
    this.lastLongRows = widened(this.lastLongRows, 3 * this.numbering.size, -1);
    return numbers;
  }

  isRepeat(number: number, series: number, first: number, last: number): boolean {
    const held = this.lastLongRows;
    const at = 3 * (number | 0);
    if (held[at] === series && held[at + 1] <= first && held[at + 2] >= last) return true;
    held[at] = series;
    held[at + 1] = first;
    held[at + 2] = last;
    return false;
  }

  /** Follows when each value comes and goes, so its work does not depend on how many buckets a row is in. */
  sweep(size: number): Sweep {
    const counts = this.allCounts();
    /** For each value, how many calls will have been made when its last long row ends. */
    const presentUntil = new Int32Array(this.numbering.size);
    /** For each bucket, how many of the values that are present have it as their last. */
    const leaving = new Int32Array(size);
    let [calls, present] = [0, 0];
    return (cell, bucket, entering) => {
      const offset = ++calls - bucket;
      for (let i = 0; i < entering.length; i += 2) {
        const number = entering[i] | 0;
        const last = entering[i + 1] | 0;
        const lastSoFar = presentUntil[number] - offset;
        if (last <= lastSoFar) continue;
        if (lastSoFar >= bucket) leaving[lastSoFar]--;
        else present++;
        leaving[last]++;
        presentUntil[number] = offset + last;
      }
      const short = this.samples.of(cell, this.cellCount);
      counts[cell] = present + this.countDifferent(short.filter((number) => presentUntil[number] < calls));
      present -= leaving[bucket];
      leaving[bucket] = 0;
      return present > 0;
    };
  }

  read(cell: number): number {
    return this.allCounts()[cell];
  }

  private assign(segment: Segment, rows: Int32Array): Int32Array {
    const { numbering } = this;
    const [numbers, known] = [this.scratch.take(rows.length), numbering.size];
    numbering.assign(this.reader.column(segment), rows, numbers);
    countKept(this.meter, WEIGHT_OF_NEW * (numbering.size - known));
    return numbers;
  }

  private allCounts(): Int32Array {
    return (this.counts ??= new Int32Array(this.cellCount).map((_, cell) =>
      this.countDifferent(this.samples.of(cell, this.cellCount)),
    ));
  }

  private countDifferent(numbers: Float64Array): number {
    const lastCounts = (this.lastCounts = widened(this.lastCounts, this.numbering.size));
    const stamp = ++this.countsMade;
    let count = 0;
    for (let i = 0; i < numbers.length; i++) {
      count += +(lastCounts[numbers[i] | 0] !== stamp);
      lastCounts[numbers[i] | 0] = stamp;
    }
    return count;
  }
}
