import type { Zone } from '../time/zone.js';

/** A value in its one canonical form, which is also how it is stored and, for most types, printed. */
export type Value = string | number | boolean;

/** Values of one family share their order keys, and so compare with each other. */
export type Family =
  | 'string'
  | 'boolean'
  | 'number'
  | 'dateTime'
  | 'date'
  | 'time'
  | 'duration'
  | 'interval'
  | 'calendarPart'
  | 'langString'
  | 'json'
  | 'unit';

export interface Datatype {
  /** The prefixed name, such as `xsd:int`. */
  readonly name: string;
  readonly family: Family;
  /**
   * The kind of number. An `int` or a `float` is held as a JavaScript number, and a `bigint` or a `decimal` as a
   * string.
   */
  readonly numeric?: 'int' | 'float' | 'bigint' | 'decimal';
  /** For integers: the least and the greatest. */
  readonly bounds?: readonly [bigint | number, bigint | number];
  /** Takes JSON or lexical text. Throws a `MeanwhileError` that quotes the input. */
  parse(input: unknown, zone: Zone): Value;
  /** The order key. Two values are equal exactly when their keys are. */
  key(value: Value): string;
  /** The inverse of `key`, where there is one. */
  fromKey?(key: string): Value;
  /** The JSON form, where it is not the value itself. */
  toJson?(value: Value): unknown;
}
