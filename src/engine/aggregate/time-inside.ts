import { type Times, timesOf } from '../../graph/columns/times.js';
import { widened } from '../../graph/columns/vectors.js';
import type { Layout, Part } from '../../graph/format/layout.js';
import type { DayShift } from '../../time/day-shift.js';
import { BILLION, type Instant, NANOS_PER_SECOND } from '../../time/instant.js';
import { shiftedSpans, spanParts } from '../dates/shift-columns.js';
import type { Accumulator, Additions } from './accumulator.js';
import { toDouble } from './decimals.js';

/** The window of each cell, which lies between two neighbouring edges. The outer edges may be infinite. */
export interface CellWindows {
  readonly edges: readonly Instant[];
  /** The number of the edge that a cell's window starts at. By default, the first. */
  edgeOf?(cell: number): number;
}

/** The time that each cell's spans spend inside its window, added up. */
export class TimeInside implements Accumulator {
  /** Both hold whole numbers, so adding to them loses nothing. */
  private seconds = new Float64Array(0);
  private nanos = this.seconds;
  private readonly edges: Times;

  constructor(
    private readonly windows: CellWindows,
    private readonly shift: DayShift | undefined,
  ) {
    this.edges = timesOf(windows.edges);
  }

  parts(layout: Layout): readonly Part[] {
    return spanParts(layout, this.shift);
  }

  reserve(cells: number): void {
    this.seconds = widened(this.seconds, cells);
    this.nanos = widened(this.nanos, cells);
  }

  add({ segment, rows, cells, times }: Additions): void {
    // In buckets with `on`, every document is a point.
    if (times) return;
    const { start, end } = shiftedSpans(segment, this.shift);
    const { edges, windows } = this;
    for (let i = 0; i < rows.length; i++) {
      const row = rows[i];
      const edge = windows.edgeOf ? windows.edgeOf(cells[i]) : 0;
      const startsEarly = isBefore(start, row, edges, edge);
      const endsLate = isBefore(edges, edge + 1, end, row);
      const seconds =
        (endsLate ? edges.seconds[edge + 1] : end.seconds[row]) -
        (startsEarly ? edges.seconds[edge] : start.seconds[row]);
      const nanos =
        (endsLate ? nanoAt(edges, edge + 1) : nanoAt(end, row)) -
        (startsEarly ? nanoAt(edges, edge) : nanoAt(start, row));
      if (seconds > 0 || (seconds === 0 && nanos > 0)) this.addTo(cells[i], seconds, nanos);
    }
  }

  merge(into: number, from: number): void {
    this.addTo(into, this.seconds[from], this.nanos[from]);
  }

  /** Infinity if a span and the window are both open at the same end. */
  read(cell: number): number {
    const seconds = this.seconds[cell];
    if (seconds === Infinity || this.nanos[cell] === 0) return seconds;
    return toDouble({ units: BigInt(seconds) * BILLION + BigInt(this.nanos[cell]), scale: 9 });
  }

  private addTo(cell: number, seconds: number, nanos: number): void {
    const carry = nanos === 0 ? 0 : Math.floor((this.nanos[cell] + nanos) / NANOS_PER_SECOND);
    this.seconds[cell] += seconds + carry;
    this.nanos[cell] += nanos - carry * NANOS_PER_SECOND;
  }
}

const nanoAt = ({ nanos }: Times, index: number): number => (nanos ? nanos[index] : 0);

const isBefore = (a: Times, i: number, b: Times, j: number): boolean =>
  a.seconds[i] < b.seconds[j] || (a.seconds[i] === b.seconds[j] && nanoAt(a, i) < nanoAt(b, j));
