import { MeanwhileError } from '../../errors.js';
import type { Meter } from '../../graph/read/meter.js';
import { EDGE, END, Events, kindOf, START } from './events.js';
import type { Grid, Run, Spans } from './grid.js';
import type { SeriesBatch } from './series.js';

/** A sweep keeps 16 bytes for each document. */
const MOST_SWEPT = 10_000_000;

/** The most spans that are active at one instant in each bucket. A point is active for its own nanosecond. */
export class Peaks {
  private readonly sweeps: Sweep[];
  private swept = 0;

  constructor(
    private readonly grid: Grid,
    seriesCount: number,
  ) {
    this.sweeps = Array.from({ length: seriesCount }, () => new Sweep(grid));
  }

  add({ rows, series }: SeriesBatch, { start, end }: Spans, runs: readonly Run[]): void {
    for (const { from, to, first, last } of runs) {
      this.swept += to - from;
      for (let i = from; i < to; i++) {
        const row = rows[i];
        const sweep = this.sweeps[series ? series[i] : 0];
        const startNanos = start.nanos ? start.nanos[row] : 0;
        const endNanos = end.nanos ? end.nanos[row] : 0;
        const isPoint = start.seconds[row] === end.seconds[row] && startNanos === endNanos;
        if (first >= 0) sweep.note(start.seconds[row], startNanos, START);
        else sweep.activeBefore++;
        if (last < this.grid.size) sweep.note(end.seconds[row], endNanos + (isPoint ? 1 : 0), END);
      }
    }
    if (this.swept <= MOST_SWEPT) return;
    const message = '"peak" covers 10,000,000 documents at most. Use a shorter window, or a filter.';
    throw new MeanwhileError('LIMIT_EXCEEDED', message);
  }

  /** By series, and then by bucket. */
  async finish(meter: Meter): Promise<number[][]> {
    const peaks: number[][] = [];
    for (const sweep of this.sweeps) peaks.push(await sweep.finish(meter));
    return peaks;
  }
}

/** The starts and ends of one series, and the edges of the buckets among them. */
class Sweep extends Events {
  activeBefore = 0;

  constructor(grid: Grid) {
    super();
    for (let edge = 0; edge <= grid.size; edge++) this.note(grid.secondsAt(edge), grid.nanosAt(edge), EDGE);
  }

  async finish(meter: Meter): Promise<number[]> {
    const peaks: number[] = [];
    let active = this.activeBefore;
    for (const [, events] of this.inOrder()) {
      await meter.tick();
      for (const event of events) {
        const kind = kindOf(event);
        if (kind === END) active--;
        else if (kind === EDGE) peaks.push(active);
        else if (++active > peaks[peaks.length - 1]) peaks[peaks.length - 1] = active;
      }
    }
    return peaks;
  }
}
