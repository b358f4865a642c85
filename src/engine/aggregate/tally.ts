import { widened } from '../../graph/columns/vectors.js';
import type { Ref } from '../../graph/format/document.js';
import type { Layout, Part } from '../../graph/format/layout.js';
import type { Meter } from '../../graph/read/meter.js';
import { POSITION_PARTS } from '../../graph/runs/segment.js';
import type { DayShift } from '../../time/day-shift.js';
import type { Value } from '../../values/datatype.js';
import { FieldReader, prepareAll } from '../columns/field-reader.js';
import type { Documents, Field } from '../columns/field.js';
import type { RowBatch } from '../columns/scan.js';
import type { Filter } from '../documents/filter.js';
import type { Accumulator, Additions, Keeper } from './accumulator.js';
import { Deviations } from './deviations.js';
import { DistinctCounts } from './distinct-counts.js';
import { finite } from './doubles.js';
import { Extremes } from './extremes.js';
import { type Bin, Histograms } from './histograms.js';
import { Outermost } from './outermost.js';
import { Percentiles } from './percentiles.js';
import { Sums } from './sums.js';
import { type CellWindows, TimeInside } from './time-inside.js';

/** What is kept of a field. An average needs the sum. */
const ACCUMULATORS = {
  sum: (reader: FieldReader) => new Sums(reader),
  min: (reader: FieldReader) => new Extremes(reader, -1),
  max: (reader: FieldReader) => new Extremes(reader, 1),
  stddev: (reader: FieldReader) => new Deviations(reader),
  percentile: (reader: FieldReader, meter: Meter, shares: readonly number[]) =>
    new Percentiles(reader, meter, shares),
  distinct: (reader: FieldReader, meter: Meter) => new DistinctCounts(reader, meter),
};

export type Statistic = keyof typeof ACCUMULATORS;
type Kept = { [Each in Statistic]?: ReturnType<(typeof ACCUMULATORS)[Each]> };

/** What to compute beside the count. */
export interface Wanted {
  readonly measures: ReadonlyMap<Field, ReadonlySet<Statistic>>;
  /** The percentiles that will be read. Buckets need to know them in advance. */
  readonly shares?: readonly number[];
  /** False if the count will not be read, which may save work. */
  readonly count?: boolean;
  readonly earliest?: boolean;
  readonly latest?: boolean;
  readonly histograms?: readonly { readonly field: Field; readonly width: number }[];
  /** Whether to add up the time that the documents spend inside their bucket, their window or `inside`. */
  readonly seconds?: boolean;
  readonly inside?: CellWindows;
}

/** Where figures are computed: the request's meter, and its view of linked documents. */
export interface Setting extends Documents {
  readonly meter: Meter;
  readonly dayShift?: DayShift;
}

/** Counts and figures in numbered cells. */
export class Tally {
  counts = new Int32Array(0);
  readonly kept = new Map<Field, Kept>();
  readonly earliest: Outermost | undefined;
  readonly latest: Outermost | undefined;
  readonly histograms: Histograms[] = [];
  readonly timeInside: TimeInside | undefined;
  private readonly readers: FieldReader[] = [];
  private readonly accumulators: Accumulator[] = [];

  constructor(wanted: Wanted, setting: Setting) {
    const { measures, shares = [], earliest, latest, histograms = [], seconds, inside } = wanted;
    for (const [field, statistics] of measures) {
      const reader = new FieldReader(field, setting);
      const made = [...statistics].map(
        (statistic) => [statistic, ACCUMULATORS[statistic](reader, setting.meter, shares)] as const,
      );
      this.readers.push(reader);
      this.kept.set(field, Object.fromEntries(made));
      this.accumulators.push(...made.map(([, accumulator]) => accumulator));
    }
    for (const { field, width } of histograms) {
      const made = new Histograms(new FieldReader(field, setting), width, setting.meter);
      this.readers.push(made.reader);
      this.histograms.push(made);
      this.accumulators.push(made);
    }
    if (seconds && inside)
      this.accumulators.push((this.timeInside = new TimeInside(inside, setting.dayShift)));
    if (earliest) this.accumulators.push((this.earliest = new Outermost(-1)));
    if (latest) this.accumulators.push((this.latest = new Outermost(1)));
  }

  get onlyCounts(): boolean {
    return this.accumulators.length === 0;
  }

  /** Whether anything but the count is kept as a total. */
  get hasTotals(): boolean {
    return this.accumulators.some((accumulator) => accumulator.merge);
  }

