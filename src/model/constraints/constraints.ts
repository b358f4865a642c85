/**
 * The constraints that a schema declares: `unique`, `check`, `noOverlap` and `within`. Each holds for its class and
 * its subclasses.
 */
import { badInput, didYouMean, MeanwhileError, quote, refusal } from '../../errors.js';
import { isJsonObject, type JsonObject } from '../../values/json.js';
import { hasPeriods } from '../periods.js';
import type { Schema } from '../schema.js';
import type { ClassType, DocumentRecord, Property } from '../types.js';
import { type Condition, parseCondition, singleProperty } from './condition.js';

interface Declared {
  readonly type: ClassType;
  /** Text that is equal for two constraints exactly when they require the same thing of the same documents. */
  readonly signature: string;
  /** The names of the properties that the constraint reads. */
  readonly reads: readonly string[];
}

/**
 * Limits how many documents with the same values in `fields` may exist at one instant. With `isTimeless`, the limit
 * holds whatever their spans are.
 */
export interface Exclusion extends Declared {
  readonly kind: 'noOverlap' | 'unique' | 'periods';
  readonly fields: readonly string[];
  readonly isTimeless: boolean;
  /** Only the documents that meet this condition count towards the limit. */
  readonly where?: Condition;
  /** The limit: a number, or the property that holds it. With `link`, that property belongs to the linked document. */
  readonly capacity: number | { readonly link?: Property; readonly property: string };
}

export interface Check extends Declared {
  readonly kind: 'check';
  readonly name: string;
  readonly holds: Condition;
}

/** The linked document's span must cover the span of the document that links to it. */
export interface Within extends Declared {
  readonly kind: 'within';
  readonly link: Property;
}

export type Constraint = Exclusion | Check | Within;

type Parser = (schema: Schema, type: ClassType, json: unknown) => Constraint[];

function declared(type: ClassType, reads: readonly string[], ...rest: unknown[]): Declared {
  return { type, reads, signature: JSON.stringify([type.concrete.map(({ name }) => name).sort(), ...rest]) };
}

function exclusion(kind: Exclusion['kind'], schema: Schema, type: ClassType, rule: JsonObject): Exclusion {
  const { by = [], where, capacity = 1, ...others } = rule;
  const [unknown] = Object.keys(others);
  if (unknown)
    throw badInput(
      `${quote(unknown)} has no meaning here.${didYouMean(unknown, ['by', 'where', 'capacity'])}`,
    );
  const fields = [...new Set([by].flat().map((name) => singleProperty(schema, type, name).name))];
  const isTimeless = kind === 'unique' && !hasPeriods(type);
  const isPlain = where === undefined && capacity === 1;
  return {
    ...declared(
      type,
      isPlain ? fields : [...type.properties.keys()],
      fields.toSorted(),
      isTimeless,
      where,
      capacity,
    ),
    kind,
    fields,
    isTimeless,
    where: where === undefined ? undefined : parseCondition(schema, type, where),
    capacity: parseCapacity(type, capacity),
  };
}

function parseCapacity(type: ClassType, json: unknown): Exclusion['capacity'] {
  if (Number.isSafeInteger(json) && Number(json) > 0) return Number(json);
  const numbersOf = ({ properties }: ClassType): string[] =>
    [...properties.values()]
      .filter(({ many, datatype }) => !many && datatype.family === 'number')
      .map(({ name }) => name);
  const links = [...type.properties.values()].filter(
    ({ many, target }) => !many && target && !hasPeriods(target),
  );
  const choices = new Map<unknown, Exclusion['capacity']>([
    ...links.flatMap((link) =>
      numbersOf(link.target!).map((property) => [`${link.name}_${property}`, { link, property }] as const),
    ),
    ...numbersOf(type).map((property) => [property, { property }] as const),
  ]);
  if (choices.has(json)) return choices.get(json)!;
  throw badInput(
    `"capacity" is ${quote(json)}, but must be a whole number above zero, or a field that holds a number, such as "room_seats". ` +
      'A link to a class with periods cannot give it, so keep the number in a class that has none.',
  );
}

function checkIsInTime(type: ClassType): void {
  if (![type, ...type.concrete].some(({ placement }) => placement))
    throw badInput(`${type.name} has no place in time. Give it one with "temporal".`);
}

