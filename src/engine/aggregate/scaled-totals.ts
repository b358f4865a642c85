import { addDecimals, type Decimal } from '../../values/decimal.js';
import { type Runs, widened } from './runs.js';
import { exactly, type Statistic, type Totals } from './totals.js';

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
    if (this.wanted.has('min') || this.wanted.has('max')) this.addExtremes(units, runs);
  }

  merge(into: number, from: number): void {
    this.least[into] = Math.min(this.least[into], this.least[from]);
    this.most[into] = Math.max(this.most[into], this.most[from]);
    if (this.counts[from] === 0) return;
    this.counts[into] += this.counts[from];
    this.addToSum(into, this.highs[from]);
    this.addToSum(into, this.lows[from]);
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
    const { counts } = this;
    for (let run = 0; run < length; run++) {
      const [end, into] = [to[run], slot[run]];
      let count = 0;
      for (let row = from[run]; row < end; row++) {
        if (Number.isNaN(units[row])) continue;
        this.addToSum(into, units[row]);
        count++;
      }
      counts[into] += count;
    }
  }

  private addToSum(slot: number, units: number): void {
    const { highs, lows } = this;
    const high = highs[slot] + units;
    const error = roundingError(highs[slot], units, high);
    const low = lows[slot] + error;
    if (roundingError(lows[slot], error, low) === 0) {
      highs[slot] = high;
      lows[slot] = low;
    } else {
      this.setAside(slot, exactly(units, this.scale));
    }
  }

  private setAside(slot: number, value: Decimal): void {
    const earlier = this.remainders.get(slot);
    this.remainders.set(slot, earlier ? addDecimals(earlier, value) : value);
  }

  private addExtremes(units: Float64Array, { length, from, to, slot }: Runs): void {
    const { least, most } = this;
    for (let run = 0; run < length; run++) {
      const [end, into] = [to[run], slot[run]];
      for (let row = from[run]; row < end; row++) {
        if (units[row] < least[into]) least[into] = units[row];
        if (units[row] > most[into]) most[into] = units[row];
      }
    }
  }
}