  get keepers(): Keeper[] {
    return this.accumulators.filter((accumulator): accumulator is Keeper => !accumulator.merge);
  }

  parts(layout: Layout): Part[] {
    return [
      ...this.readers.flatMap((reader) => reader.parts(layout)),
      ...((this.earliest ?? this.latest) ? POSITION_PARTS : []),
      ...(this.timeInside?.parts(layout) ?? []),
    ];
  }

  prepare(batch: RowBatch): Promise<unknown> | undefined {
    return prepareAll(this.readers, batch);
  }

  /** Makes room for the cells below this number. */
  reserve(cells: number): void {
    this.counts = widened(this.counts, cells);
    for (const accumulator of this.accumulators) accumulator.reserve(cells);
  }

  /** With `onlyTotals`, the keepers are left out. */
  add(additions: Additions, onlyTotals = false): void {
    const { cells, runEnds } = additions;
    if (runEnds) countRuns(this.counts, cells, runEnds);
    else countEach(this.counts, cells);
    for (const accumulator of this.accumulators)
      if (!onlyTotals || accumulator.merge) accumulator.add(additions);
  }

  /** Adds one cell's totals to another's. The keepers are left out. */
  merge(into: number, from: number): void {
    if (this.counts[from] === 0) return;
    this.counts[into] += this.counts[from];
    for (const accumulator of this.accumulators) accumulator.merge?.(into, from);
  }
}

function countEach(counts: Int32Array, cells: Int32Array): void {
  let i = 0;
  for (; i + 3 < cells.length; i += 4) {
    counts[cells[i]]++;
    counts[cells[i + 1]]++;
    counts[cells[i + 2]]++;
    counts[cells[i + 3]]++;
  }
  for (; i < cells.length; i++) counts[cells[i]]++;
}

function countRuns(counts: Int32Array, cells: Int32Array, runEnds: readonly number[]): void {
  let from = 0;
  for (const end of runEnds) {
    counts[cells[from]] += end - from;
    from = end;
  }
}

/** The summary of each of some numbered cells. */
export type Summaries = (cell: number) => Summary;

export const summariesOf =
  (tally: Tally): Summaries =>
  (cell) =>
    new Summary(tally, cell);

/** Makes another pass over some cells, for those of their documents that also meet a filter. */
export type Summarize = (filter: Filter, wanted: Wanted) => Promise<Summaries>;

/** The figures of one cell. One that has no values to go on, or was not wanted, is null. */
export class Summary {
  constructor(
    private readonly tally: Tally,
    readonly cell: number,
    /** Given for a bucket or a window, whose time is not kept in the tally. */
    private readonly occupied?: number,
  ) {}

  get count(): number {
    return this.tally.counts[this.cell];
  }

  /** The time that the documents spend inside the cell's window, or null if that time is infinite. */
  get seconds(): number | null {
    const seconds = this.occupied ?? this.tally.timeInside?.read(this.cell);
    return seconds === undefined || seconds === Infinity ? null : seconds;
  }

  get earliest(): Ref | undefined {
    return this.tally.earliest?.read(this.cell);
  }

  get latest(): Ref | undefined {
    return this.tally.latest?.read(this.cell);
  }

  /** A number for doubles, and otherwise exact digits. */
  sum(field: Field): Value | null {
    return finite(this.tally.kept.get(field)?.sum?.sum(this.cell, this.count), 'sum', field);
  }

  nearestSum(field: Field): number {
    return this.tally.kept.get(field)?.sum?.nearest(this.cell, this.count) ?? NaN;
  }

  avg(field: Field): number | null {
    return finite(this.tally.kept.get(field)?.sum?.avg(this.cell, this.count), 'average', field);
  }

  min(field: Field): Value | null {
    return this.tally.kept.get(field)?.min?.read(this.cell) ?? null;
  }

  max(field: Field): Value | null {
    return this.tally.kept.get(field)?.max?.read(this.cell) ?? null;
  }

  stddev(field: Field): number | null {
    return finite(this.tally.kept.get(field)?.stddev?.read(this.cell), 'standard deviation', field);
  }

  percentile(field: Field, share: number): number | null {
    return finite(this.tally.kept.get(field)?.percentile?.read(this.cell, share), 'percentile', field);
  }

  histogram(field: Field, width: number): Bin[] {
    const found = this.tally.histograms.find((each) => each.reader.field === field && each.width === width);
    return found?.read(this.cell) ?? [];
  }

  distinct(field: Field): number | null {
    return this.tally.kept.get(field)?.distinct?.read(this.cell) ?? null;
  }
}
