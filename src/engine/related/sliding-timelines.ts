import { EVERY_ROW } from '../../graph/columns/vectors.js';
import { atOnce } from '../../graph/runs/sorting.js';
import type { SpanBatch, SpanList, Spans } from './span-list.js';
import { Timelines } from './timelines.js';

/** A window has about this many spans. Its records then fit in the processor's cache, and take no new memory. */
const SPANS_PER_WINDOW = 2 ** 16;

interface Stretch {
  readonly batch: SpanBatch;
  /** In whole seconds, rounded down. */
  readonly start: number;
  readonly end: number;
}

/**
 * Timelines for a join that looks only near each probe. Probes mostly come in time order, so the timelines are made for
 * one window of time after another. Where long spans make that cost more than one set for all time, that set is made.
 */
export class SlidingTimelines {
  private readonly stretches: readonly Stretch[];
  private window: { start: number; end: number; timelines: Timelines } | undefined;
  /** How many more spans may be put in windows. */
  private allowance: number;

  /** No probe finds a span that is more than `margin` seconds away from it. */
  constructor(
    private readonly list: SpanList,
    private readonly margin: number,
    private readonly spansPerWindow = SPANS_PER_WINDOW,
  ) {
    this.stretches = list.batches
      .map((batch) => ({ batch, ...hullOf(batch, EVERY_ROW.subarray(0, batch.keys.length)) }))
      .sort((a, b) => (a.start < b.start ? -1 : +(a.start > b.start)));
    this.allowance = list.length > 2 * spansPerWindow ? 2 * list.length : 0;
  }

  /** Timelines that have every span which some rows could find. */
  around(spans: Spans, rows: Int32Array): Timelines {
    const hull = hullOf(spans, rows);
    const [start, end] = [hull.start - this.margin, hull.end + this.margin];
    if (!this.window || start < this.window.start || end > this.window.end)
      this.window = this.open(start, end);
    return this.window.timelines;
  }

  private open(start: number, leastEnd: number): NonNullable<typeof this.window> {
    const batches: SpanBatch[] = [];
    let [count, end] = [0, Infinity];
    for (const stretch of this.stretches) {
      if (stretch.start > leastEnd && count >= this.spansPerWindow) {
        end = stretch.start - 1;
        break;
      }
      if (stretch.end >= start) count += batches[batches.push(stretch.batch) - 1].keys.length;
    }
    if ((this.allowance -= count) < 0)
      return { start: -Infinity, end: Infinity, timelines: atOnce(Timelines.of(this.list.batches)) };
    return { start, end, timelines: atOnce(Timelines.of(batches.sort((a, b) => a.first - b.first))) };
  }
}

/** The least start and the greatest end of those rows that have a place in time. */
function hullOf(spans: Spans, rows: Int32Array): { start: number; end: number } {
  const [starts, ends] = [spans.start.seconds, spans.end.seconds];
  let start = Infinity;
  let end = -Infinity;
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    if (starts[row] < start) start = starts[row];
    if (ends[row] > end && starts[row] < Infinity) end = ends[row];
  }
  return { start, end };
}
