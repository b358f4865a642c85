import { addDecimals, type Decimal } from '../../../values/decimal.js';
import { addCounts, type Runs, widened } from './runs.js';
import { exactly, type Statistic, type Totals } from './totals.js';

/** Totals by entry, of values with one scale. An entry's sum is exactly `highs + lows`; its extremes are NaN if it has none. */
export interface Lanes {
  readonly scale: number;
  readonly counts: Float64Array;
  readonly highs: Float64Array;
  readonly lows: Float64Array;
  readonly least: Float64Array;
  readonly most: Float64Array;
}

/** What rounding took from `a + b` to make `sum`, by Knuth's TwoSum. NaN after an overflow. */
function roundingError(a: number, b: number, sum: number): number {
  const fromB = sum - a;
  return a - (sum - fromB) + (b - fromB);
}

/**
 * Totals, by slot, of values that have one scale. A sum is two doubles, the second holding what rounding took
 * from the first, and anything that those two cannot hold is kept apart as a decimal. So it is exact, and the
 * order of the values does not matter.
 */
export class ScaledTotals {
  private counts: Float64Array = new Float64Array(0);
  private highs = this.counts;
  private lows = this.counts;
  private least = this.counts;
  private most = this.counts;
  private readonly remainders = new Map<number, Decimal>();

  constructor(
    private readonly scale: number,
    private readonly wanted: ReadonlySet<Statistic>,
  ) {}

  reserve(slots: number): void {
    this.counts = widened(this.counts, slots);
    this.highs = widened(this.highs, slots);
    this.lows = widened(this.lows, slots);
    this.least = widened(this.least, slots, Infinity);
    this.most = widened(this.most, slots, -Infinity);
  }

  /** NaN is no value. */
  add(units: Float64Array, runs: Runs): void {
    if (this.wanted.has('sum')) this.addSums(units, runs);
    if (this.wanted.has('min') || this.wanted.has('max')) this.addExtremes(units, units, runs);
  }

  /** Adds totals, where `add` adds values. */
  absorb({ counts, highs, lows, least, most }: Lanes, runs: Runs): void {
    this.addExtremes(least, most, runs);
    if (!this.wanted.has('sum')) return;
    addCounts(this.counts, counts, runs);
    for (let run = 0; run < runs.length; run++) {
      this.addToSum(runs.slot[run], highs, runs.from[run], runs.to[run]);
      this.addToSum(runs.slot[run], lows, runs.from[run], runs.to[run]);
    }
  }

  /** The first slots, unless two doubles cannot hold some sum. */
  lanes(size: number): Lanes | undefined {
    if (this.remainders.size > 0) return undefined;
    const [counts, highs, lows] = [this.counts, this.highs, this.lows].map((lane) => lane.slice(0, size));
    const [least, most] = [this.least, this.most].map((lane) =>
      lane.subarray(0, size).map((units) => (Number.isFinite(units) ? units : NaN)),
    );
    return { scale: this.scale, counts, highs, lows, least, most };
  }

  merge(into: number, from: number): void {
    this.least[into] = Math.min(this.least[into], this.least[from]);
    this.most[into] = Math.max(this.most[into], this.most[from]);
    if (this.counts[from] === 0) return;
    this.counts[into] += this.counts[from];
    this.addToSum(into, this.highs, from, from + 1);
    this.addToSum(into, this.lows, from, from + 1);
    const remainder = this.remainders.get(from);
    if (remainder) this.setAside(into, remainder);
  }

  read(slot: number): Totals {
    const { scale, wanted } = this;
    const count = this.counts[slot];
    const extreme = (statistic: Statistic, units: number): Decimal | undefined =>
      wanted.has(statistic) && Number.isFinite(units) ? exactly(units, scale) : undefined;
    return {
      count,
      sum: count > 0 ? this.sumOf(slot) : undefined,
      min: extreme('min', this.least[slot]),
      max: extreme('max', this.most[slot]),
    };
  }

  private sumOf(slot: number): Decimal {
    const sum = addDecimals(exactly(this.highs[slot], this.scale), exactly(this.lows[slot], this.scale));
    const remainder = this.remainders.get(slot);
    return remainder ? addDecimals(sum, remainder) : sum;
  }

  private addSums(units: Float64Array, { length, from, to, slot }: Runs): void {
    for (let run = 0; run < length; run++)
      this.counts[slot[run]] += this.addToSum(slot[run], units, from[run], to[run]);
  }

  /** Returns how many values there were. */
  private addToSum(slot: number, units: Float64Array, from: number, to: number): number {
    let high = this.highs[slot];
    let low = this.lows[slot];
    let count = to - from;
    for (let row = from; row < to; row++) {
      const value = units[row];
      const error = roundingError(high, value, high + value);
      if (roundingError(low, error, low + error) === 0) {
        high += value;
        low += error;
      } else if (Number.isNaN(value)) count--;
      else this.setAside(slot, exactly(value, this.scale));
    }
    this.highs[slot] = high;
    this.lows[slot] = low;
    return count;
  }

  private setAside(slot: number, value: Decimal): void {
    const earlier = this.remainders.get(slot);
    this.remainders.set(slot, earlier ? addDecimals(earlier, value) : value);
  }

  private addExtremes(minima: Float64Array, maxima: Float64Array, { length, from, to, slot }: Runs): void {
    for (let run = 0; run < length; run++) {
      let least = this.least[slot[run]];
      let most = this.most[slot[run]];
      for (let row = from[run], end = to[run]; row < end; row++) {
        if (minima[row] < least) least = minima[row];
        if (maxima[row] > most) most = maxima[row];
      }
      this.least[slot[run]] = least;
      this.most[slot[run]] = most;
    }
  }
}
