import type { Rows } from '../rows.js';
import type { Property } from '../../../model/types.js';
import { Measure } from './measure.js';
import { addCounts, type Runs, widened } from './runs.js';
import type { Lanes } from './scaled-totals.js';
import { Summary, type Wanted } from './summary.js';

/** A tally's slots as plain numbers: how many rows each has, and for each property its lanes, if lanes can hold it. */
export interface Table {
  readonly counts: Float64Array;
  readonly measures: readonly (readonly Lanes[] | undefined)[];
}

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

  /** Adds runs of a table's entries. The table must have all of this tally's properties, in order. */
  absorb({ counts, measures }: Table, runs: Runs): void {
    addCounts(this.counts, counts, runs);
    for (const [i, measure] of this.measures.entries()) measure.absorb(measures[i]!, runs);
  }

  table(size: number): Table {
    return {
      counts: this.counts.slice(0, size),
      measures: this.measures.map((measure) => measure.lanes(size)),
    };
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
