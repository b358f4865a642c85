import { toMillis } from './instants.js';

/** A half-open stretch of time in milliseconds. A document's may have infinite ends; a window's may not. */
export interface Range {
  readonly start: number;
  readonly end: number;
}

/** A `TimeSpan` as the API gives it. */
export interface When {
  readonly start: string | null;
  readonly end: string | null;
}

/** The years that the API supports, less a day at each end so that the ends are valid in every zone. */
export const ALL_TIME: Range = {
  start: toMillis('-9999-01-02T00:00:00Z'),
  end: toMillis('9999-12-31T00:00:00Z'),
};
const SHORTEST = 100;
export const DAY = 86_400_000;

export const lengthOf = ({ start, end }: Range): number => end - start;
export const clamp = (value: number, low: number, high: number): number =>
  Math.min(Math.max(value, low), high);

export function rangeOf({ start, end }: When): Range {
  return {
    start: start === null ? -Infinity : toMillis(start),
    end: end === null ? Infinity : toMillis(end),
  };
}

/** The nearest window that can be shown and asked for. */
export function showable(range: Range): Range {
  const length = Math.round(clamp(lengthOf(range), SHORTEST, lengthOf(ALL_TIME)));
  const start = Math.round(clamp(range.start, ALL_TIME.start, ALL_TIME.end - length));
  return { start, end: start + length };
}

/** Moves a window by a fraction of its own length. */
export function panned(range: Range, share: number): Range {
  const by = lengthOf(range) * share;
  return showable({ start: range.start + by, end: range.end + by });
}

/** Multiplies a window's length by `factor`. The time at `anchor`, a fraction of the way across, stays in place. */
export function zoomed(range: Range, factor: number, anchor = 0.5): Range {
  const length = clamp(lengthOf(range) * factor, SHORTEST, lengthOf(ALL_TIME));
  const start = timeAt(range, anchor) - length * anchor;
  return showable({ start, end: start + length });
}

/** A window on a finite range, with a margin that is a share of its length. A point gets a day. */
export function framing(range: Range, margin: number): Range {
  const room = lengthOf(range) * margin || DAY / 2;
  return showable({ start: range.start - room, end: range.end + room });
}

/** A window around a range, with a small margin so that marks at the range's ends are visible. */
export const snugly = (range: Range): Range => framing(range, 0.02);

/** The least range that has every finite end of the others. */
export function hull(ranges: readonly Range[]): Range | undefined {
  const times = ranges.flatMap(({ start, end }) => [start, end]).filter(Number.isFinite);
  return times.length > 0 ? { start: Math.min(...times), end: Math.max(...times) } : undefined;
}

/** How far across the window a time is, from 0 to 1 if it is inside. */
export const shareOf = (range: Range, time: number): number => (time - range.start) / lengthOf(range);
export const timeAt = (range: Range, share: number): number => range.start + lengthOf(range) * share;
