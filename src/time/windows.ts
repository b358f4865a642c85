/** The windows of time that a bucket's `rolling`, `earlier`, `cumulative` and `atEnd` cover: one for each bucket. */
import { badInput, MeanwhileError } from '../errors.js';
import { MAX_BUCKETS } from './buckets.js';
import { addDuration, type Duration, exceedsAllYears, formatDuration, multiply } from './duration.js';
import {
  addNanos,
  DISTANT_PAST,
  type Instant,
  instant,
  nanosOf,
  secondsOf,
  toEpochNanos,
} from './instant.js';
import { withinYears } from './iso.js';
import type { Span } from './span.js';
import type { Zone } from './zone.js';

/** A series of buckets: the edges from `bucketEdges`, and the step and the zone that produced them. */
export interface BucketRow {
  readonly edges: readonly Instant[];
  readonly every: Duration;
  readonly zone: Zone;
}

const followsCalendar = ({ months, days }: Duration): boolean => months !== 0 || days !== 0;

/** Each bucket itself. */
export const ownWindows = (edges: readonly Instant[]): Span[] =>
  edges.slice(1).map((end, i) => ({ start: edges[i], end }));

/** All time up to each bucket's end. */
export const cumulativeWindows = ({ edges }: BucketRow): Span[] =>
  edges.slice(1).map((end) => ({ start: DISTANT_PAST, end }));

/** Each bucket's last nanosecond. */
export const lastInstants = ({ edges }: BucketRow): Span[] =>
  edges.slice(1).map((end) => ({ start: addNanos(end, -1n), end }));

/**
 * For each bucket, the window of `length` buckets that ends with it. Edges before the first bucket are counted back
 * from its start.
 */
export function rollingWindows({ edges, every, zone }: BucketRow, length: number): Span[] {
  if (length < 1) throw badInput(`"rolling" has "buckets": ${length}. Use a number from 1 up.`);
  if (length > MAX_BUCKETS)
    throw new MeanwhileError(
      'LIMIT_EXCEEDED',
      `"rolling" has "buckets": ${length}, but may have 10,000 at most. Use longer buckets, or "cumulative".`,
    );
  const backwards = [edges[0]];
  for (let step = 1; backwards.length < length; step++) {
    const edge = moveBack(edges[0], multiply(every, step), zone, `rolling(buckets: ${length})`);
    // A day that the zone skipped makes no bucket.
    if (edge < backwards.at(-1)!) backwards.push(edge);
  }
  const starts = [...backwards.reverse(), ...edges.slice(1)];
  return edges.slice(1).map((end, i) => ({ start: starts[i], end }));
}

/**
 * Each bucket, moved back. Only its start moves by the calendar, and it lasts `every` from there. If both edges moved,
 * 28 March would be compared with no time at all in February, and 30 April with two days of March.
 */
export function earlierWindows({ edges, every, zone }: BucketRow, by: Duration): Span[] {
  if (by.months <= 0 && by.days <= 0 && by.nanos <= 0n)
    throw badInput(`"earlier" has "by": ${formatDuration(by)}, but it must be longer than zero. Try "1w".`);
  const label = `earlier(by: ${formatDuration(by)})`;
  const back = (at: Instant): Instant => moveBack(at, by, zone, label);
  if (!followsCalendar(by)) return ownWindows(edges.map(back));
  // Months are counted from the first edge, as the buckets' own are, so that a short month does not make them drift.
  const [origin, hasMonths] = [edges[0], every.months > 0];
  const movedEdge = (step: number): Instant => {
    const { months, days, nanos } = multiply(every, step);
    return addDuration(
      origin,
      { months: months - by.months, days: days - by.days, nanos: nanos - by.nanos },
      zone,
    );
  };
  return ownWindows(edges).map((bucket, i) => {
    const start = hasMonths && i > 0 ? movedEdge(i) : back(bucket.start);
    const end = hasMonths ? movedEdge(i + 1) : addDuration(start, every, zone);
    const wholeEnd = (): Instant =>
      hasMonths ? addDuration(origin, multiply(every, i + 1), zone) : addDuration(bucket.start, every, zone);
    if (i < edges.length - 2 || bucket.end >= wholeEnd()) return { start, end };
    const cut = cutLike(bucket, start, followsCalendar(every) ? zone : undefined);
    return { start, end: cut < end ? cut : end };
  });
}

/**
 * The end of a window that begins at `start` and is as long as `bucket`. With a zone, the length is measured on its
 * wall clock, and otherwise in elapsed time.
 */
function cutLike(bucket: Span, start: Instant, zone: Zone | undefined): Instant {
  const elapsed = addNanos(start, toEpochNanos(bucket.end) - toEpochNanos(bucket.start));
  if (!zone) return elapsed;
  const [from, to, moved] = [bucket.start, bucket.end, start].map((at) => zone.toWallClock(secondsOf(at)));
  const onClock = instant(zone.fromWallClock(moved + to - from), nanosOf(bucket.end));
  // While the clocks go back, a later instant can show an earlier time.
  return onClock > start ? onClock : elapsed;
}

function moveBack(at: Instant, by: Duration, zone: Zone, label: string): Instant {
  return withinYears(exceedsAllYears(by) ? DISTANT_PAST : addDuration(at, multiply(by, -1), zone), label);
}
