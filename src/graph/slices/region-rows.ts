import { contains, type Range } from '../../order-keys/range.js';
import type { Box, Region } from '../../time/region.js';
import { countBefore, timeBound, type TimeBound, type Times } from '../columns/times.js';
import { NO_ROWS, rowsBetween, Scratch } from '../columns/vectors.js';
import type { Part } from '../format/layout.js';
import type { Bounds, SpanBounds } from '../runs/header.js';
import { type Segment, SPAN_PARTS } from '../runs/segment.js';

/** A filter, compiled for the segments of one layout. */
export interface RowFilter {
  /** What a segment must have loaded. */
  readonly parts: readonly Part[];
  /** Those of the rows that pass, in order. It does not write to `rows`, and its result lasts until its next call. */
  keep(segment: Segment, rows: Int32Array): Int32Array;
}

export type Overlap = 'none' | 'some' | 'all';

const meets = ({ low, high }: Range, bounds: Bounds<string>): boolean => bounds[0] < high && bounds[1] >= low;
const holds = (range: Range, bounds: Bounds<string>): boolean =>
  contains(range, bounds[0]) && contains(range, bounds[1]);

/** Whether none, some or all of the rows within these bounds may be in a region. */
export function overlapOf({ starts, ends }: SpanBounds, region: Region): Overlap {
  let overlap: Overlap = 'none';
  for (const { start, end } of region) {
    if (!meets(start, starts) || !meets(end, ends)) continue;
    if (holds(start, starts) && holds(end, ends)) return 'all';
    overlap = 'some';
  }
  return overlap;
}

/** Keeps the rows whose spans are in a region. It needs no parts of a segment that lies wholly inside or outside. */
export function regionFilter(region: Region): RowFilter {
  const boxes = region.map(boxFilter);
  const scratch = new Scratch();
  return {
    parts: SPAN_PARTS,
    keep(segment, rows) {
      const overlap = overlapOf(segment.block, region);
      if (overlap !== 'some') return overlap === 'all' ? rows : NO_ROWS;
      const found = boxes.map((keep) => keep(segment, rows)).filter(({ length }) => length > 0);
      if (found.length <= 1) return found[0] ?? NO_ROWS;
      // The boxes of a region share no span.
      const kept = scratch.take(found.reduce((sum, { length }) => sum + length, 0));
      found.reduce((at, each) => (kept.set(each, at), at + each.length), 0);
      return kept.sort();
    },
  };
}

/** Rows are in order of start, so only their ends have to be looked at one by one. */
function boxFilter(box: Box): RowFilter['keep'] {
  const [firstStart, firstEnd, afterEnds] = [box.start.low, box.end.low, box.end.high].map(timeBound);
  const afterStarts = timeBound(box.start.high < box.end.high ? box.start.high : box.end.high);
  const scratch = new Scratch();
  return (segment, rows) => {
    const { starts, ends } = segment.block;
    if (!meets(box.start, starts) || !meets(box.end, ends)) return NO_ROWS;
    const { start } = segment;
    const starting = rowsBetween(rows, countBefore(start, firstStart), countBefore(start, afterStarts));
    if (holds(box.end, ends)) return starting;
    const kept = scratch.take(starting.length);
    return kept.subarray(0, keepInTime(starting, kept, segment.end, firstEnd, afterEnds));
  };
}

function keepInTime(
  rows: Int32Array,
  kept: Int32Array,
  { seconds, nanos }: Times,
  low: TimeBound,
  high: TimeBound,
): number {
  const [lowSecond, highSecond] = [low.second, high.second];
  let count = 0;
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    const second = seconds[row];
    kept[count] = row;
    if (second !== lowSecond && second !== highSecond) {
      count += +(second > lowSecond) & +(second < highSecond);
    } else {
      const nano = nanos ? nanos[row] : 0;
      const isEarly = second < lowSecond || (second === lowSecond && nano < low.nano);
      if (!isEarly && (second < highSecond || (second === highSecond && nano < high.nano))) count++;
    }
  }
  return count;
}
