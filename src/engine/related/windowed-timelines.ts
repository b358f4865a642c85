import { EVERY_ROW, Scratch } from '../../graph/columns/vectors.js';
import { atOnce, type Steps } from '../../graph/runs/sorting.js';
import { rank } from '../../order-keys/rank.js';
import type { Bounds } from './bounds.js';
import { sliceOfBatch, type SpanBatch, type SpanList } from './span-list.js';
import { type Probes, Timelines, type Visit } from './timelines.js';

/** A window has about this many spans. Its records then fit in the processor's cache. Tests use smaller ones. */
export const WINDOW = { spans: 2 ** 16 };
/** While probes come in time order, only this many windows before the latest are kept. */
const WINDOWS_KEPT = 4;

/**
 * Timelines for a join that looks only near each probe. Time is cut into windows, and each has timelines of the spans
 * that touch it, which are made when a probe first comes there. Where long spans would be in too many, there is one window.
 */
export class WindowedTimelines {
  /** Window `w` is the whole seconds from `edges[w - 1]` up to `edges[w]`. The first and the last are open. */
  private readonly edges: readonly number[];
  private readonly parts: SpanBatch[][];
  private readonly made: (Timelines | undefined)[] = [];
  /** Set once a probe has come back to a window that was dropped. */
  private keepsAll = false;
  private latest = 0;
  private readonly scratches = [new Scratch(), new Scratch(), new Scratch()];

  /** No probe finds a span that is more than `margin` seconds away from it. */
  constructor(
    { batches, length }: SpanList,
    private readonly margin: number,
  ) {
    // Each window has an array by key, which should be no larger than its spans.
    const size = batches.reduce((most, { keys }) => Math.max(most, greatestOf(keys)), WINDOW.spans);
    this.edges = margin < Infinity && length > 2 * size ? edgesOf(batches, size) : [];
    const parts = this.edges.length > 0 ? this.cut(batches, 2 * length) : undefined;
    if (!parts) this.edges = [];
    this.parts = parts ?? [batches];
  }

  /** Whether probes should come in time order, since they would otherwise find few windows still in the cache. */
  get prefersOrder(): boolean {
    return this.parts.length > WINDOWS_KEPT;
  }

  /** Makes a lone window, which may be large, a step at a time. */
  *prepare(): Steps {
    if (this.parts.length === 1) this.made[0] = yield* Timelines.of(this.parts[0]);
  }

  /** Sets `found[probe]` for each probe that has a span within some bounds which `accepts` takes. */
  mark({ spans, rows, keys }: Probes, bounds: Bounds, accepts: Visit, found: Uint8Array): void {
    const { edges, margin } = this;
    const [starts, ends] = [spans.start.seconds, spans.end.seconds];
    const [start, end] = hullOf(starts, ends, rows);
    const last = start <= end ? this.windowAt(end + margin) : -1;
    for (let window = this.windowAt(start - margin); window <= last; window++) {
      const from = window > 0 ? edges[window - 1] - margin : -Infinity;
      const to = window < edges.length ? edges[window] + margin : Infinity;
      const [places, ownRows, ownKeys] = this.scratches.map((scratch) => scratch.take(rows.length));
      let count = 0;
      for (let probe = 0; probe < rows.length; probe++) {
        const row = rows[probe];
        if (found[probe] || starts[row] >= to || ends[row] < from) continue;
        places[count] = probe;
        ownRows[count] = row;
        ownKeys[count++] = keys[probe];
      }
      if (count === 0) continue;
      const some = { spans, rows: ownRows.subarray(0, count), keys: ownKeys };
      this.timelinesOf(window).find(
        some,
        bounds,
        (n, number) => accepts(places[n], number) && (found[places[n]] = 1) > 0,
      );
    }
  }

  private windowAt(second: number): number {
    return rank(this.edges, (edge) => edge <= second);
  }

  private timelinesOf(window: number): Timelines {
    const { made, latest } = this;
    if (window < latest - WINDOWS_KEPT) this.keepsAll = true;
    for (
      let left = Math.max(latest - WINDOWS_KEPT, 0);
      !this.keepsAll && left < window - WINDOWS_KEPT;
      left++
    )
      made[left] = undefined;
    this.latest = Math.max(latest, window);
    return (made[window] ??= atOnce(Timelines.of(this.parts[window])));
  }

  /** For each window, the stretch of each batch that holds the spans which touch it. Undefined if those come to too many. */
  private cut(batches: readonly SpanBatch[], most: number): SpanBatch[][] | undefined {
    const { edges } = this;
    const parts = Array.from({ length: edges.length + 1 }, (): SpanBatch[] => []);
    let total = 0;
    for (const batch of batches) {
      const [starts, ends] = [batch.start.seconds, batch.end.seconds];
      const [start, end] = hullOf(starts, ends, EVERY_ROW.subarray(0, starts.length));
      for (let window = this.windowAt(start); start <= end && window <= this.windowAt(end); window++) {
        let [from, to] = [0, starts.length];
        while (from < to && ends[from] < edges[window - 1]) from++;
        while (from < to && starts[to - 1] >= edges[window]) to--;
        if ((total += to - from) > most) return undefined;
        if (from < to) parts[window].push(sliceOfBatch(batch, from, to));
      }
    }
    return parts;
  }
}

/** Times with about some number of spans between each two, as far as the batches' first starts can tell. */
function edgesOf(batches: readonly SpanBatch[], size: number): number[] {
  const firsts = batches
    .map(({ start: { seconds } }) => [seconds[0], seconds.length])
    .filter(([at]) => Number.isFinite(at));
  const edges: number[] = [];
  let count = 0;
  for (const [at, length] of firsts.sort(([a], [b]) => a - b)) {
    if (count >= size && at !== edges.at(-1)) [edges[edges.length], count] = [at, 0];
    count += length;
  }
  return edges;
}

function greatestOf(keys: Int32Array): number {
  let most = 0;
  for (let i = 0; i < keys.length; i++) if (keys[i] > most) most = keys[i];
  return most;
}

/** The least start and the greatest end of those rows that have a place in time. */
function hullOf(starts: Float64Array, ends: Float64Array, rows: Int32Array): [start: number, end: number] {
  let start = Infinity;
  let end = -Infinity;
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    if (starts[row] < start) start = starts[row];
    if (ends[row] > end && starts[row] < Infinity) end = ends[row];
  }
  return [start, end];
}
