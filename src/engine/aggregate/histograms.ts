import { MeanwhileError, quote } from '../../errors.js';
import { type CodeColumn, NumberColumn } from '../../graph/columns/column.js';
import { POWERS_OF_TEN } from '../../graph/columns/quantities.js';
import type { Meter } from '../../graph/read/meter.js';
import { type Decimal, toDecimal } from '../../values/decimal.js';
import type { FieldReader } from '../columns/field-reader.js';
import type { Accumulator, Additions } from './accumulator.js';
import { operandOf } from './decimals.js';
import { countKept } from './samples.js';

const MOST_BINS = 10_000;
/** Further from zero than this many widths, neighbouring edges may be the same double. */
const FURTHEST_BIN = 2 ** 50;
/** This many bins take as much memory as one kept value, and an array of bins takes this many values more. */
const [BINS_PER_VALUE, WEIGHT_OF_ARRAY] = [8, 8];

export interface Bin {
  readonly from: number;
  readonly to: number;
  readonly count: number;
}

/** The counts of neighbouring bins. Bin `n` holds the values from `n × width` up to `(n + 1) × width`. */
interface Counts {
  readonly first: number;
  readonly counts: Int32Array;
}

const NO_COUNTS: Counts = { first: 0, counts: new Int32Array(0) };

/** One field's histogram in each cell. The width is taken as the decimal that it prints as, so 0.3 is three of 0.1. */
export class Histograms implements Accumulator {
  private readonly cells: Counts[] = [];
  private readonly exactWidth: Decimal;
  private readonly widthUnits: number;
  /** NaN if a double cannot hold it exactly. */
  private readonly widthPower: number;

  constructor(
    readonly reader: FieldReader,
    readonly width: number,
    private readonly meter: Meter,
  ) {
    this.exactWidth = toDecimal(width);
    this.widthUnits = Number(this.exactWidth.units);
    this.widthPower = POWERS_OF_TEN[this.exactWidth.scale] ?? NaN;
  }

  reserve(cells: number): void {
    while (this.cells.length < cells) this.cells.push(NO_COUNTS);
  }

  add(additions: Additions): void {
    const { segment, rows, cells } = additions;
    const column = this.reader.column(segment);
    if (!(column instanceof NumberColumn)) return this.addWide(column, rows, cells);
    if (this.addRuns(column, additions)) return;
    const [{ units }, power] = [column, POWERS_OF_TEN[column.scale]];
    const binsPerUnit = 1 / (power * this.width);
    for (let i = 0; i < rows.length; i++) {
      const value = units[rows[i]];
      if (value !== value) continue;
      const place = value * binsPerUnit;
      const bin = Math.floor(place);
      // Rounding can move a value into the wrong bin only if the value is next to an edge.
      const margin = Math.abs(place) * 1e-15;
      const isClear = place - bin > margin && bin + 1 - place > margin;
      this.count(cells[i], isClear ? bin : this.binNearEdge(value / power));
    }
  }

  merge(into: number, from: number): void {
    this.addCounts(into, this.cells[from]);
  }

  /** The bins from the first that has a value to the last. */
  read(cell: number): Bin[] {
    const { first, counts } = occupied(this.cells[cell]);
    if (counts.length > MOST_BINS) throw this.tooNarrow();
    return Array.from(counts, (count, i) => ({
      from: this.edge(first + i),
      to: this.edge(first + i + 1),
      count,
    }));
  }

  /** Counts long runs of whole units by integer division, if a bin is a whole number of units. False if it cannot. */
  private addRuns(
    { units, scale, least, most, isWhole, isFull }: NumberColumn,
    additions: Additions,
  ): boolean {
    const { rows, cells, runEnds } = additions;
    const unitsPerBin = this.widthUnits * POWERS_OF_TEN[scale - this.exactWidth.scale];
    if (!runEnds || !isWhole || !isFull || !(Math.max(most, -least, unitsPerBin) < FURTHEST_BIN))
      return false;
    const first = Math.floor(least / unitsPerBin);
    const size = Math.floor(most / unitsPerBin) - first + 1;
    if (size * runEnds.length > rows.length) return false;
    const counts = new Int32Array(size);
    for (const [run, end] of runEnds.entries()) {
      const from = run > 0 ? runEnds[run - 1] : 0;
      countBins(counts.fill(0), units, rows.subarray(from, end), first * unitsPerBin, unitsPerBin);
      this.addCounts(cells[from], { first, counts });
    }
    return true;
  }

