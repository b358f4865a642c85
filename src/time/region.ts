import {
  ALL,
  below,
  contains,
  intersect,
  isEmpty,
  type Range,
  type RangeSet,
  union,
} from '../order-keys/range.js';
import { DISTANT_FUTURE } from './instant.js';
import type { Span } from './span.js';

/** The spans whose start is in one range of instants and whose end is in another. */
export interface Box {
  readonly start: Range;
  readonly end: Range;
}

/** A set of spans, as disjoint boxes. Every condition on time compiles to a region. */
export type Region = readonly Box[];

/** Holds every document, even those with no place in time. */
export const EVERYWHERE: Region = [{ start: ALL, end: ALL }];

/** Holds every document that has a place in time. */
export const PLACED: Region = [{ start: below(DISTANT_FUTURE), end: ALL }];

export function inBox(box: Box, span: Span): boolean {
  return contains(box.start, span.start) && contains(box.end, span.end);
}

export function inRegion(region: Region, span: Span): boolean {
  return region.some((box) => inBox(box, span));
}

export function intersectRegions(a: Region, b: Region): Region {
  if (a === EVERYWHERE) return b;
  if (b === EVERYWHERE) return a;
  const boxes: Box[] = [];
  for (const one of a) {
    for (const other of b) {
      const box = { start: intersect(one.start, other.start), end: intersect(one.end, other.end) };
      if (!isEmpty(box.start) && !isEmpty(box.end) && box.start.low < box.end.high) boxes.push(box);
    }
  }
  return boxes;
}

/** The instants that are in the region when taken as points. */
export function pointsIn(region: Region): RangeSet {
  return union(region.map((box) => intersect(box.start, box.end)));
}

/** The spans that have the given end in one of the ranges. */
export function withEndpoint(side: keyof Span, ranges: RangeSet): Region {
  return ranges.map((range) => ({ start: ALL, end: ALL, [side]: range }));
}
