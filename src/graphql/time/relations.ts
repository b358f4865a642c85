import { ALLEN_RELATIONS, type AllenRelation, type Relation } from '../../time/allen.js';
import type { Enum, Types } from '../schema/types.js';

/** What each relation says of a span, ending where the other span is named. */
const MEANINGS: Record<Relation, string> = {
  before: 'ends, with a gap, before the start of %',
  meets: 'ends exactly at the start of %',
  overlaps:
    'starts before % and ends inside it. This is Allen\'s narrow relation: for "active at any time in", use `intersects`',
  starts: 'starts with % and ends sooner',
  during: 'is strictly inside %, touching neither end. To allow shared ends, use `within`',
  finishes: 'ends with % and starts later',
  equals: 'has the same start and end as %',
  after: 'starts, with a gap, after the end of %',
  metBy: 'starts exactly at the end of %',
  overlappedBy: 'starts inside % and ends after it',
  startedBy: 'starts with % and ends later',
  contains: 'has % strictly inside it, touching neither end. To allow shared ends, use `covers`',
  finishedBy: 'ends with % and starts sooner',
  intersects:
    'shares an instant with %. This is "what is active in this window", which Allen\'s `overlaps` is not',
  within: 'has no instant outside %',
  covers: 'has every instant of %',
  precedes: 'ends no later than the start of %',
  succeeds: 'starts no earlier than the end of %',
};

export function describeRelation(subject: string, relation: Relation, operand: string): string {
  return `${subject} ${MEANINGS[relation].replace('%', operand)}.`;
}

export function allenRelation(types: Types): Enum<AllenRelation> {
  const values = ALLEN_RELATIONS.map(
    (relation) =>
      [
        relation.replace(/[A-Z]/, '_$&').toUpperCase(),
        relation,
        describeRelation('The span', relation, 'the other'),
      ] as const,
  );
  return types.enum(
    'AllenRelation',
    "Allen's 13 relations. Exactly one holds between any two spans, points included.",
    values,
  );
}
