/** The keyed join in time: spans are partitioned by key and sorted by start, and each probe searches one partition. */
import type { Steps } from '../../graph/runs/sorting.js';
import { NANOS_PER_SECOND } from '../../time/instant.js';
import { type Bounds, OPERANDS_AT_ONCE, type TickBox } from './bounds.js';
import { type SpanBatch, type Spans, timeOf } from './span-list.js';
import { RECORD, recordsOf, type SpanRecords } from './span-records.js';
import { Ticks } from './ticks.js';

/** The least and the greatest end are kept for each 16 spans, each 256, and so on. */
const FANOUT = 16;

interface Level {
  readonly least: Float64Array;
  readonly most: Float64Array;
}

/** Some rows that look for spans, each under its own key. A negative key finds nothing. */
export interface Probes {
  readonly spans: Spans;
  readonly rows: Int32Array;
  readonly keys: Int32Array;
}

/** Is given a probe's place among the rows, and the number of a span that it found. True ends that probe. */
export type Visit = (probe: number, number: number) => boolean;

const { START, END, REACH, NUMBER, WIDTH } = RECORD;
/** Takes what `warm` reads, so that those reads are not optimised away. */
const sink = new Float64Array(1);

/** For each key, its spans in order of start. */
export class Timelines {
  private readonly records: Float64Array;
  private readonly offsets: Int32Array;
  /** Where each key's last search ended. Probes mostly come in time order, so the next ends near there. */
  private readonly fingers: Int32Array;
  private readonly levels: Level[] = [];

  private constructor(
    private readonly batches: readonly SpanBatch[],
    private readonly ticks: Ticks,
    { records, offsets }: SpanRecords,
  ) {
    [this.records, this.offsets, this.fingers] = [records, offsets, offsets.slice(0, -1)];
  }

  static *of(batches: readonly SpanBatch[]): Steps<Timelines> {
    const ticks = yield* Ticks.of(batches);
    return new Timelines(batches, ticks, yield* recordsOf(batches, ticks));
  }

  /** Visits the spans that are within some bounds around each probe. The probes take their turns in order. */
  find({ spans, rows, keys }: Probes, bounds: Bounds, visit: Visit): void {
    for (let from = 0; from < rows.length; from += OPERANDS_AT_ONCE) {
      const to = Math.min(from + OPERANDS_AT_ONCE, rows.length);
      this.warm(keys, from, to);
      bounds.set(this.ticks, spans, rows.subarray(from, to));
      this.searchAll(keys, from, to, bounds, visit);
    }
  }

  /** The number of a key's span that holds an instant or else is nearest to it, or -1. Its spans must not intersect. */
  nearest(key: number, second: number, nano: number): number {
    const { offsets, records, batches } = this;
    if (key >= this.fingers.length || offsets[key] === offsets[key + 1]) return -1;
    const tick = this.ticks.at(second, nano, 0);
    const next = this.placeAfter(key, tick);
    if (next === offsets[key]) return this.numberAt(next);
    if (next === offsets[key + 1] || tick < records[(next - 1) * WIDTH + END]) return this.numberAt(next - 1);
    const [end, start] = [
      timeOf(batches, this.numberAt(next - 1), 'end'),
      timeOf(batches, this.numberAt(next), 'start'),
    ];
    const lead =
      (2 * second - end.second - start.second) * NANOS_PER_SECOND + (2 * nano - end.nano - start.nano);
    return this.numberAt(lead <= 0 ? next - 1 : next);
  }

  /** Reads where some probes will start. The processor then waits for all of those places at once, and not one by one. */
  private warm(keys: Int32Array, from: number, to: number): void {
    const { records, fingers } = this;
    let sum = 0;
    for (let probe = from; probe < to; probe++) {
      const key = keys[probe];
      const at = key < 0 || key >= fingers.length ? 0 : fingers[key] * WIDTH;
      if (at > 0 && at + WIDTH < records.length) sum += records[at - WIDTH] + records[at + WIDTH];
    }
    sink[0] = sum;
  }

