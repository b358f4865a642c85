import { byTermKey } from '../../graph/triples/triples.js';
import type { Schema } from '../../model/schema.js';
import { compareKeys } from '../../order-keys/range.js';
import type { Term } from '../../values/term.js';
import type { Compiler } from '../clause.js';
import { derive, relate } from '../derive.js';
import { itemsOf, list } from '../terms.js';
import { placesOf } from './lists.js';

/** A set is a list that is sorted and has no repeats. Of equal items, the first is kept. */
function setOf(items: readonly Term[]): Term {
  const sorted = [...byTermKey(items.toReversed())].sort(([a], [b]) => compareKeys(a, b));
  return list(sorted.map(([, item]) => item));
}

const has = (schema: Schema, all: Term, item: Term): boolean => placesOf(schema, item, all).length > 0;

const operation =
  (combine: (a: readonly Term[], b: Term, schema: Schema) => readonly Term[]): Compiler =>
  (clause) =>
    derive(clause, ['list_a', 'list_b'], 'result', (a, b) => setOf(combine(itemsOf(a), b, clause.schema)));

export const SETS: Record<string, Compiler> = {
  ListToSet: (clause) => derive(clause, ['list'], 'set', (all) => setOf(itemsOf(all))),

  SetUnion: operation((a, b) => [...a, ...itemsOf(b)]),
  SetIntersection: operation((a, b, schema) => a.filter((item) => has(schema, b, item))),
  SetDifference: operation((a, b, schema) => a.filter((item) => !has(schema, b, item))),

  SetMember(clause) {
    const [element, set] = [clause.at('element').value(), clause.at('set').value()];
    return relate(clause, [
      {
        inputs: [element, set],
        outputs: [],
        rows: ([item, all]) => (has(clause.schema, all, item) ? [[]] : []),
      },
      {
        inputs: [set],
        outputs: [element],
        rows: ([all]) => itemsOf(setOf(itemsOf(all))).map((item) => [item]),
      },
    ]);
  },
};
