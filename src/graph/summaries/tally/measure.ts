import type { Column } from '../column.js';
import { type Decimal, toDecimal } from '../../../values/decimal.js';
import type { Runs } from './runs.js';
import { type Lanes, ScaledTotals } from './scaled-totals.js';
import { combine, NO_TOTALS, type Statistic, type Totals } from './totals.js';

/** One property's totals, by slot. Each batch of its values has a scale of its own, or is too wide to have one. */
export class Measure {
  private readonly byScale = new Map<number, ScaledTotals>();
  private readonly wide = new Map<number, Totals>();
  private slots = 0;

  constructor(private readonly wanted: ReadonlySet<Statistic>) {}

  reserve(slots: number): void {
    this.slots = slots;
    for (const totals of this.byScale.values()) totals.reserve(slots);
  }

  add(column: Column, runs: Runs): void {
    if ('digits' in column) this.addWide(column.digits, runs);
    else this.withScale(column.scale).add(column.units, runs);
  }

  absorb(measure: readonly Lanes[], runs: Runs): void {
    for (const lanes of measure) this.withScale(lanes.scale).absorb(lanes, runs);
  }

  /** The first slots, if lanes can hold them. */
  lanes(size: number): Lanes[] | undefined {
    const measure = [...this.byScale.values()].map((totals) => totals.lanes(size));
    return this.wide.size === 0 && measure.every((lanes) => lanes !== undefined) ? measure : undefined;
  }

  merge(into: number, from: number): void {
    for (const totals of this.byScale.values()) totals.merge(into, from);
    const wide = this.wide.get(from);
    if (wide) this.include(into, wide);
  }

  read(slot: number): Totals {
    let all = this.wide.get(slot) ?? NO_TOTALS;
    for (const totals of this.byScale.values()) all = combine(all, totals.read(slot));
    return all;
  }

  private withScale(scale: number): ScaledTotals {
    let totals = this.byScale.get(scale);
    if (!totals) {
      this.byScale.set(scale, (totals = new ScaledTotals(scale, this.wanted)));
      totals.reserve(this.slots);
    }
    return totals;
  }

  private addWide(digits: readonly (string | null)[], { length, from, to, slot }: Runs): void {
    const alone = digits.map((text): Totals | undefined => {
      if (text === null) return undefined;
      const value = toDecimal(text);
      const as = (statistic: Statistic): Decimal | undefined =>
        this.wanted.has(statistic) ? value : undefined;
      return { count: 1, sum: as('sum'), min: as('min'), max: as('max') };
    });
    for (let run = 0; run < length; run++) {
      for (let row = from[run]; row < to[run]; row++) if (alone[row]) this.include(slot[run], alone[row]!);
    }
  }

  private include(slot: number, totals: Totals): void {
    this.wide.set(slot, combine(this.wide.get(slot) ?? NO_TOTALS, totals));
  }
}
