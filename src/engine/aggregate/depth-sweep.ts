import { MeanwhileError } from '../../errors.js';
import type { Meter } from '../../graph/read/meter.js';
import type { Range } from '../../order-keys/range.js';
import { DISTANT_FUTURE, DISTANT_PAST, type Instant, instant, NANOS_PER_SECOND } from '../../time/instant.js';
import { END, Events, kindOf, nanosInStretch, START } from './events.js';
import type { Spans } from './grid.js';
import { countKept } from './samples.js';
import type { SeriesBatch } from './series.js';

/** How many separate spans all the series of one field may come to. */
const MOST_SPANS = 1_000_000;

export function checkSpanCount(count: number): void {
  if (count <= MOST_SPANS) return;
  throw new MeanwhileError(
    'LIMIT_EXCEEDED',
    'The coverage has more than 1,000,000 separate spans. Use a shorter "within", or a filter.',
  );
}

/** Finds, for each series, the time in which at least some number of its spans are active. Points are passed over. */
export class DepthSweep {
  private readonly events: Events[];
  /** For each series, how many of its spans have no beginning. */
  private readonly activeAtFirst: Int32Array;
  private spans = 0;

  constructor(
    seriesCount: number,
    private readonly depth: number,
    private readonly meter: Meter,
  ) {
    this.events = Array.from({ length: seriesCount }, () => new Events());
    this.activeAtFirst = new Int32Array(seriesCount);
  }

  add({ rows, series }: SeriesBatch, { start, end }: Spans): void {
    countKept(this.meter, rows.length);
    for (let i = 0; i < rows.length; i++) {
      const row = rows[i];
      const each = series ? series[i] : 0;
      const startNano = start.nanos ? start.nanos[row] : 0;
      const endNano = end.nanos ? end.nanos[row] : 0;
      if (start.seconds[row] === end.seconds[row] && startNano === endNano) continue;
      if (start.seconds[row] === -Infinity) this.activeAtFirst[each]++;
      else this.events[each].note(start.seconds[row], startNano, START);
      if (end.seconds[row] !== Infinity) this.events[each].note(end.seconds[row], endNano, END);
    }
  }

  async finish(): Promise<Range[][]> {
    const covered: Range[][] = [];
    for (const each of this.events.keys()) covered.push(await this.rangesOf(each));
    return covered;
  }

  private async rangesOf(series: number): Promise<Range[]> {
    const { depth } = this;
    const ranges: Range[] = [];
    let active = this.activeAtFirst[series];
    let low: Instant | undefined = active >= depth ? DISTANT_PAST : undefined;
    for (const [second, events] of this.events[series].inOrder()) {
      const pause = this.meter.tick();
      if (pause) await pause;
      for (let i = 0; i < events.length; i++) {
        active += kindOf(events[i]) === END ? -1 : 1;
        if (active >= depth === (low !== undefined)) continue;
        // One span may end as another starts, so only the last event of an instant decides.
        const nanos = nanosInStretch(events[i]);
        if (i + 1 < events.length && nanosInStretch(events[i + 1]) === nanos) continue;
        const at = instant(second + Math.floor(nanos / NANOS_PER_SECOND), nanos % NANOS_PER_SECOND);
        if (low === undefined) checkSpanCount(++this.spans);
        else ranges.push({ low, high: at });
        low = low === undefined ? at : undefined;
      }
    }
    return low === undefined ? ranges : [...ranges, { low, high: DISTANT_FUTURE }];
  }
}
