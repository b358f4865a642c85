import { expect, test } from 'vitest';
import { ALLEN_RELATIONS, converseOf, holds, relationBetween, RELATIONS } from '../../src/time/allen.js';
import { DISTANT_FUTURE, DISTANT_PAST, instant } from '../../src/time/instant.js';
import { naiveAllen, naiveHolds } from '../support/naive-time.js';

const ENDS = [-Infinity, 0, 1, 2, 3, Infinity];
const SPANS = ENDS.flatMap((start) =>
  ENDS.filter((end) => start < end || (start === end && Number.isFinite(end))).map((end) => [start, end]),
);
const place = (n) => (Number.isFinite(n) ? instant(0, n) : n < 0 ? DISTANT_PAST : DISTANT_FUTURE);
const span = ([start, end]) => ({ start: place(start), end: place(end) });
const PAIRS = SPANS.flatMap((a) => SPANS.map((b) => [a, b]));

test('exactly one of the 13 holds between any two spans, points and open ends included', () => {
  for (const [a, b] of PAIRS) {
    expect(ALLEN_RELATIONS.filter((relation) => holds(span(a), relation, span(b)))).toEqual([
      naiveAllen(a, b),
    ]);
    expect(relationBetween(span(a), span(b))).toBe(naiveAllen(a, b));
  }
});

test.each(RELATIONS)('%s and its converse agree with their definitions', (relation) => {
  for (const [a, b] of PAIRS) {
    const expected = naiveHolds(a, relation, b);
    expect(
      [holds(span(a), relation, span(b)), holds(span(b), converseOf(relation), span(a))],
      `${a} to ${b}`,
    ).toEqual([expected, expected]);
  }
});
