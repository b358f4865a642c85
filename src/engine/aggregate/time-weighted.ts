import type { Times } from '../../graph/columns/times.js';
import type { Layout, Part } from '../../graph/format/layout.js';
import { compareRows, POSITION_PARTS, type Segment } from '../../graph/runs/segment.js';
import { PRESENT } from '../../order-keys/range.js';
import { DISTANT_PAST, type Instant } from '../../time/instant.js';
import { FieldReader } from '../columns/field-reader.js';
import type { Field } from '../columns/field.js';
import { scanColumns } from '../columns/scan.js';
import { allOf, type Filter } from '../documents/filter.js';
import type { Selection } from '../documents/selection.js';
import { doublesOf } from './doubles.js';
import type { Grid, Spans } from './grid.js';
import { countKept } from './samples.js';
import type { Series, SeriesBatch } from './series.js';
import type { Setting } from './tally.js';
import type { Timing } from './timing.js';

/** One series' points, in the order that they came. Times are in seconds from the first edge. */
interface Points {
  readonly times: number[];
  readonly values: number[];
  /** Where each point is, which decides among points at one instant. */
  readonly segments: Segment[];
  readonly rows: number[];
  /** The last one before the first edge. */
  carried?: {
    readonly time: number;
    readonly value: number;
    readonly segment: Segment;
    readonly row: number;
  };
}

/**
 * One field's averages over time. An interval's value counts for as long as it lasts, and a point's until the next
 * point of its series that has a value. Of several points at one instant, the last in the default order holds.
 * Its cell for a bucket is `bucket × series.count + series`.
 */
export class TimeWeighted {
  readonly reader: FieldReader;
  private readonly areas: Float64Array;
  private readonly weights: Float64Array;
  private readonly points: Points[];
  /** In seconds from the first edge. */
  private readonly edges: Float64Array;
  /** Whether any of the selection's classes has points. */
  private readonly hasPoints: boolean;

  constructor(
    field: Field,
    private readonly grid: Grid,
    private readonly timing: Timing,
    private readonly series: Series,
    private readonly selection: Selection,
    private readonly setting: Setting,
  ) {
    this.reader = new FieldReader(field, setting);
    this.areas = new Float64Array(grid.size * series.count);
    this.weights = new Float64Array(grid.size * series.count);
    this.points = Array.from({ length: series.count }, () => ({
      times: [],
      values: [],
      segments: [],
      rows: [],
    }));
    this.hasPoints = selection.domain.layouts.some((layout) => timing.hasPoints(layout));
    this.edges = Float64Array.from({ length: grid.size + 1 }, (_, edge) =>
      this.offset(grid.secondsAt(edge), grid.nanosAt(edge)),
    );
  }

  parts(layout: Layout): Part[] {
    return [...this.reader.parts(layout), ...(this.hasPoints ? POSITION_PARTS : [])];
  }

  /** Adds the rows that are in the window. */
  add({ segment, rows, series }: SeriesBatch, { start, end }: Spans): void {
    const { units, power } = doublesOf(this.reader.column(segment));
    const hasPoints = this.timing.hasPoints(segment.layout);
    if (hasPoints) countKept(this.setting.meter, rows.length);
    for (let i = 0; i < rows.length; i++) {
      const [row, each] = [rows[i], series ? series[i] : 0];
      const value = units[row] / power;
      if (Number.isNaN(value)) continue;
      const time = this.offset(start.seconds[row], start.nanos ? start.nanos[row] : 0);
      const points = this.points[each];
      if (!hasPoints) {
        this.weigh(each, value, time, this.offset(end.seconds[row], end.nanos ? end.nanos[row] : 0));
      } else if (time >= 0) {
        points.values[points.times.push(time) - 1] = value;
        points.segments[points.rows.push(row) - 1] = segment;
      }
    }
  }

  /** Finds the value that each series has as the window opens. */
  async carryInto(opening: Instant): Promise<void> {
    const { selection, timing, series, reader } = this;
    if (!this.hasPoints) return;
    const hasValue: Filter = { kind: 'value', property: reader.field.property.name, ranges: [PRESENT] };
    const earlier = selection.and(allOf([timing.near({ start: DISTANT_PAST, end: opening }), hasValue]));
    const parts = (layout: Layout): Part[] => [timing, series, this].flatMap((each) => each.parts(layout));
    const batches = scanColumns(earlier, { parts, reverse: true, wanted: series.count });
    for (let step = await batches.next(); !step.done;) {
      const { segment } = step.value;
      if (!timing.hasPoints(segment.layout)) {
        step = await batches.next(true);
        continue;
      }
      const { start } = timing.spansOf(segment);
      await series.prepare(step.value);
      this.carry(series.split(step.value), start);
      // The segments that are left have no point after this one's first, but may have one at the same instant.
      const first = this.offset(start.seconds[0], start.nanos?.[0] ?? 0);
      const isSettled = ({ carried }: Points): boolean =>
        carried !== undefined &&
        (carried.time > first || (carried.time === first && carried.segment.run === segment.run));
      step = await batches.next(timing.followsPosition(segment.layout) && this.points.every(isSettled));
    }
  }

  /** The average of each cell, or NaN where no value holds at any time. */
  async finish(): Promise<Float64Array> {
    for (const [series, { times, values, segments, rows, carried }] of this.points.entries()) {
      await this.setting.meter.tick();
      const order = Array.from(times.keys()).sort(
        (a, b) => times[a] - times[b] || compareRows(segments[a], rows[a], segments[b], rows[b]),
      );
      if (carried) this.weigh(series, carried.value, 0, times[order[0]] ?? Infinity);
      for (const [i, point] of order.entries())
        this.weigh(series, values[point], times[point], times[order[i + 1]] ?? Infinity);
    }
    return this.areas.map((area, cell) => area / this.weights[cell]);
  }

  /** A run's segments come from the last to the first, so its rows are taken in that order too. */
  private carry({ segment, rows, series }: SeriesBatch, { seconds, nanos }: Times): void {
    const { units, power } = doublesOf(this.reader.column(segment));
    for (let i = rows.length - 1; i >= 0; i--) {
      const [row, points] = [rows[i], this.points[series ? series[i] : 0]];
      const [time, held] = [this.offset(seconds[row], nanos ? nanos[row] : 0), points.carried];
      if (time >= 0 || Number.isNaN(units[row]) || (held && time < held.time)) continue;
      const losesTie =
        held?.time === time &&
        (held.segment.run === segment.run || compareRows(segment, row, held.segment, held.row) < 0);
      if (!losesTie) points.carried = { time, value: units[row] / power, segment, row };
    }
  }

  private offset(second: number, nano: number): number {
    return second - this.grid.secondsAt(0) + (nano - this.grid.nanosAt(0)) / 1e9;
  }

  private weigh(series: number, value: number, from: number, to: number): void {
    const { edges, grid } = this;
    // The grid is asked for a bucket that is surely no later than the first.
    const near =
      from <= 0
        ? 0
        : grid.bucketOf(grid.secondsAt(0) + Math.floor(from), Math.floor((from % 1) * 1e9) - 1000);
    for (let bucket = Math.max(near, 0); bucket < grid.size && edges[bucket] < to; bucket++) {
      const weight = Math.min(to, edges[bucket + 1]) - Math.max(from, edges[bucket]);
      if (weight <= 0) continue;
      this.areas[bucket * this.series.count + series] += value * weight;
      this.weights[bucket * this.series.count + series] += weight;
    }
  }
}
