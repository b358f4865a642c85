import { NumberColumn } from '../../graph/columns/column.js';
import { valueFromUnits } from '../../graph/columns/quantities.js';
import { widened } from '../../graph/columns/vectors.js';
import type { Value } from '../../values/datatype.js';
import { MOST_DIGITS } from '../../values/decimal.js';
import type { FieldReader } from '../columns/field-reader.js';
import type { Accumulator, Additions } from './accumulator.js';

interface Keyed {
  readonly key: string;
  readonly value: Value;
}

/** One field's greatest value in each cell or, with a `sign` of -1, its least. */
export class Extremes implements Accumulator {
  private cells = 0;
  /** The greatest of the units times the sign, by scale. */
  private readonly byScale = new Map<number, Float64Array>();
  private readonly wide = new Map<number, Keyed>();
  /** The keys of stored numbers that are past the limit. They are slow to make, and one row may be in many buckets. */
  private readonly long = new Map<Value, Keyed>();

  constructor(
    private readonly reader: FieldReader,
    private readonly sign: 1 | -1,
  ) {}

  reserve(cells: number): void {
    this.cells = Math.max(this.cells, cells);
    for (const [scale, best] of this.byScale) this.byScale.set(scale, widened(best, cells, -Infinity));
  }

  add({ segment, rows, cells }: Additions): void {
    const column = this.reader.column(segment);
    if (column instanceof NumberColumn) {
      if (!this.byScale.has(column.scale))
        this.byScale.set(column.scale, new Float64Array(this.cells).fill(-Infinity));
      return raise(this.byScale.get(column.scale)!, column.units, this.sign, rows, cells);
    }
    for (let i = 0; i < rows.length; i++) {
      const value = column.codebook.values[column.codes[rows[i]]];
      if (value !== null) this.wide.set(cells[i], this.better(this.wide.get(cells[i]), this.keyed(value)));
    }
  }

  merge(into: number, from: number): void {
    for (const best of this.byScale.values()) best[into] = Math.max(best[into], best[from]);
    const wide = this.wide.get(from);
    if (wide) this.wide.set(into, this.better(this.wide.get(into), wide));
  }

  read(cell: number): Value | null {
    const values: Value[] = [];
    for (const [scale, best] of this.byScale) {
      if (best[cell] !== -Infinity)
        values.push(valueFromUnits(best[cell] * this.sign || 0, scale, this.reader.field.property));
    }
    const wide = this.wide.get(cell);
    if (values.length === 1 && !wide) return values[0];
    return (
      values.reduce((best: Keyed | undefined, value) => this.better(best, this.keyed(value)), wide)?.value ??
      null
    );
  }

  private keyed(value: Value): Keyed {
    const known = this.long.get(value);
    if (known) return known;
    const keyed = { value, key: this.reader.field.property.datatype.key(value) };
    if (keyed.key.length > MOST_DIGITS) this.long.set(value, keyed);
    return keyed;
  }

  private better(a: Keyed | undefined, b: Keyed): Keyed {
    return a && a.key > b.key === this.sign > 0 ? a : b;
  }
}

function raise(
  best: Float64Array,
  units: Float64Array,
  sign: number,
  rows: Int32Array,
  cells: Int32Array,
): void {
  for (let i = 0; i < rows.length; i++) {
    const value = units[rows[i]] * sign;
    if (value > best[cells[i]]) best[cells[i]] = value;
  }
}
