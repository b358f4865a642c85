import type { Datatype, Value } from '../values/datatype.js';
import type { JsonObject } from '../values/json.js';

export interface EnumType {
  readonly name: string;
  readonly values: readonly string[];
  /** Whether its values sort and compare as they were declared, and not as text. */
  readonly ordered: boolean;
  readonly description?: string;
  readonly valueDescriptions: Readonly<JsonObject>;
  /** For each value that is deprecated, the reason. */
  readonly deprecations: ReadonlyMap<string, string | undefined>;
}

export type Container = 'one' | 'optional' | 'set' | 'list' | 'array';

export interface Property {
  readonly name: string;
  /**
   * The property's index in a document's values. Each class numbers all of its properties, inherited ones included,
   * in order of name.
   */
  readonly slot: number;
  readonly container: Container;
  /** Whether it holds a collection. */
  readonly many: boolean;
  readonly min: number;
  readonly max: number;
  /** How deep its arrays nest: 0 for a single value, and more than 1 only for an `Array`. */
  readonly dimensions: number;
  /** A link, a foreign id and an enum value are all held as strings. */
  readonly datatype: Datatype;
  readonly target?: ClassType;
  readonly enum?: EnumType;
  /** The name of the `Foreign` type that it points to. Such an id need not exist in the store. */
  readonly foreign?: string;
  /** The value that it takes when a document is written without it, as a document's JSON would give it. */
  readonly default?: unknown;
  /** The class that declares it. */
  readonly owner: string;
  readonly description?: string;
  /** Why it is deprecated, if it is. */
  readonly deprecation?: string;
}

export type Key =
  | { readonly kind: 'Lexical' | 'Hash'; readonly fields: readonly Property[] }
  | { readonly kind: 'ValueHash' | 'Random' };

/** How a class's documents are placed in time. An interval takes each end from the first property present. */
export type Placement = {
  /** Set if each document is one period of an entity: see periods.ts. */
  readonly periods?: true;
} & (
  | { readonly kind: 'point'; readonly at: Property }
  | { readonly kind: 'period'; readonly period: Property; readonly endInclusive: boolean }
  | {
      readonly kind: 'interval';
      readonly start: readonly Property[];
      readonly end: readonly Property[];
      readonly endInclusive: boolean;
    }
);

export interface ClassType {
  readonly name: string;
  readonly abstract: boolean;
  readonly subdocument: boolean;
  /** Every class that it inherits from, nearest first. */
  readonly ancestors: readonly ClassType[];
  /**
   * The classes whose documents belong to this class: the class itself unless it is abstract, and its concrete
   * descendants.
   */
  readonly concrete: readonly ClassType[];
  /** In the order of declaration, inherited ones first. */
  readonly properties: ReadonlyMap<string, Property>;
  /** Groups of properties of which a document has exactly one. */
  readonly oneOf: readonly (readonly string[])[];
  readonly key: Key;
  /** What its generated ids start with. */
  readonly base: string;
  readonly placement?: Placement;
  readonly description?: string;
  readonly metadata: Readonly<JsonObject>;
}

/** What a property holds: null when absent or empty, a value, or arrays of values. */
export type Slot = Value | null | readonly Slot[];

/** One subject and its values. A subdocument is a record of its own, to which its owner links. */
export interface DocumentRecord {
  readonly id: string;
  readonly type: ClassType;
  readonly values: readonly Slot[];
}

/** The values in a slot, flat and without the holes that an `Array` may have. */
export function valuesIn(slot: Slot): readonly Value[] {
  if (slot === null) return [];
  if (typeof slot !== 'object') return [slot];
  return slot.some((item) => typeof item === 'object') ? slot.flatMap(valuesIn) : (slot as readonly Value[]);
}

/** Whether a property's values are ids, either of documents in the store or of foreign things. */
export function holdsIds(property: Property): boolean {
  return property.target !== undefined || property.foreign !== undefined;
}

/** Whether a property takes its default in place of what is given. Null leaves a property empty, if it may be empty. */
export function takesDefault(property: Property, given: unknown): boolean {
  return property.default !== undefined && (given === undefined || (given === null && property.min > 0));
}

export function isA(type: ClassType, ancestor: ClassType): boolean {
  return type.name === ancestor.name || type.ancestors.some(({ name }) => name === ancestor.name);
}
