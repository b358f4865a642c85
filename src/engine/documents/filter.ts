import type { NumberColumn } from '../../graph/columns/column.js';
import type { ClassType } from '../../model/types.js';
import type { RangeSet } from '../../order-keys/range.js';
import type { Relation } from '../../time/allen.js';
import type { DayShift } from '../../time/day-shift.js';
import type { Region } from '../../time/region.js';
import type { MeasuredSpan, Span } from '../../time/span.js';
import type { Value } from '../../values/datatype.js';
import type { Condition } from '../aggregate/choose-groups.js';
import type { Setting, Wanted } from '../aggregate/tally.js';
import type { Field } from '../columns/field.js';
import type { View } from '../view.js';

/** A condition that no index can serve, and how it reads in a plan. */
export interface Predicate<T> {
  readonly label: string;
  holds(subject: T): boolean;
  /** The same test of some rows that all have a value. It writes those that pass to `kept`, which may be `rows`, and counts them. */
  keep?(column: NumberColumn, rows: Int32Array, kept: Int32Array): number;
  readonly signature?: Signature<T>;
}

/** A quick way to rule subjects out. `of` must be the same for all predicates on a property, as its results are kept. */
export interface Signature<T> {
  of(subject: T): number;
  /** The bits that are set for every subject that the predicate holds for. */
  readonly needs: number;
}

/** A condition on one document of some class. */
export type Filter =
  | { readonly kind: 'and' | 'or'; readonly parts: readonly Filter[] }
  | { readonly kind: 'not'; readonly part: Filter }
  | IdFilter
  | { readonly kind: 'time'; readonly region: Region }
  | SpanFilter
  | ValueFilter
  /** One of the documents that it links to meets the filter. */
  | { readonly kind: 'link'; readonly property: string; readonly filter: Filter; readonly timing?: Timing }
  /** One of the documents that link to it meets the filter. With `having`, the figures of all those that do are tested. */
  | {
      readonly kind: 'backLink';
      readonly source: ClassType;
      readonly property: string;
      readonly filter: Filter;
      readonly having?: Having;
      readonly timing?: Timing;
    }
  | RelatedFilter;

/** What a view has to say about which period a link to an entity gives. */
export interface Timing {
  readonly valid?: Span;
  readonly shift?: DayShift;
}

export interface Having {
  readonly conditions: readonly Condition[];
  readonly wanted: Wanted;
  readonly setting: Setting;
  readonly label: string;
}

/** One value of a document that a join compares, or the document itself. */
export type KeyField = Field | 'id';

/** How a document must stand to another: in a relation in time, and with equal values in some pairs of fields. */
export interface Join {
  readonly relation: Relation;
  /** In nanoseconds. */
  readonly maxGap?: bigint;
  readonly same: readonly { readonly own: KeyField; readonly other: KeyField }[];
  /** The view that places the spans, and shows the documents that linked fields come from. */
  readonly reader: View;
}

/** It is joined to another document, of some class, that meets the filter. */
export interface RelatedFilter extends Join {
  readonly kind: 'related';
  readonly source: ClassType;
  readonly filter: Filter;
}

/** It is one of these, or a period of one of these entities. */
export interface IdFilter {
  readonly kind: 'id';
  readonly ids: readonly string[];
  /** Whether they are a committed set of links to the class: all different, in order of key, and sure to exist. */
  readonly areLinks?: boolean;
}

/** One of the property's values has its order key in the ranges, and passes the tests. No value at all is `ABSENT`. */
export interface ValueFilter {
  readonly kind: 'value';
  readonly property: string;
  readonly ranges: RangeSet;
  readonly tests?: readonly Predicate<Value>[];
}

/** It has a place in time, and its length passes a test. */
export interface SpanFilter {
  readonly kind: 'span';
  readonly test: Predicate<MeasuredSpan>;
  /** The lengths, in seconds, at which the verdict may change. Between two of these, it is the same for every span. */
  readonly thresholds: readonly { readonly least: number; readonly most: number }[];
}

export const ANYTHING: Filter = { kind: 'and', parts: [] };
export const NOTHING: Filter = { kind: 'id', ids: [] };

export const allOf = (parts: readonly Filter[]): Filter =>
  parts.length === 1 ? parts[0] : { kind: 'and', parts };
export const not = (part: Filter): Filter => ({ kind: 'not', part });

/** The filters that must all hold, with nested `and`s opened up. */
export function conjuncts(filter: Filter): Filter[] {
  return filter.kind === 'and' || (filter.kind === 'or' && filter.parts.length === 1)
    ? filter.parts.flatMap(conjuncts)
    : [filter];
}

/** The same filter, with each part that is not an `and`, an `or` or a `not` replaced. */
export function mapConditions(filter: Filter, replace: (condition: Filter) => Filter): Filter {
  if (filter.kind === 'not') return not(mapConditions(filter.part, replace));
  if (filter.kind !== 'and' && filter.kind !== 'or') return replace(filter);
  return { ...filter, parts: filter.parts.map((part) => mapConditions(part, replace)) };
}
