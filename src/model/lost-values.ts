/** Finds the stored values that a new schema would accept, but only by changing them. */
import { type Problem, quote } from '../errors.js';
import { canonicalDecimal } from '../values/decimal.js';
import { isJsonObject, ownValue } from '../values/json.js';
import { parseValue } from './parse-document.js';
import type { Schema } from './schema.js';
import { type Property, valuesIn } from './types.js';

/** Digits whose first characters matter, as in `007` or a phone number. */
const CODE = /^[-+]?0\d|^\+\d{7}/;

type Loss = Pick<Problem, 'field' | 'value' | 'message'>;

/** Gives the losses in one document, which must be valid under `after`. Only a new set or a new number can have any. */
export function lossFinder(before: Schema, after: Schema): (json: unknown) => Loss[] {
  const suspects = new Set<Property>();
  for (const { name, properties } of after.classes.values()) {
    for (const property of properties.values()) {
      const was = before.classes.get(name)?.properties.get(property.name);
      const { container, datatype, target } = property;
      if (!was || target?.subdocument) continue;
      const isRetyped = datatype.name !== was.datatype.name;
      if (
        container === 'set' ? isRetyped || was.container !== 'set' : isRetyped && datatype.family === 'number'
      )
        suspects.add(property);
    }
  }

  function lossesIn(json: unknown): Loss[] {
    if (!isJsonObject(json)) return [];
    return [...after.classNamed(String(json['@type'])).properties.values()].flatMap((property) => {
      if (!suspects.has(property) && !property.target?.subdocument) return [];
      const given = [ownValue(json, property.name) ?? []].flat(Infinity).filter((value) => value !== null);
      return property.target?.subdocument ? given.flatMap(lossesIn) : lossOf(after, property, given);
    });
  }
  return suspects.size > 0 ? lossesIn : () => [];
}

function lossOf(schema: Schema, property: Property, given: readonly unknown[]): Loss[] {
  const { name: field, container, datatype } = property;
  for (const value of datatype.family === 'number' ? given : []) {
    const [text, kept] = [String(value), datatype.parse(value, schema.zone)];
    if (CODE.test(text) || canonicalDecimal(text) !== canonicalDecimal(String(kept)))
      return [{ field, value, message: `${quote(value)} would become ${kept}.` }];
  }
  const hasRepeats =
    container === 'set' && valuesIn(parseValue(schema, property, given)).length < given.length;
  return hasRepeats ? [{ field, value: given, message: 'A set would lose its repeated values.' }] : [];
}
