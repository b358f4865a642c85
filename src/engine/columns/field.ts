import type { Column } from '../../graph/columns/column.js';
import { DURATION } from '../../graph/columns/span-columns.js';
import type { Doc } from '../../graph/format/document.js';
import type { Layout, Part } from '../../graph/format/layout.js';
import type { Segment } from '../../graph/runs/segment.js';
import type { ClassType, Property } from '../../model/types.js';
import { toDigits } from '../../order-keys/digits.js';
import { ABSENT } from '../../order-keys/range.js';
import type { Zone } from '../../time/zone.js';
import type { Value } from '../../values/datatype.js';
import type { Timing } from '../documents/filter.js';
import type { Selection } from '../documents/selection.js';
import type { PeriodIndex } from '../periods/period-index.js';
import type { CalendarField } from './calendar.js';
import type { DenseNumbers } from './dense-numbers.js';

/** One value of each document, to sort, group or measure by: a property's, `DURATION`, or a linked document's. */
export interface Field {
  readonly property: Property;
  /** The single link that leads to the document which has the property. */
  readonly via?: Property;
  /** Set if the value is that document's id: the link itself, but absent where the document may not be read. */
  readonly isTargetId?: boolean;
  /** Set if the value is a calendar part of a stored time. `property` then only gives the value's type. */
  readonly calendar?: CalendarField;
  /** Set if no document stores the value. */
  readonly derivation?: Derivation;
}

/** Works out a column that is not stored. */
export interface Derivation {
  readonly parts: readonly Part[];
  prepare(): Promise<void> | undefined;
  column(segment: Segment): Column;
}

/** Where linked documents come from. One that is not there gives no value. */
export interface Documents {
  /** This is needed only to read a calendar part. */
  readonly zone?: Zone;
  documents(ids: readonly string[]): Promise<(Doc | undefined)[]>;
  /** These two only save work. `targets` selects every document that `documents` would give for a link to a class. */
  targets?(type: ClassType): Selection[];
  denseNumbers?(property: Property): DenseNumbers;
  /** These two are needed only to follow a link to entities. */
  periodIndex?(type: ClassType): Promise<PeriodIndex>;
  readonly timing?: Timing;
}

/** What a value sorts by. Only for an ordered enum does that differ from its key in the index. */
export function sortKeyOf({ datatype, enum: choices }: Property, value: Value | null): string {
  if (value === null) return ABSENT;
  return choices?.ordered ? toDigits(choices.values.indexOf(String(value)) + 1, 4) : datatype.key(value);
}

/** A layout's own version of a property. Under an earlier schema it may have none that holds the same kind. */
export function counterpart({ type }: Layout, property: Property): Property | undefined {
  if (property === DURATION) return property;
  const own = type.properties.get(property.name);
  return own && !own.many && own.datatype.family === property.datatype.family ? own : undefined;
}

/** A document's single value of a property, whichever version of the schema it was read under. */
export function valueIn(doc: Doc, property: Property): Value | null {
  const own = counterpart(doc.layout, property);
  const value = own ? doc.values[own.slot] : null;
  return typeof value === 'object' ? null : value;
}
