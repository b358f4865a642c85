import { quote } from '../../errors.js';
import type { Property } from '../../model/types.js';
import { ABSENT, isSingle, type Range, type RangeSet, TOP } from '../../order-keys/range.js';
import { textFromKey } from '../../order-keys/text-key.js';
import type { Box } from '../../time/region.js';
import { formatEndpoint } from '../../time/span.js';

/** A range of order keys in the notation of intervals, such as `[3, 7)`. `..` is an open side. */
function describeRange(range: Range, print: (key: string) => string): string {
  const { low, high } = range;
  if (isSingle(range)) return print(low);
  if (high === low + TOP && low !== '') return `${print(low)}…`;
  const isAfter = (bound: string): boolean => bound.endsWith('\x01');
  const from = low === '' ? '(..' : isAfter(low) ? `(${print(low.slice(0, -1))}` : `[${print(low)}`;
  if (high >= ABSENT) return `${from}, ..)`;
  if (high.endsWith(TOP)) return `${from}, ${print(high.slice(0, -1))}…]`;
  return `${from}, ${isAfter(high) ? `${print(high.slice(0, -1))}]` : `${print(high)})`}`;
}

const RANGES_DESCRIBED = 8;

/** Some of a property's values, such as `[3, 7) | absent`. */
export function describeValues({ datatype }: Property, ranges: RangeSet): string {
  const print = (key: string): string =>
    key === ABSENT ? 'absent' : quote((datatype.fromKey ?? textFromKey)(key));
  const parts = ranges.slice(0, RANGES_DESCRIBED).map((range) => describeRange(range, print));
  if (ranges.length > RANGES_DESCRIBED) parts.push(`${ranges.length - RANGES_DESCRIBED} more`);
  return parts.join(' | ') || 'nothing';
}

/** The bounds of a box, such as `start [a, b), end (c, ..)`. */
export function describeBox(box: Box): string {
  const sides = (['start', 'end'] as const)
    .filter((side) => box[side].low !== '' || box[side].high < ABSENT || isSingle(box[side]))
    .map((side) => `${side} ${describeRange(box[side], formatEndpoint)}`);
  return sides.join(', ') || 'any';
}
