import { instantAt, instantFrom } from '../../graph/columns/times.js';
import type { Layout, Part } from '../../graph/format/layout.js';
import type { Run } from '../../graph/runs/run.js';
import { intersect, isEmpty, type Range, union } from '../../order-keys/range.js';
import type { Span } from '../../time/span.js';
import { scanColumns } from '../columns/scan.js';
import { nearWindow, shiftedSpans, spanParts } from '../dates/shift-columns.js';
import type { Selection } from '../documents/selection.js';
import { checkSpanCount, DepthSweep } from './depth-sweep.js';
import type { Spans } from './grid.js';
import type { Series, SeriesBatch } from './series.js';
import type { Setting } from './tally.js';

export interface Coverage {
  readonly within: Span;
  readonly depth: number;
}

/**
 * For each series, the time in which at least `depth` of its matches are active, cut to a window. Spans that meet are
 * merged, and points cover nothing.
 */
export async function coverageOf(
  selection: Selection,
  { within, depth }: Coverage,
  series: Series,
  { dayShift: shift, meter }: Setting,
): Promise<Span[][]> {
  const sweep = depth === 1 ? new Sweep(series.count) : new DepthSweep(series.count, depth, meter);
  const parts = (layout: Layout): Part[] => [...spanParts(layout, shift), ...series.parts(layout)];
  const inside = selection.and(nearWindow(within, shift));
  let run: Run | undefined;
  for await (const batch of scanColumns(inside, { parts })) {
    // Only one run's rows are in order of start.
    if (batch.segment.run !== run && sweep instanceof Sweep) sweep.close();
    run = batch.segment.run;
    await series.prepare(batch);
    sweep.add(series.split(batch), shiftedSpans(batch.segment, shift));
  }
  const covered = await sweep.finish();
  const window = { low: within.start, high: within.end };
  const cut = (ranges: Range[]): Range[] => union(ranges).map((range) => intersect(range, window));
  return covered.map((ranges) =>
    cut(ranges).flatMap((range) => (isEmpty(range) ? [] : { start: range.low, end: range.high })),
  );
}

/** What a coverage leaves of its window. */
export function gapsIn(covered: readonly Span[], within: Span): Span[] {
  const starts = [within.start, ...covered.map(({ end }) => end)];
  return starts
    .map((start, i) => ({ start, end: covered[i]?.start ?? within.end }))
    .filter(({ start, end }) => start < end);
}

/** Merges spans that come in order of start. A span that is out of order, as a shifted date can be, is kept apart. */
class Sweep {
  private readonly covered: Range[][];
  private spans = 0;
  /** For each series, the start of the span that is still growing, if there is one, and its end so far. */
  private readonly starts: (string | undefined)[];
  private readonly startSeconds: Float64Array;
  private readonly endSeconds: Float64Array;
  private readonly endNanos: Float64Array;

  constructor(count: number) {
    this.covered = Array.from({ length: count }, () => []);
    this.starts = new Array(count).fill(undefined);
    this.startSeconds = new Float64Array(count);
    this.endSeconds = new Float64Array(count);
    this.endNanos = new Float64Array(count);
  }

  add({ rows, series }: SeriesBatch, { start, end }: Spans): void {
    const { starts, startSeconds, endSeconds, endNanos } = this;
    for (let i = 0; i < rows.length; i++) {
      const row = rows[i];
      const each = series ? series[i] : 0;
      const second = start.seconds[row];
      const nano = start.nanos ? start.nanos[row] : 0;
      const endSecond = end.seconds[row];
      const endNano = end.nanos ? end.nanos[row] : 0;
      if (second === endSecond && nano === endNano) continue;
      if (
        starts[each] === undefined ||
        second + nano / 1e9 < startSeconds[each] ||
        second > endSeconds[each] ||
        (second === endSeconds[each] && nano > endNanos[each])
      ) {
        this.closeOne(each);
        starts[each] = instantAt(start, row);
        startSeconds[each] = second + nano / 1e9;
      } else if (
        endSecond < endSeconds[each] ||
        (endSecond === endSeconds[each] && endNano <= endNanos[each])
      )
        continue;
      endSeconds[each] = endSecond;
      endNanos[each] = endNano;
    }
  }

  close(): void {
    for (const each of this.starts.keys()) this.closeOne(each);
  }

  finish(): Range[][] {
    this.close();
    return this.covered;
  }

  private closeOne(each: number): void {
    const low = this.starts[each];
    if (low === undefined) return;
    checkSpanCount(++this.spans);
    this.covered[each].push({ low, high: instantFrom(this.endSeconds[each], this.endNanos[each]) });
    this.starts[each] = undefined;
  }
}
