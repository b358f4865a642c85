import type { Rows } from '../../graph/summaries/rows.js';
import type { Property } from '../../model/types.js';
import { Measure } from './measure.js';
import { type Runs, widened } from './runs.js';
import { Summary, type Wanted } from './summary.js';

/** Counts and totals in numbered slots. What a slot stands for, such as a group or a bucket, is up to the caller. */
export class Tally {
  /** The columns that the rows must have, in order. */
  readonly properties: readonly Property[];
  private readonly measures: readonly Measure[];
  private counts: Float64Array = new Float64Array(0);

  constructor(wanted: Wanted, slots = 0) {
    this.properties = [...wanted.keys()];
    this.measures = [...wanted.values()].map((statistics) => new Measure(statistics));
    this.reserve(slots);
  }

  /** Makes room for the slots below this number. */
  reserve(slots: number): void {
    this.counts = widened(this.counts, slots);
    for (const measure of this.measures) measure.reserve(slots);
  }

  add({ columns }: Rows, runs: Runs): void {
    const { counts } = this;
    const { length, from, to, slot } = runs;
    for (let run = 0; run < length; run++) counts[slot[run]] += to[run] - from[run];
    for (const [i, measure] of this.measures.entries()) measure.add(columns[i], runs);
  }

  /** Adds all that one slot holds to another. */
  merge(into: number, from: number): void {
    if (this.counts[from] === 0) return;
    this.counts[into] += this.counts[from];
    for (const measure of this.measures) measure.merge(into, from);
  }

  read(slot: number): Summary {
    const totals = new Map(this.properties.map((property, i) => [property, this.measures[i].read(slot)]));
    return new Summary(this.counts[slot], totals);
  }
}
