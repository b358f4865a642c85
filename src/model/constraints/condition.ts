/**
 * A filter on a document's own fields, in the syntax of `where`. Each document is tested against it when it is
 * written.
 */
import { badInput, didYouMean, quote } from '../../errors.js';
import { compareKeys } from '../../order-keys/range.js';
import { parseMoment } from '../../time/iso.js';
import type { Value } from '../../values/datatype.js';
import { DECIMAL, STRING } from '../../values/datatypes.js';
import { isJsonObject, type JsonObject } from '../../values/json.js';
import { affordable, compilePattern } from '../../values/pattern.js';
import { propertyNamed } from '../class-of.js';
import { resolveLink } from '../ids.js';
import type { Schema } from '../schema.js';
import { type ClassType, type DocumentRecord, holdsIds, type Property } from '../types.js';

export type Condition = (record: DocumentRecord) => boolean;

/** The signs of a comparison of the value with the operand for which each operator holds. */
const SIGNS: Record<string, readonly number[]> = {
  eq: [0],
  ne: [-1, 1],
  gt: [1],
  gte: [0, 1],
  lt: [-1],
  lte: [-1, 0],
};
const TEXT_OPERATORS = ['startsWith', 'contains', 'regex'];
const OPERATORS = [...Object.keys(SIGNS), 'in', 'notIn', 'isNull', ...TEXT_OPERATORS];

function entriesOf(json: unknown, what: string): [string, unknown][] {
  if (isJsonObject(json) && Object.keys(json).length > 0) return Object.entries(json);
  throw badInput(`${quote(json)} must be ${what}.`);
}

export function singleProperty(schema: Schema, type: ClassType, name: unknown): Property {
  const property = propertyNamed(schema, type, name);
  if (property.many || property.target?.subdocument)
    throw badInput(`${quote(name)} must hold a single value or link, not a collection or a subdocument.`);
  return property;
}

export function parseCondition(schema: Schema, type: ClassType, json: unknown): Condition {
  const parts = entriesOf(json, 'a filter, such as {"price": {"gte": 0}}').map(
    ([name, operand]): Condition => {
      if (name === 'not') {
        const part = parseCondition(schema, type, operand);
        return (record) => !part(record);
      }
      if (name === 'and' || name === 'or') {
        const some = [operand].flat().map((each) => parseCondition(schema, type, each));
        return (record) => some[name === 'and' ? 'every' : 'some']((part) => part(record));
      }
      const property = singleProperty(schema, type, name);
      const operators = property.target ? linkOperators(name, operand) : operand;
      const tests = entriesOf(operators, 'operators, such as {"gte": 0}').map((entry) =>
        parseTest(schema, property, ...entry),
      );
      return (record) => {
        // Look the slot up by name, because a subclass numbers its slots differently.
        const value = record.values[record.type.properties.get(property.name)!.slot] as Value | null;
        return tests.every((test) => test(value));
      };
    },
  );
  return (record) => parts.every((part) => part(record));
}

function linkOperators(name: string, filter: unknown): unknown {
  const { id = { isNull: false }, ...others } = isJsonObject(filter) ? filter : ({ filter } as JsonObject);
  if (Object.keys(others).length === 0) return id;
  throw badInput(
    `${quote(name)} is a link, so the filter can ask only for its "id", or with {} that it is there.`,
  );
}

/** As in a query, an absent value meets only `isNull: true`. */
function parseTest(
  schema: Schema,
  property: Property,
  operator: string,
  operand: unknown,
): (value: Value | null) => boolean {
  if (!OPERATORS.includes(operator))
    throw badInput(`There is no operator ${quote(operator)}.${didYouMean(operator, OPERATORS)}`);
  if (operator === 'isNull') {
    if (typeof operand !== 'boolean')
      throw badInput(`"isNull" is ${quote(operand)}, but must be true or false.`);
    return (value) => (value === null) === operand;
  }
  if (TEXT_OPERATORS.includes(operator)) {
    if (property.datatype.family !== 'string' || typeof operand !== 'string')
      throw badInput(`${quote(operator)} is only for text.`);
    const pattern = operator === 'regex' && compilePattern(operand);
    const holds = (text: string): boolean =>
      pattern
        ? pattern.matcher(affordable(pattern, text)).find()
        : text[operator === 'contains' ? 'includes' : 'startsWith'](operand);
    return (value) => value !== null && holds(String(value));
  }
  const { datatype, enum: choices } = property;
  const keyOf = (value: Value): string =>
    choices?.ordered ? DECIMAL.key(choices.values.indexOf(String(value))) : datatype.key(value);
  const keys = (operator in SIGNS ? [operand] : [operand].flat()).map((each) =>
    keyOf(operandOf(schema, property, each)),
  );
  if (operator in SIGNS)
    return (value) => value !== null && SIGNS[operator].includes(compareKeys(keyOf(value), keys[0]));
  return (value) => value !== null && keys.includes(keyOf(value)) === (operator === 'in');
}

function operandOf(schema: Schema, property: Property, json: unknown): Value {
  const { datatype, enum: choices, name } = property;
  if (holdsIds(property)) return resolveLink(schema, property.target, json);
  if (choices && !choices.values.includes(json as string))
    throw badInput(
      `${quote(json)} is not a value of ${choices.name}.${didYouMean(String(json), choices.values)}`,
    );
  // Refuse a bare date, because a query would read it as the whole day and this comparison would not.
  if (datatype.family === 'dateTime' && parseMoment(String(json)).second === undefined)
    throw badInput(`${quote(name)} is a dateTime, so ${quote(json)} needs a time of day.`);
  // Parse with the widest type of the family, because a bound may lie outside the property's own type.
  return (datatype.family === 'number' ? DECIMAL : datatype.family === 'string' ? STRING : datatype).parse(
    json,
    schema.zone,
  );
}
