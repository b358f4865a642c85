/** A join for one document: the filter on the other side that its span and its values come to. */
import { DURATION } from '../../graph/columns/span-columns.js';
import type { Doc } from '../../graph/format/document.js';
import { hasPeriods, linkedIdOf } from '../../model/periods.js';
import { converseOf, standingIn } from '../../time/allen.js';
import { isPlaced, lengthOf } from '../../time/span.js';
import type { Value } from '../../values/datatype.js';
import { formatDecimal } from '../../values/decimal.js';
import { valueIn } from '../columns/field.js';
import { withValue } from '../columns/grouping.js';
import { allOf, type Filter, type Join, type KeyField, NOTHING } from '../documents/filter.js';
import type { View } from '../view.js';

/** Holds for the documents that one document stands in a join's relation to, and shares its keys with. */
export async function relatedTo(doc: Doc, { relation, maxGap, same, reader }: Join): Promise<Filter> {
  if (!isPlaced(doc)) return NOTHING;
  const parts: Filter[] = [
    { kind: 'time', region: standingIn(converseOf(relation), reader.spanOf(doc), maxGap) },
  ];
  for (const { own, other } of same) {
    const value = await valueOf(doc, own, reader);
    if (value === null) return NOTHING;
    parts.push(equalTo(other, value));
  }
  return allOf(parts);
}

async function valueOf(doc: Doc, field: KeyField, view: View): Promise<Value | null> {
  if (field === 'id') return linkedIdOf(doc);
  if (field.property === DURATION) {
    const units = lengthOf(doc);
    return units === undefined ? null : formatDecimal({ units, scale: 9 });
  }
  if (!field.via) return valueIn(doc, field.property);
  const held = valueIn(doc, field.via)?.toString();
  const id =
    held && hasPeriods(field.via.target) ? view.periodFor((await view.periodsOf([held]))[0], doc)?.id : held;
  const [target] = id === undefined ? [] : await view.documents([id]);
  return !target ? null : field.isTargetId ? linkedIdOf(target) : valueIn(target, field.property);
}

function equalTo(field: KeyField, value: Value): Filter {
  if (field === 'id') return { kind: 'id', ids: [String(value)] };
  const { via, isTargetId, ...own } = field;
  return via
    ? { kind: 'link', property: via.name, filter: equalTo(isTargetId ? 'id' : own, value) }
    : withValue(field, value);
}
