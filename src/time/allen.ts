import { above, ALL, atLeast, atMost, below, exactly, intersect } from '../order-keys/range.js';
import { addNanos } from './instant.js';
import { type Box, inRegion, intersectRegions, PLACED, type Region } from './region.js';
import type { Span } from './span.js';

/** `'start < end'` compares the start of the subject with the end of the operand. */
type Comparison = `${keyof Span} ${'<' | '<=' | '=' | '>=' | '>'} ${keyof Span}`;

/**
 * Allen's relations. Exactly one holds between any two spans, points included, given that
 * a point meets nothing: at an interval's edge, it starts or finishes it.
 */
const ALLEN = {
  before: ['end < start'],
  meets: ['start < start', 'end = start', 'end < end'],
  overlaps: ['start < start', 'end > start', 'end < end'],
  starts: ['start = start', 'end < end'],
  during: ['start > start', 'end < end'],
  finishes: ['start > start', 'end = end'],
  equals: ['start = start', 'end = end'],
  after: ['start > end'],
  metBy: ['start > start', 'start = end', 'end > end'],
  overlappedBy: ['start > start', 'start < end', 'end > end'],
  startedBy: ['start = start', 'end > end'],
  contains: ['start < start', 'end > end'],
  finishedBy: ['start < start', 'end = end'],
} satisfies Record<string, Comparison[]>;

export type AllenRelation = keyof typeof ALLEN;
export type Relation = AllenRelation | 'intersects' | 'within' | 'covers' | 'precedes' | 'succeeds';

export const ALLEN_RELATIONS = Object.keys(ALLEN) as AllenRelation[];
export const RELATIONS: readonly Relation[] = [
  ...ALLEN_RELATIONS,
  'intersects',
  'within',
  'covers',
  'precedes',
  'succeeds',
];

const RANGES = { '<': below, '<=': atMost, '=': exactly, '>=': atLeast, '>': above };

/**
 * Compares one end of the subject with one end of the operand. `shift` first moves the operand's end by that many
 * nanoseconds.
 */
export interface Rule {
  readonly subject: keyof Span;
  readonly operator: keyof typeof RANGES;
  readonly operand: keyof Span;
  readonly shift?: bigint;
}

function rules(comparisons: readonly Comparison[]): Rule[] {
  return comparisons.map((comparison) => {
    const [subject, operator, operand] = comparison.split(' ') as [
      keyof Span,
      keyof typeof RANGES,
      keyof Span,
    ];
    return { subject, operator, operand };
  });
}

/** For each relation, the rules that define its boxes when the operand is an interval, and when it is a point. */
const BOXES = new Map<Relation, { interval: Rule[][]; point: Rule[][] }>();

function define(relation: Relation, interval: Comparison[][], point = interval): void {
  BOXES.set(relation, { interval: interval.map(rules), point: point.map(rules) });
}

for (const relation of ALLEN_RELATIONS) define(relation, [ALLEN[relation]]);

// `intersects`, `within` and `covers` treat spans as sets of instants. An interval excludes its end, and a point
// contains its own instant.
const CROSSES_START: Comparison[] = ['start < start', 'end > start'];
const HOLDS_POINT: Comparison[][] = [CROSSES_START, ['start = start']];
define('intersects', [CROSSES_START, ['start >= start', 'start < end']], HOLDS_POINT);
define('within', [['start >= start', 'start < end', 'end <= end']], [ALLEN.equals]);
define('covers', [['start <= start', 'end >= end']], HOLDS_POINT);

// These two follow SQL:2011, so a point both precedes and succeeds another point at the same instant.
define('precedes', [['end <= start']]);
define('succeeds', [['start >= end']]);

/** -1 if a relation puts the subject wholly before the operand, 1 if wholly after it, and else 0. */
export function orderOf(relation: Relation): number {
  return ['before', 'precedes'].includes(relation) ? -1 : +['after', 'succeeds'].includes(relation);
}

/**
 * The rules of each of a relation's boxes. `maxGap` is in nanoseconds, and applies only to a relation for which
 * `orderOf` is not 0.
 */
export function rulesOf(relation: Relation, shape: 'interval' | 'point', maxGap?: bigint): readonly Rule[][] {
  const boxes = BOXES.get(relation)![shape];
  if (maxGap === undefined) return boxes;
  const near: Rule =
    orderOf(relation) < 0
      ? { subject: 'end', operator: '>=', operand: 'start', shift: -maxGap }
      : { subject: 'start', operator: '<=', operand: 'end', shift: maxGap };
  return boxes.map((box) => [...box, near]);
}

function boxAround(span: Span, comparisons: readonly Rule[]): Box {
  const box = { start: ALL, end: ALL };
  for (const { subject, operator, operand, shift } of comparisons)
    box[subject] = intersect(
      box[subject],
      RANGES[operator](shift ? addNanos(span[operand], shift) : span[operand]),
    );
  return box;
}

/** The spans `x` for which "`x` relation `operand`" holds. */
export function regionOf(relation: Relation, operand: Span, maxGap?: bigint): Region {
  const boxes = rulesOf(relation, operand.start === operand.end ? 'point' : 'interval', maxGap);
  return boxes.map((comparisons) => boxAround(operand, comparisons));
}

/** Like `regionOf`, but leaves out documents with no place in time, and is empty if the operand has no span. */
export function standingIn(relation: Relation, operand: Span | undefined, maxGap?: bigint): Region {
  return operand ? intersectRegions(regionOf(relation, operand, maxGap), PLACED) : [];
}

export function holds(subject: Span, relation: Relation, operand: Span): boolean {
  return inRegion(regionOf(relation, operand), subject);
}

export function relationBetween(subject: Span, operand: Span): AllenRelation {
  return ALLEN_RELATIONS.find((relation) => holds(subject, relation, operand))!;
}

const CONVERSES = new Map<Relation, Relation>([
  ['intersects', 'intersects'],
  ['within', 'covers'],
  ['covers', 'within'],
  ['precedes', 'succeeds'],
  ['succeeds', 'precedes'],
]);

// The intervals between four instants show every one of Allen's relations, so comparing them both ways finds each
// converse.
const SAMPLES = ['01', '02', '03', '12', '13', '23'].map(([start, end]) => ({ start, end }));
for (const a of SAMPLES) for (const b of SAMPLES) CONVERSES.set(relationBetween(a, b), relationBetween(b, a));

/** "`a` relation `b`" holds exactly when "`b` converse `a`" does. */
export function converseOf(relation: Relation): Relation {
  return CONVERSES.get(relation)!;
}
