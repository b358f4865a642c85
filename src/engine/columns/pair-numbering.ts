import { NumberTable } from './number-table.js';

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

/** Up to this many possible pairs are looked up in an array, and more in a hash table. */
const DENSE = 2 ** 22;
/** More than any number that is paired. */
const RADIX = 2 ** 26;

/** Numbers the distinct pairs of two numbers from 0, as they are met. */
export class PairNumbering {
  readonly firsts: number[] = [];
  readonly seconds: number[] = [];
  private table = new Int32Array(0);
  private shift = 0;
  private sparse: NumberTable | undefined;

  /** Replaces each of `firsts` with the number of its pair. The counts are more than any number on their sides. */
  assign(firsts: Int32Array, firstCount: number, seconds: Int32Array, secondCount: number): void {
    this.reserve(firstCount, secondCount);
    const { table, shift, sparse } = this;
    if (sparse) {
      for (let i = 0; i < firsts.length; i++) {
        const number = sparse.numberOf(firsts[i] * RADIX + seconds[i], this.firsts.length);
        if (number === this.firsts.length) this.add(firsts[i], seconds[i]);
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
      this.sparse = new NumberTable();
      for (const [number, first] of this.firsts.entries())
        this.sparse.numberOf(first * RADIX + this.seconds[number], number);
      return;
    }
    [this.shift, this.table] = [shift, new Int32Array(Math.min(2 * size, DENSE))];
    for (const [number, first] of this.firsts.entries())
      this.table[(first << shift) | this.seconds[number]] = number + 1;
  }
}