const PARSERS: Record<string, Parser> = {
  noOverlap(schema, type, json) {
    if (!Array.isArray(json) || !json.every((rule) => Array.isArray(rule) || isJsonObject(rule)))
      throw badInput(
        `${quote(json)} must be a list of lists of fields, such as [["room"], ["guest"]] for two rules, or ` +
          '[["building", "room"]] for one with two fields. A rule may also be {"by": ["room"], "capacity": 3}.',
      );
    if (json.length > 0) checkIsInTime(type);
    return json.map((rule) => exclusion('noOverlap', schema, type, isJsonObject(rule) ? rule : { by: rule }));
  },
  unique(schema, type, json) {
    if (!Array.isArray(json) || !json.every((list) => Array.isArray(list) && list.length > 0))
      throw badInput(
        `${quote(json)} must be a list of lists of fields, such as [["email"]] or [["building", "room"]].`,
      );
    return json.map((by) => exclusion('unique', schema, type, { by }));
  },
  check(schema, type, json) {
    if (!isJsonObject(json))
      throw badInput(`${quote(json)} must give each filter a name, as in {"is paid": {"price": {"gt": 0}}}.`);
    return Object.entries(json).map(([name, filter]) => {
      const holds = parseCondition(schema, type, filter);
      return { ...declared(type, [...type.properties.keys()], 'check', filter), kind: 'check', name, holds };
    });
  },
  within(schema, type, json) {
    if (!Array.isArray(json))
      throw badInput(`${quote(json)} must be a list of links, such as ["department"].`);
    return json.map((name) => {
      const link = singleProperty(schema, type, name);
      if (!link.target) throw badInput(`${quote(name)} is not a link.`);
      [type, link.target].forEach(checkIsInTime);
      return { ...declared(type, [link.name], 'within', link.name), kind: 'within', link };
    });
  },
  temporal(schema, type) {
    const { key, concrete, placement, subdocument } = type;
    if (
      concrete.some((each) => Boolean(each.placement?.periods) !== hasPeriods(type)) &&
      schema.backLinks(type).length > 0
    )
      throw badInput(
        'Some of its subclasses have "periods" and some do not, so a link to it could mean either.',
      );
    if (!placement?.periods || type.abstract) return [];
    if (!('fields' in key) || subdocument || key.fields.some(({ container }) => container !== 'one'))
      throw badInput(
        '"periods" needs a class of documents with a Lexical or Hash key, whose fields are all required.',
      );
    const ends = placement.kind === 'interval' ? [...placement.start, ...placement.end] : [];
    if (ends.length === 0 || ends.some((end) => end.target || key.fields.includes(end)))
      throw badInput(
        '"periods" needs a "start" and an "end" that are dates or dateTimes of its own, and are not in its key.',
      );
    const alone = { ...type, concrete: [type] };
    return [exclusion('periods', schema, alone, { by: key.fields.map(({ name }) => name) })];
  },
};

/** The constraints that one key of a class's `@metadata` declares. Throws if they are malformed. */
export function constraintsIn(schema: Schema, type: ClassType, key: string): Constraint[] {
  const json = type.metadata[key];
  // `temporal` is parsed even if this class lacks the key, because it may be inherited.
  return json === undefined && key !== 'temporal' ? [] : PARSERS[key](schema, type, json);
}

const known = new WeakMap<Schema, readonly Constraint[]>();

/** Every constraint of a schema. Throws INVALID_SCHEMA if any is malformed. */
export function constraintsOf(schema: Schema): readonly Constraint[] {
  const ofClass = (type: ClassType): Constraint[] =>
    Object.keys(PARSERS).flatMap((key) => {
      try {
        return constraintsIn(schema, type, key);
      } catch (error) {
        if (!(error instanceof MeanwhileError)) throw error;
        throw refusal([{ code: 'INVALID_SCHEMA', id: type.name, field: key, message: error.message }]);
      }
    });
  if (!known.has(schema)) known.set(schema, [...schema.classes.values()].flatMap(ofClass));
  return known.get(schema)!;
}

/** Compares classes by name, because a record's class may come from an earlier version of the schema. */
export const appliesTo = ({ type }: Constraint, record: DocumentRecord): boolean =>
  type.concrete.some(({ name }) => name === record.type.name);

/**
 * A key that is equal for documents with the same values in the rule's fields. It is undefined for a document that
 * the rule does not count, such as one that lacks a value.
 */
export function keyOf(rule: Exclusion, record: DocumentRecord): string | undefined {
  if (!appliesTo(rule, record) || rule.where?.(record) === false) return undefined;
  let key = '';
  for (const name of rule.fields) {
    const { slot, datatype } = record.type.properties.get(name)!;
    const value = record.values[slot];
    if (typeof value === 'object') return undefined;
    key += `${datatype.key(value)}\0`;
  }
  return key;
}
