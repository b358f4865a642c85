import { type CodeColumn, type Column, NumberColumn } from '../../graph/columns/column.js';
import { type Codebook, Dictionary } from '../../graph/columns/dictionary.js';
import { valueFromUnits } from '../../graph/columns/quantities.js';
import { widened } from '../../graph/columns/vectors.js';
import type { Property } from '../../model/types.js';
import type { Value } from '../../values/datatype.js';
import { translate } from './kernels.js';

/** Whole units from 0 up to this are looked up in an array. */
const SMALL = 2 ** 17;

/** Numbers the distinct values of one field from 0, as they are met, whatever the columns that they come in. */
export class Numbering {
  readonly values: (Value | null)[] = [];
  private readonly numbers = new Map<Value, number>();
  private absent: number | undefined;
  /** A dictionary has each value once. While all values are from the same one, they are not put in `numbers`. */
  private onlySource: Dictionary | undefined;
  /** The number of each code, or -1 if it has not been met. */
  private readonly byCode = new WeakMap<Codebook, Int32Array>();
  /** This holds one more than each number, so that 0 is a value that has not been met. */
  private readonly bySmallUnits: Int32Array[] = [];
  private readonly byUnits: Map<number, number>[] = [];

  constructor(private readonly property: Property) {}

  /** Writes the number of each row's value. */
  assign(column: Column, rows: Int32Array, numbers: Int32Array): void {
    if (!(column instanceof NumberColumn)) this.assignCodes(column, rows, numbers);
    else if (column.isWhole && column.isFull && column.least >= 0 && column.most < SMALL)
      this.assignSmall(column, rows, numbers);
    else this.assignUnits(column, rows, numbers);
  }

  numberOf(value: Value | null): number {
    if (value === null) return (this.absent ??= this.values.push(null) - 1);
    if (this.onlySource) {
      for (const [number, each] of this.values.entries()) if (each !== null) this.numbers.set(each, number);
      this.onlySource = undefined;
    }
    const identity = this.hasOneForm ? value : this.property.datatype.key(value);
    let number = this.numbers.get(identity);
    if (number === undefined) this.numbers.set(identity, (number = this.values.push(value) - 1));
    return number;
  }

  /** An interval may be written in several ways. */
  private get hasOneForm(): boolean {
    return this.property.datatype.family !== 'interval';
  }

  private assignCodes({ codes, codebook }: CodeColumn, rows: Int32Array, numbers: Int32Array): void {
    const known = widened(this.byCode.get(codebook) ?? new Int32Array(0), codebook.values.length, -1);
    this.byCode.set(codebook, known);
    // A loop that calls nothing runs twice as fast as one that may.
    if (translate(known, codes, rows, numbers) >= 0) return;
    if (this.numbers.size === 0 && this.hasOneForm && codebook instanceof Dictionary)
      this.onlySource ??= codebook;
    const isNew = codebook === this.onlySource;
    for (let i = 0; i < rows.length; i++) {
      if (numbers[i] >= 0) continue;
      const code = codes[rows[i]];
      if (known[code] < 0)
        known[code] =
          isNew && code > 0
            ? this.values.push(codebook.values[code]) - 1
            : this.numberOf(codebook.values[code]);
      numbers[i] = known[code];
    }
  }

  private assignSmall({ units, scale, most }: NumberColumn, rows: Int32Array, numbers: Int32Array): void {
    const known = (this.bySmallUnits[scale] = widened(
      this.bySmallUnits[scale] ?? new Int32Array(0),
      most + 1,
    ));
    for (let i = 0; i < rows.length; i++) {
      const small = units[rows[i]] | 0;
      numbers[i] =
        (known[small] || (known[small] = this.numberOf(valueFromUnits(small, scale, this.property)) + 1)) - 1;
    }
  }

  private assignUnits({ units, scale }: NumberColumn, rows: Int32Array, numbers: Int32Array): void {
    const known = (this.byUnits[scale] ??= new Map());
    for (let i = 0; i < rows.length; i++) {
      const each = units[rows[i]];
      let number = known.get(each);
      if (number === undefined)
        known.set(
          each,
          (number = this.numberOf(Number.isNaN(each) ? null : valueFromUnits(each, scale, this.property))),
        );
      numbers[i] = number;
    }
  }
}

/** Says whether every pair had been met. One that has not been met is left as the complement of its place in the table. */
function lookUpPairs(table: Int32Array, shift: number, firsts: Int32Array, seconds: Int32Array): boolean {
  let signs = 0;
  for (let i = 0; i < firsts.length; i++) {
    const at = (firsts[i] << shift) | seconds[i];
    const number = table[at];
    signs |= firsts[i] = number === 0 ? ~at : (number - 1) | 0;
  }
  return signs >= 0;
}

/** Up to this many possible pairs are looked up in an array, and more in a map. */
const DENSE = 2 ** 22;
/** More than any number that is paired. */
const RADIX = 2 ** 26;

/** Numbers the distinct pairs of two numbers from 0, as they are met. */
export class PairNumbering {
  readonly firsts: number[] = [];
  readonly seconds: number[] = [];
  private table = new Int32Array(0);
  private shift = 0;
  private sparse: Map<number, number> | undefined;

  /** Replaces each of `firsts` with the number of its pair. The counts are more than any number on their sides. */
  assign(firsts: Int32Array, firstCount: number, seconds: Int32Array, secondCount: number): void {
    this.reserve(firstCount, secondCount);
    const { table, shift, sparse } = this;
    if (sparse) {
      for (let i = 0; i < firsts.length; i++) {
        const key = firsts[i] * RADIX + seconds[i];
        let number = sparse.get(key);
        if (number === undefined) sparse.set(key, (number = this.add(firsts[i], seconds[i]) - 1));
        firsts[i] = number;
      }
      return;
    }
    if (lookUpPairs(table, shift, firsts, seconds)) return;
    for (let i = 0; i < firsts.length; i++) {
      if (firsts[i] >= 0) continue;
      const at = ~firsts[i];
      firsts[i] = (table[at] ||= this.add(at >> shift, seconds[i])) - 1;
    }
  }

  private add(first: number, second: number): number {
    this.seconds.push(second);
    return this.firsts.push(first);
  }

  private reserve(firstCount: number, secondCount: number): void {
    const shift = Math.max(this.shift, 32 - Math.clz32(Math.max(secondCount - 1, 0)));
    const size = firstCount * 2 ** shift;
    if (this.sparse || (shift === this.shift && size <= this.table.length)) return;
    if (size > DENSE) {
      this.sparse = new Map(
        this.firsts.map((first, number) => [first * RADIX + this.seconds[number], number]),
      );
      return;
    }
    [this.shift, this.table] = [shift, new Int32Array(Math.min(2 * size, DENSE))];
    for (const [number, first] of this.firsts.entries())
      this.table[(first << shift) | this.seconds[number]] = number + 1;
  }
}
