/** Reads the spans of a segment's rows with their dates placed in a query's zone. With no shift, they are as stored. */
import { valueAt } from '../../graph/columns/column.js';
import type { Times } from '../../graph/columns/times.js';
import { areDates, endSources, isDateEnd, SIDES } from '../../graph/format/end-sources.js';
import type { Layout, Part } from '../../graph/format/layout.js';
import { partsFor, type Segment, SPAN_PARTS } from '../../graph/runs/segment.js';
import { regionOf } from '../../time/allen.js';
import { type DayShift, WIDEST_SHIFT } from '../../time/day-shift.js';
import { addNanos } from '../../time/instant.js';
import type { Span } from '../../time/span.js';
import type { Filter } from '../documents/filter.js';

/** Holds for every document whose shifted span intersects a window, and perhaps for some that are just outside it. */
export function nearWindow({ start, end }: Span, shift: DayShift | undefined): Filter {
  const margin = shift ? WIDEST_SHIFT : 0n;
  const widened = { start: addNanos(start, -margin), end: addNanos(end, margin) };
  return { kind: 'time', region: regionOf('intersects', widened) };
}

/** What `shiftedSpans` reads. */
export function spanParts(layout: Layout, shift: DayShift | undefined): readonly Part[] {
  if (!shift) return SPAN_PARTS;
  const mixed = SIDES.map((side) => endSources(layout.type, side)).filter(
    (sources) => areDates(sources) === undefined,
  );
  return [...SPAN_PARTS, ...mixed.flat().flatMap(({ property }) => partsFor(layout, property))];
}

/** If only one end of a row moves and passes the other, the row is a point. */
export function shiftedSpans(segment: Segment, shift: DayShift | undefined): Record<keyof Span, Times> {
  const [start, end] = SIDES.map((side) => shiftedEnds(segment, side, shift));
  if (start === segment.start && end === segment.end) return segment;
  const seconds = end.seconds.slice();
  const nanos = end.nanos?.slice() ?? (start.nanos && new Float64Array(seconds.length));
  for (let row = 0; row < seconds.length; row++) {
    const startNanos = start.nanos ? start.nanos[row] : 0;
    if ((seconds[row] - start.seconds[row] || (nanos ? nanos[row] : 0) - startNanos) >= 0) continue;
    seconds[row] = start.seconds[row];
    if (nanos) nanos[row] = startNanos;
  }
  return { start, end: { seconds, nanos } };
}

export function shiftedEnds(segment: Segment, side: keyof Span, shift: DayShift | undefined): Times {
  const stored = segment[side];
  if (!shift) return stored;
  const sources = endSources(segment.layout.type, side);
  const forAll = areDates(sources);
  if (forAll === false) return stored;
  const isDate = (row: number): boolean =>
    forAll ?? isDateEnd(sources, (property) => valueAt(segment.column(property), row, property));
  const seconds = stored.seconds.map((second, row) => (isDate(row) ? shift.seconds(second) : second));
  return { seconds, nanos: stored.nanos };
}
