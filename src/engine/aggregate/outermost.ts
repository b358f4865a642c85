import type { Times } from '../../graph/columns/times.js';
import type { Ref } from '../../graph/format/document.js';
import { compareRows, type Segment } from '../../graph/runs/segment.js';
import type { Accumulator, Additions } from './accumulator.js';

interface Candidate {
  segment: Segment;
  row: number;
  times: Times | undefined;
}

/**
 * Each cell's latest document or, with a `sign` of -1, its earliest. Documents compare by the additions' `times` if
 * there are any, and then in the default order. A document with no time is passed over.
 */
export class Outermost implements Accumulator {
  private readonly best: (Candidate | undefined)[] = [];

  constructor(private readonly sign: 1 | -1) {}

  reserve(cells: number): void {
    while (this.best.length < cells) this.best.push(undefined);
  }

  add({ segment, rows, cells, times }: Additions): void {
    const { seconds } = times ?? segment.start;
    for (let i = 0; i < rows.length; i++)
      if (seconds[rows[i]] !== Infinity) this.offer(cells[i], segment, rows[i], times);
  }

  merge(into: number, from: number): void {
    const held = this.best[from];
    if (held) this.offer(into, held.segment, held.row, held.times);
  }

  read(cell: number): Ref | undefined {
    const held = this.best[cell];
    return held?.segment.refAt(held.row);
  }

  private offer(cell: number, segment: Segment, row: number, times: Times | undefined): void {
    const held = (this.best[cell] ??= { segment, row, times });
    const byTime = times && held.times ? compareTimes(times, row, held.times, held.row) : 0;
    if ((byTime || compareRows(segment, row, held.segment, held.row)) * this.sign <= 0) return;
    held.segment = segment;
    held.row = row;
    held.times = times;
  }
}

function compareTimes(a: Times, row: number, b: Times, other: number): number {
  return a.seconds[row] - b.seconds[other] || (a.nanos?.[row] ?? 0) - (b.nanos?.[other] ?? 0);
}
