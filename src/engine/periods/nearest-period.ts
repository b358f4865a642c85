/** Which of an entity's periods a link gives. `PeriodIndex` makes the same choice for many rows at once. */
import type { Doc, Ref } from '../../graph/format/document.js';
import { periodsOf } from '../../graph/read/periods.js';
import type { Snapshot } from '../../graph/read/snapshot.js';
import { holds } from '../../time/allen.js';
import { addNanos, type Instant, toEpochNanos } from '../../time/instant.js';
import { isPlaced, type Span } from '../../time/span.js';
import { nowOf } from '../clock.js';
import { spanUnder } from '../dates/shifted-span.js';
import type { Timing } from '../documents/filter.js';

/** Of the time that `valid` and the linking document's own span leave, the instant nearest to now. */
export function instantOfLink(own: Span | undefined, valid: Span | undefined, now: Instant): Instant {
  const spans = [own, valid].filter((span): span is Span => span !== undefined && isPlaced(span));
  // A single link resolves from a document that is not valid, too.
  if (spans.length === 2 && !holds(spans[0], 'intersects', spans[1])) spans.pop();
  return spans.reduce(
    (at, { start, end }) => (at < start || start === end ? start : at < end ? at : addNanos(end, -1n)),
    now,
  );
}

/**
 * Of an entity's periods in time order, the one that holds at a link's instant, or else the nearest. Of two that are
 * equally near, it is the earlier.
 */
export function periodFor(
  periods: readonly Doc[],
  linking: Ref | undefined,
  { valid, shift }: Timing,
  now: Instant,
): Doc | undefined {
  const spanOf = (doc: Ref): Span => spanUnder(doc, shift);
  const at = instantOfLink(linking && spanOf(linking), valid, now);
  const next = periods.findIndex((period) => spanOf(period).start > at);
  if (next <= 0) return periods.at(next);
  const middle = toEpochNanos(spanOf(periods[next - 1]).end) + toEpochNanos(spanOf(periods[next]).start);
  return periods[2n * toEpochNanos(at) <= middle ? next - 1 : next];
}

/** For any of some documents, the ids of the periods that its links to entities give. */
export async function periodsLinkedBy(
  snapshot: Snapshot,
  docs: readonly Doc[],
  entitiesOf: (doc: Doc) => readonly string[],
  timing: Timing = {},
): Promise<(doc: Doc) => string[]> {
  const entities = [...new Set(docs.flatMap(entitiesOf))];
  const periods = new Map((await periodsOf(snapshot, entities)).map((found, i) => [entities[i], found]));
  return (doc) =>
    entitiesOf(doc).flatMap(
      (id) => periodFor(periods.get(id)!, doc, timing, nowOf(snapshot.meter))?.id ?? [],
    );
}