  private addCounts(cell: number, added: Counts): void {
    const { first, counts } = occupied(added);
    if (counts.length === 0) return;
    const target = this.covering(cell, first, first + counts.length - 1);
    for (let i = 0; i < counts.length; i++) target.counts[first - target.first + i] += counts[i];
  }

  private count(cell: number, bin: number): void {
    let held = this.cells[cell];
    if (!(bin >= held.first && bin < held.first + held.counts.length)) held = this.covering(cell, bin, bin);
    held.counts[(bin - held.first) | 0]++;
  }

  /** Numbers with too many digits for a double are divided exactly. */
  private addWide({ codes, codebook }: CodeColumn, rows: Int32Array, cells: Int32Array): void {
    const { exactWidth } = this;
    const bins = new Map<number, number>();
    for (let i = 0; i < rows.length; i++) {
      const code = codes[rows[i]];
      const value = codebook.values[code];
      if (value === null) continue;
      if (!bins.has(code)) {
        const { units, scale } = operandOf(value, this.reader.field);
        const dividend = units * 10n ** BigInt(exactWidth.scale);
        const divisor = exactWidth.units * 10n ** BigInt(scale);
        bins.set(code, Number(dividend / divisor) - (dividend % divisor < 0n ? 1 : 0));
      }
      this.count(cells[i], bins.get(code)!);
    }
  }

  private binNearEdge(value: number): number {
    const nearest = Math.round(value / this.width);
    if (!(Math.abs(nearest) <= FURTHEST_BIN)) throw this.tooNarrow();
    return value < this.edge(nearest) ? nearest - 1 : nearest;
  }

  /** The double that is nearest to where a bin starts. */
  private edge(bin: number): number {
    const units = bin * this.widthUnits;
    if (Number.isSafeInteger(units) && this.widthPower > 0) return units / this.widthPower + 0;
    return Number(`${BigInt(bin) * this.exactWidth.units}e-${this.exactWidth.scale}`);
  }

  /** A cell's counts, after making room in them for the bins from `low` to `high`. */
  private covering(cell: number, low: number, high: number): Counts {
    const held = this.cells[cell];
    if (low >= held.first && high < held.first + held.counts.length) return held;
    const { first, counts } = occupied(held);
    const least = counts.length > 0 ? Math.min(low, first) : low;
    const most = counts.length > 0 ? Math.max(high, first + counts.length - 1) : high;
    if (most - least >= MOST_BINS || Math.max(most, -least) > FURTHEST_BIN) throw this.tooNarrow();
    const spare = 2 + ((most - least) >> 1);
    const wider = { first: least - spare, counts: new Int32Array(most - least + 1 + 2 * spare) };
    const added = (wider.counts.length - held.counts.length) / BINS_PER_VALUE;
    countKept(this.meter, added + (held === NO_COUNTS ? WEIGHT_OF_ARRAY : 0));
    if (counts.length > 0) wider.counts.set(counts, first - wider.first);
    return (this.cells[cell] = wider);
  }

  private tooNarrow(): MeanwhileError {
    const name = quote(this.reader.field.property.name.replace('@', ''));
    return new MeanwhileError(
      'LIMIT_EXCEEDED',
      `"width": ${this.width} is too small for the values of ${name}. A histogram may have 10,000 bins, each less than ` +
        '2^50 widths from zero. Use a larger "width", or filter out the furthest values.',
    );
  }
}

function countBins(
  counts: Int32Array,
  units: Float64Array,
  rows: Int32Array,
  origin: number,
  width: number,
): void {
  for (let i = 0; i < rows.length; i++) counts[((units[rows[i]] - origin) / width) | 0]++;
}

/** The same counts, without the empty bins at either end. */
function occupied({ first, counts }: Counts): Counts {
  let [from, to] = [0, counts.length];
  while (from < to && counts[from] === 0) from++;
  while (from < to && counts[to - 1] === 0) to--;
  return { first: first + from, counts: counts.subarray(from, to) };
}
