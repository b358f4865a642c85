/** The relations, written out one by one from their definitions. A span is `[start, end]` in numbers. */
export function naiveAllen([a, b], [c, d]) {
  if (a === c && b === d) return 'equals';
  if (b < c) return 'before';
  if (a > d) return 'after';
  if (a === c) return b < d ? 'starts' : 'startedBy';
  if (b === d) return a > c ? 'finishes' : 'finishedBy';
  if (b === c) return 'meets';
  if (a === d) return 'metBy';
  if (a < c) return b < d ? 'overlaps' : 'contains';
  return b < d ? 'during' : 'overlappedBy';
}

const has = ([start, end], at) => (start === end ? at === start : start <= at && at < end);

function within(inner, outer) {
  if (inner[0] === inner[1]) return has(outer, inner[0]);
  return outer[0] <= inner[0] && inner[1] <= outer[1];
}

export function naiveHolds(span, relation, operand) {
  if (!span || !operand) return false;
  if (relation === 'intersects') return has(span, operand[0]) || has(operand, span[0]);
  if (relation === 'within') return within(span, operand);
  if (relation === 'covers') return within(operand, span);
  if (relation === 'precedes') return span[1] <= operand[0];
  if (relation === 'succeeds') return span[0] >= operand[1];
  return naiveAllen(span, operand) === relation;
}

export const ALL_RELATIONS = [
  ...['before', 'meets', 'overlaps', 'starts', 'during', 'finishes', 'equals'],
  ...['after', 'metBy', 'overlappedBy', 'startedBy', 'contains', 'finishedBy'],
  ...['intersects', 'within', 'covers', 'precedes', 'succeeds'],
];
