import { Scratch, widened } from '../../graph/columns/vectors.js';
import type { Meter } from '../../graph/read/meter.js';
import type { Segment } from '../../graph/runs/segment.js';
import type { FieldReader } from '../columns/field.js';
import { Numbering } from '../columns/numbering.js';
import type { Additions, Keeper } from './accumulator.js';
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
  private cellCount = 0;
  private counts: Int32Array | undefined;
  /** For each value, the number of the last count that met it. */
  private lastCounts = new Int32Array(0);
  private countsMade = 0;

  constructor(
    private readonly reader: FieldReader,
    private readonly meter: Meter,
  ) {
    this.numbering = new Numbering(reader.field.property);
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
    const lastCells = (this.lastCells = widened(this.lastCells, numbering.values.length));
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
    return Float64Array.from(this.assign(segment, rows), (number) => number || NaN);
  }

  samplesOf(cell: number): Float64Array {
    return this.samples.of(cell, this.cellCount);
  }

  settle(cell: number, numbers: Float64Array): void {
    this.allCounts()[cell] = this.countDifferent(numbers);
  }

  read(cell: number): number {
    return this.allCounts()[cell];
  }

  private assign(segment: Segment, rows: Int32Array): Int32Array {
    const { numbering } = this;
    const [numbers, known] = [this.scratch.take(rows.length), numbering.values.length];
    numbering.assign(this.reader.column(segment), rows, numbers);
    countKept(this.meter, WEIGHT_OF_NEW * (numbering.values.length - known));
    return numbers;
  }

  private allCounts(): Int32Array {
    return (this.counts ??= new Int32Array(this.cellCount).map((_, cell) =>
      this.countDifferent(this.samplesOf(cell)),
    ));
  }

  private countDifferent(numbers: Float64Array): number {
    const lastCounts = (this.lastCounts = widened(this.lastCounts, this.numbering.values.length));
    const stamp = ++this.countsMade;
    let count = 0;
    for (let i = 0; i < numbers.length; i++) {
      count += +(lastCounts[numbers[i] | 0] !== stamp);
      lastCounts[numbers[i] | 0] = stamp;
    }
    return count;
  }
}
