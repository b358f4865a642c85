import { type Range, under } from '../../../order-keys/range.js';
import { standingIn } from '../../../time/allen.js';
import { addNanos } from '../../../time/instant.js';
import { formatOnClock, type Span } from '../../../time/span.js';
import type { Zone } from '../../../time/zone.js';
import type { Ref } from '../../format/document.js';
import { clip, SEPARATOR } from '../../format/keys.js';
import type { Layout } from '../../format/layout.js';
import type { Snapshot } from '../../read/snapshot.js';
import { mapBatches, type Stream } from '../../read/streams.js';
import { RunScan } from '../../slices/run-scan.js';
import { scanSlice } from '../../slices/slice.js';

export const describeSpan = ({ start, end }: Span, zone: Zone): string =>
  start === end
    ? `at ${formatOnClock(start, zone)}`
    : `from ${formatOnClock(start, zone)} to ${formatOnClock(end, zone)}`;

/** The relation of that name, without the cost of making its region. */
export function intersects(a: Span, b: Span): boolean {
  return a.start === b.start || (a.start < b.end && b.start < a.end);
}

/** The least span that has every instant of some spans. */
export function hullOf(spans: readonly Span[]): Span {
  if (spans.length === 1) return spans[0];
  let { start, end } = spans[0];
  for (const span of spans) {
    const after = span.start === span.end ? addNanos(span.end, 1n) : span.end;
    if (span.start < start) start = span.start;
    if (after > end) end = after;
  }
  return { start, end };
}

/** The documents that intersect a span and, if one is given, have an order key in a property. Long keys that begin alike may bring in more. */
export function scanNear(
  snapshot: Snapshot,
  layout: Layout,
  span: Span,
  value?: readonly [property: string, key: string],
): Stream<Ref> {
  const [layouts, region] = [[layout], standingIn('intersects', span)];
  if (!value) return scanSlice(snapshot, { layouts, region });
  const scans = snapshot.runsOf(layout).map((run) => new RunScan(snapshot, layout, run, region));
  const [low = ''] = scans.flatMap((scan) => (scan.isEmpty ? [] : scan.positions.low)).sort();
  const positions: Range = { low, high: low && addNanos(span.end, 1n) };
  const window = under(clip(value[1]) + SEPARATOR, positions);
  return mapBatches(scanSlice(snapshot, { layouts, property: value[0] }, { window }), (refs) =>
    refs.filter((ref) => intersects(ref, span)),
  );
}
