import { badInput, MeanwhileError } from '../errors.js';
import { addDuration, type Duration, formatDuration, multiply } from './duration.js';
import type { Instant } from './instant.js';
import { formatInstant } from './iso.js';
import type { Span } from './span.js';
import type { Zone } from './zone.js';

export const MAX_BUCKETS = 10_000;

/**
 * The edges of the buckets that tile a window: one more than there are buckets.
 * Each is computed from the window's start, so that months do not drift.
 */
export function bucketEdges({ start, end }: Span, every: Duration, zone: Zone): Instant[] {
  if (every.months <= 0 && every.days <= 0 && every.nanos <= 0n) {
    throw badInput(`"every" must be longer than zero, but is ${formatDuration(every)}. Try P1D or PT1H.`);
  }
  if (start > end) {
    throw badInput(`The buckets' start, ${formatInstant(start)}, is after their end, ${formatInstant(end)}.`);
  }
  const edges = [start];
  for (let step = 1; edges.at(-1)! < end; step++) {
    if (edges.length > MAX_BUCKETS) {
      throw new MeanwhileError(
        'LIMIT_EXCEEDED',
        `"every": ${formatDuration(every)} makes more than 10,000 buckets. Use a longer one, or a shorter window.`,
      );
    }
    const edge = addDuration(start, multiply(every, step), zone);
    // A day that the zone skipped makes no bucket.
    if (edge > edges.at(-1)!) edges.push(edge < end ? edge : end);
  }
  return edges;
}
