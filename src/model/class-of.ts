import { badInput, didYouMean, quote } from '../errors.js';
import type { JsonObject } from '../values/json.js';
import { expectText } from '../values/text-types.js';
import type { Schema } from './schema.js';
import { type ClassType, isA, type Property } from './types.js';

/** The property that a document's key names, by its short name or its IRI. */
export function propertyOf(schema: Schema, type: ClassType, name: string): Property | undefined {
  return type.properties.get(name) ?? type.properties.get(schema.context.nameOf(name));
}

/** Like `propertyOf`, for a name that a schema gives. Throws if there is no such property. */
export function propertyNamed(schema: Schema, type: ClassType, written: unknown): Property {
  const property = typeof written === 'string' && propertyOf(schema, type, written);
  if (property) return property;
  throw badInput(
    `There is no property ${quote(written)}.${didYouMean(String(written), type.properties.keys())}`,
  );
}

/** A document's class: its `@type`, or the expected class, or else the only one that its properties fit. */
export function classOf(schema: Schema, json: JsonObject, expected: ClassType | undefined): ClassType {
  const written = json['@type'];
  if (written === undefined || written === null)
    return expected && !expected.abstract ? expected : inferClass(schema, json, expected);
  const type = schema.classNamed(expectText(written, '@type'));
  if (expected && !isA(type, expected)) throw badInput(`A ${type.name} is not a ${expected.name}.`);
  if (type.abstract) throw abstractClass(type);
  return type;
}

function inferClass(schema: Schema, json: JsonObject, within: ClassType | undefined): ClassType {
  const names = Object.keys(json).filter((name) => !name.startsWith('@') && (json[name] ?? null) !== null);
  const fits = (type: ClassType): boolean => {
    const given = names.map((name) => propertyOf(schema, type, name));
    return (
      given.every(Boolean) &&
      [...type.properties.values()].every(
        (each) => each.min === 0 || each.default !== undefined || given.includes(each),
      )
    );
  };
  const candidates =
    within?.concrete ?? [...schema.classes.values()].filter((type) => !type.abstract && !type.subdocument);
  const fitting = names.length === 0 ? [] : candidates.filter(fits);
  if (fitting.length === 1) return fitting[0];
  if (within) throw abstractClass(within);
  const why = fitting.length === 0 ? 'no class' : `${listed(fitting)} alike`;
  throw badInput(
    `The document has no "@type", and its properties fit ${why}. Add one, or name the class to import into.`,
  );
}

const listed = (types: readonly ClassType[]): string => types.map(({ name }) => name).join(', ');

function abstractClass({ name, concrete }: ClassType): Error {
  return badInput(`${name} is abstract. Set "@type" to one of: ${listed(concrete)}.`);
}