  private searchAll(
    keys: Int32Array,
    from: number,
    to: number,
    { boxes, shapes }: Bounds,
    visit: Visit,
  ): void {
    const size = this.fingers.length;
    for (let probe = from; probe < to; probe++) {
      const key = keys[probe];
      if (key < 0 || key >= size) continue;
      const own = boxes[shapes[probe - from]];
      for (let box = 0; box < own.length; box++)
        if (this.search(key, own[box], probe - from, probe, visit)) break;
    }
  }

  /** Visits a key's spans in one operand's box, from the last to start. Says whether the probe was ended. */
  private search(key: number, box: TickBox, operand: number, probe: number, visit: Visit): boolean {
    const { records } = this;
    const first = this.offsets[key];
    const leastStart = box.start[0][operand];
    const mostStart = box.start[1][operand];
    const leastEnd = box.end[0][operand];
    const mostEnd = box.end[1][operand];
    // No span starts after it ends.
    const high = this.placeAfter(key, mostEnd < mostStart ? mostEnd : mostStart);
    for (let place = high - 1; place >= first; place--) {
      const at = place * WIDTH;
      if (records[at + REACH] < leastEnd || records[at + START] < leastStart) break;
      const end = records[at + END];
      if (end >= leastEnd && end <= mostEnd) {
        if (visit(probe, records[at + NUMBER] | 0)) return true;
      } else if (high - place > FANOUT && place % FANOUT === 0) place = this.skip(place, leastEnd, mostEnd);
    }
    return false;
  }

  /** The place of a key's first span that starts after a tick. It is looked for in growing steps from the finger. */
  private placeAfter(key: number, tick: number): number {
    const { records } = this;
    let low = this.offsets[key];
    let high = this.offsets[key + 1];
    let at = this.fingers[key];
    let step = 1;
    if (at < high && records[at * WIDTH + START] <= tick) {
      do low = at + 1;
      while ((at += step) < high && records[at * WIDTH + START] <= tick && (step *= 2));
      if (at < high) high = at;
    } else {
      do high = at;
      while ((at -= step) >= low && records[at * WIDTH + START] > tick && (step *= 2));
      if (at >= low) low = at + 1;
    }
    while (low < high) {
      const middle = (low + high) >> 1;
      if (records[middle * WIDTH + START] <= tick) low = middle + 1;
      else high = middle;
    }
    return (this.fingers[key] = low);
  }

  private numberAt(place: number): number {
    return this.records[place * WIDTH + NUMBER] | 0;
  }

  /** Goes back from a place over the largest whole block before it in which no span ends between two times. */
  private skip(place: number, leastEnd: number, mostEnd: number): number {
    let skipped = 0;
    for (let level = 1, size = FANOUT; place >= size && place % size === 0; level++, size *= FANOUT) {
      const { least, most } = this.levelOf(level);
      const block = place / size - 1;
      if (most[block] >= leastEnd && least[block] <= mostEnd) break;
      skipped = size;
    }
    return skipped === 0 ? place : this.skip(place - skipped, leastEnd, mostEnd);
  }

  private levelOf(level: number): Level {
    if (level > 0) return (this.levels[level] ??= summarise(this.levelOf(level - 1)));
    const ends = new Float64Array(this.records.length / WIDTH);
    for (let place = 0; place < ends.length; place++) ends[place] = this.records[place * WIDTH + END];
    return { least: ends, most: ends };
  }
}

function summarise(below: Level): Level {
  const length = Math.floor(below.least.length / FANOUT);
  const [least, most] = [new Float64Array(length).fill(Infinity), new Float64Array(length).fill(-Infinity)];
  for (let i = 0; i < length * FANOUT; i++) {
    const block = (i / FANOUT) | 0;
    if (below.least[i] < least[block]) least[block] = below.least[i];
    if (below.most[i] > most[block]) most[block] = below.most[i];
  }
  return { least, most };
}
