/** A join for one document: the filter on the other side that its span and its values come to. */
import { DURATION } from '../../graph/columns/span-columns.js';
import type { Doc } from '../../graph/format/document.js';
import { after } from '../../graph/runs/run-index.js';
import type { Soon } from '../../graph/runs/run-parts.js';
import { hasPeriods, linkedIdOf } from '../../model/periods.js';
import type { Property } from '../../model/types.js';
import { exactly, union } from '../../order-keys/range.js';
import { converseOf, standingIn } from '../../time/allen.js';
import { isPlaced, lengthOf, type Span } from '../../time/span.js';
import type { Value } from '../../values/datatype.js';
import { formatDecimal } from '../../values/decimal.js';
import { type Field, valueIn } from '../columns/field.js';
import { withValue } from '../columns/grouping.js';
import { allOf, type Filter, type Join, type KeyField, NOTHING } from '../documents/filter.js';
import type { View } from '../view.js';

/** One side of a join: a span, and a value for each of the join's keys. */
export interface JoinOperand {
  readonly span: Span;
  readonly values: readonly Value[];
}

/** Holds for the documents that one document stands in a join's relation to, and shares its keys with. */
export async function relatedTo(doc: Doc, join: Join): Promise<Filter> {
  const operand = await operandOf(doc, join);
  return operand ? joinedTo(operand, join) : NOTHING;
}

/** Undefined if the document has no span, or lacks one of the keys, so that it is joined to nothing. */
export function operandOf(doc: Doc, { same, reader }: Join): Soon<JoinOperand | undefined> {
  if (!isPlaced(doc)) return undefined;
  const values = same.map(({ own }) => valueOf(doc, own, reader));
  return after(values.some((value) => value instanceof Promise) ? Promise.all(values) : values, (found) =>
    found.includes(null) ? undefined : { span: reader.spanOf(doc), values: found as Value[] },
  );
}

export function joinedTo({ span, values }: JoinOperand, { relation, maxGap, same }: Join): Filter {
  return allOf([
    { kind: 'time', region: standingIn(converseOf(relation), span, maxGap) },
    ...same.map(({ other }, i) => withOneOf(other, [values[i]])),
  ]);
}

function valueOf(doc: Doc, field: KeyField, view: View): Soon<Value | null> {
  if (field === 'id') return linkedIdOf(doc);
  if (field.property === DURATION) {
    const units = lengthOf(doc);
    return units === undefined ? null : formatDecimal({ units, scale: 9 });
  }
  return field.via ? linkedValue(doc, field.via, field, view) : valueIn(doc, field.property);
}

async function linkedValue(doc: Doc, via: Property, field: Field, view: View): Promise<Value | null> {
  const held = valueIn(doc, via)?.toString();
  const id =
    held && hasPeriods(via.target) ? view.periodFor((await view.periodsOf([held]))[0], doc)?.id : held;
  const [target] = id === undefined ? [] : await view.documents([id]);
  return !target ? null : field.isTargetId ? linkedIdOf(target) : valueIn(target, field.property);
}

/** Holds for the documents that have one of some values in a field. */
export function withOneOf(field: KeyField, values: readonly Value[]): Filter {
  const distinct = [...new Set(values)];
  if (field === 'id') return { kind: 'id', ids: distinct.map(String) };
  const { via, isTargetId, ...own } = field;
  if (via) return { kind: 'link', property: via.name, filter: withOneOf(isTargetId ? 'id' : own, distinct) };
  const { property } = field;
  if (property === DURATION) return { kind: 'or', parts: distinct.map((value) => withValue(field, value)) };
  const ranges = union(distinct.map((value) => exactly(property.datatype.key(value))));
  return { kind: 'value', property: property.name, ranges };
}
