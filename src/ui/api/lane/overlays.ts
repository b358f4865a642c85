/** The two lines that may be drawn over a lane's buckets: a moving average, and the same buckets in an earlier period. */
import { bucketEdges } from '../../calendar/buckets.js';
import { inZone } from '../../calendar/instants.js';
import { ALL_TIME, DAY, type Range } from '../../calendar/range.js';
import { resolveTime, unitsInWords } from '../../calendar/relative.js';
import { durationOf, type Step } from '../../calendar/steps.js';
import type { Aggregate } from './aggregates.js';
import type { LaneRequest, Overlay } from './data.js';

/**
 * Whether a lane can show an earlier period. `earlier` has no `peak`, and it can sum spans at their starts only if
 * one field holds the start.
 */
export const canCompare = ({ startField }: LaneRequest, { kind, onlyStarts }: Aggregate): boolean =>
  kind !== 'peak' && !(onlyStarts && !startField);

export function overlaysOf(request: LaneRequest, aggregate: Aggregate): Overlay[] {
  const { average, compare } = request;
  const overlays: Overlay[] = average ? [{ kind: 'average', name: `moving average of ${average}` }] : [];
  if (compare && canCompare(request, aggregate))
    overlays.push({ kind: 'earlier', name: `${unitsInWords(compare)} earlier` });
  return overlays;
}

/**
 * Widens a window to include its buckets after they are moved back. It adds two days, because moving by months can
 * change the order of days.
 */
export function reachingBack({ start, end }: Range, by: string, zone: string): Range {
  const moved = resolveTime(`now-${by}`, zone, start) ?? ALL_TIME.start;
  return { start: Math.max(moved - 2 * DAY, ALL_TIME.start), end };
}

/**
 * The edges of the whole buckets that make up the first point of a moving average. The last of these buckets is the
 * chart's first.
 */
export function leadInEdges({ range, zone }: LaneRequest, step: Step, length: number): number[] {
  const start = Math.max(+inZone(range.start, zone).minus(durationOf(step, length + 1)), ALL_TIME.start);
  return bucketEdges({ start, end: range.start + 1 }, step, zone).slice(-length - 1);
}

/** The mean of each value and those before it, `length` in all. Missing values are left out. */
export function movingAverage(values: readonly (number | null)[], length: number): (number | null)[] {
  return values.map((_, i) => {
    const present = values.slice(Math.max(i + 1 - length, 0), i + 1).filter((value) => value !== null);
    return present.length > 0 ? present.reduce((sum, value) => sum + value) / present.length : null;
  });
}
