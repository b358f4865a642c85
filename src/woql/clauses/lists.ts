import { describeOperand } from '../../engine/joins/operand.js';
import { indexOf } from '../../engine/joins/table.js';
import type { Schema } from '../../model/schema.js';
import { setContains } from '../../order-keys/range.js';
import { type ListTerm, type Term, termKey } from '../../values/term.js';
import { derive, relate } from '../derive.js';
import { refuseEntitiesIn } from '../entities.js';
import { refuseClashIn } from '../entity-clash.js';
import { fieldOf } from '../fields.js';
import type { Compiler } from '../clause.js';
import { keysEqualTo, type Operator, rangesWhere } from '../ranges.js';
import { isBlank } from '../read-value.js';
import { dictionaryIn, digitsOf, itemsOf, list as listOf, notA, number, text, textOf } from '../terms.js';

const indexes = new WeakMap<Term, Map<string, number[]>>();

export function placesOf(schema: Schema, member: Term, list: Term): number[] {
  if (!indexes.has(list)) indexes.set(list, indexOf(itemsOf(list)));
  const places = indexes.get(list)!.get(termKey(member));
  if (!places) refuseClashIn(schema, member, list as ListTerm);
  return places ?? [];
}

function placeIn(term: Term): number {
  const digits = digitsOf(term);
  if (!Number.isInteger(Number(digits))) throw notA('a whole number', term);
  return Number(digits);
}

/** The first item that no other is less than, or greater than. An empty list has none. */
const extreme =
  (operator: Operator): Compiler =>
  (clause) =>
    derive(clause, ['list'], 'result', (all) => {
      let best: Term | undefined;
      for (const item of itemsOf(all)) {
        const [key, equals] = [termKey(item), keysEqualTo(best ?? item, clause.schema.zone)];
        if (best && !equals.some(({ sort }) => key.startsWith(sort)))
          throw notA(`comparable with ${describeOperand(best)}`, item);
        if (!best || setContains(rangesWhere(operator, equals), key)) best = item;
      }
      return best;
    });

export const LISTS: Record<string, Compiler> = {
  Length: (clause) => derive(clause, ['list'], 'length', (list) => number(itemsOf(list).length)),

  async Member(clause) {
    const [member, list] = [clause.at('member').value(), clause.at('list').value()];
    await refuseEntitiesIn(clause, [member, list]);
    // The item's index is bound too, so that a repeated item gives two solutions.
    const place = clause.env.scope.hidden('place');
    return relate(clause, [
      {
        inputs: [member, list],
        outputs: [place],
        rows: ([item, all]) => placesOf(clause.schema, item, all).map((i) => [number(i)]),
      },
      {
        inputs: [place, list],
        outputs: [member],
        rows: ([i, all]) => [[itemsOf(all)[Number(textOf(i))]]],
      },
      {
        inputs: [list],
        outputs: [member, place],
        rows: ([all]) => itemsOf(all).map((item, i) => [item, number(i)]),
      },
    ]);
  },

  /** As JavaScript's `slice`. What is not a list has no slice. */
  Slice(clause) {
    const [whole, result, start] = ['list', 'result', 'start'].map((field) => clause.at(field).value());
    const end = clause.optional('end');
    const inputs = [whole, start, ...(end && !isBlank(end) ? [end.value()] : [])];
    const rows = ([all, ...places]: Term[]): Term[][] =>
      all.kind === 'list' ? [[listOf(all.items.slice(...places.map(placeIn)))]] : [];
    return relate(clause, [{ inputs, outputs: [result], rows }]);
  },

  RangeMin: extreme('<'),
  RangeMax: extreme('>'),

  Dot(clause) {
    const [document, field, value] = ['document', 'field', 'value'].map((name) => clause.at(name).value());
    const entries = (term: Term, only?: Term): Term[][] => {
      const json = dictionaryIn(term);
      if (!json) throw notA('a dictionary', term);
      return (only ? [textOf(only)] : Object.keys(json)).flatMap((name) => {
        const found = fieldOf(clause.schema, json, name);
        return found ? [[found, text(name)]] : [];
      });
    };
    return relate(clause, [
      { inputs: [document, field], outputs: [value], rows: ([term, name]) => entries(term, name) },
      { inputs: [document], outputs: [value, field], rows: ([term]) => entries(term) },
    ]);
  },
};
