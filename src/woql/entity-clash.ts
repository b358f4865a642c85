/**
 * A query can compute an entity's id, such as with `LexicalKey` or `Dot`, and compare it with a period that a triple
 * bound. The two are not equal, although the writer expects a match. So such a comparison is an error, whichever of the
 * two the search binds first.
 */
import { heldFor, isPeriod } from '../engine/periods/period-links.js';
import { indexOf, isSame } from '../engine/joins/table.js';
import { notAPeriod } from '../graph/read/periods.js';
import { entityOf } from '../model/periods.js';
import type { Schema } from '../model/schema.js';
import { type ListTerm, type Term, termKey } from '../values/term.js';

const classesWithPeriods = new WeakMap<Schema, string[]>();

/** The prefixes of the ids of entities and of their periods. */
function basesOf(schema: Schema): string[] {
  let bases = classesWithPeriods.get(schema);
  if (!bases) {
    bases = [...schema.classes.values()]
      .filter(({ placement }) => placement?.periods)
      .map(({ base }) => base);
    classesWithPeriods.set(schema, bases);
  }
  return bases;
}

export const hasEntities = (schema: Schema): boolean => basesOf(schema).length > 0;

/** Whether a term is the id of an entity or of a period, or a list that holds one. */
export function mayClash(schema: Schema, term: Term): boolean {
  if (term.kind === 'list') return hasEntities(schema) && term.items.some((item) => mayClash(schema, item));
  return term.kind === 'node' && basesOf(schema).some((base) => term.id.startsWith(base));
}

/** Whether two terms are equal. It throws if they differ only where one has an entity and the other a period of it. */
export function isSameOrRefuse(schema: Schema, a: Term, b: Term): boolean {
  if (isSame(a, b)) return true;
  const periods: string[] = [];
  const matches = (left: Term, right: Term): boolean => {
    if (left.kind === 'list' && right.kind === 'list')
      return (
        left.items.length === right.items.length &&
        left.items.every((item, i) => matches(item, right.items[i]))
      );
    if (left.kind !== 'node' || right.kind !== 'node' || left.id === right.id) return isSame(left, right);
    const [period, entity] = left.id.length > right.id.length ? [left, right] : [right, left];
    periods.push(period.id);
    return isPeriod(schema, period) && entityOf(period.id) === entity.id;
  };
  if (mayClash(schema, a) && matches(a, b)) throw notAPeriod(periods[0]);
  return false;
}

function withoutPeriods(schema: Schema, term: Term): Term {
  if (term.kind !== 'list') return heldFor(schema, term);
  return { kind: 'list', items: term.items.map((item) => withoutPeriods(schema, item)) };
}

const placesByEntity = new WeakMap<ListTerm, Map<string, number[]>>();

/** For a term that a list does not hold: throws if the list has that term's entity, or one of its periods. */
export function refuseClashIn(schema: Schema, term: Term, list: ListTerm): void {
  if (!mayClash(schema, term)) return;
  let places = placesByEntity.get(list);
  if (!places) {
    places = indexOf(list.items.map((item) => withoutPeriods(schema, item)));
    placesByEntity.set(list, places);
  }
  for (const place of places.get(termKey(withoutPeriods(schema, term))) ?? [])
    isSameOrRefuse(schema, term, list.items[place]);
}
