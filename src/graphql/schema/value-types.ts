import type { InputType, OutputType } from '@pothos/core';
import { comment } from '../../model/parse-schema.js';
import { scalarOf } from '../../model/sdl/scalars.js';
import { type EnumType, holdsIds, type Property } from '../../model/types.js';
import type { Value } from '../../values/datatype.js';
import { isJsonObject, parseJson, sendable } from '../../values/json.js';
import { splitLangString } from '../../values/text-types.js';
import { jsonScalar, scalar, type ScalarName } from './scalars.js';
import type { Enum, Pothos, Types } from './types.js';

const BUILT_IN = ['ID', 'String', 'Int', 'Float', 'Boolean'];

/** The name of the type of a value that is not an enum's. A link's is `ID`. */
export function scalarName(property: Property): string {
  return holdsIds(property) ? 'ID' : scalarOf(property.datatype);
}

function enumType(types: Types, type: EnumType): Enum<string> {
  const values = types.names
    .enumValues(type)
    .map(
      ([name, value]) =>
        [
          name,
          value,
          comment(type.valueDescriptions[value]) ?? `Stored as ${JSON.stringify(value)}.`,
          type.deprecations.get(value),
        ] as const,
    );
  return types.enum(types.names.type(type), type.description ?? `One of the values of ${type.name}.`, values);
}

function leafType(types: Types, property: Property): InputType<Pothos> & OutputType<Pothos> {
  if (property.enum) return enumType(types, property.enum);
  const name = scalarName(property);
  if (BUILT_IN.includes(name)) return name as 'String';
  return name === 'JSON' ? jsonScalar(types) : scalar(types, name as ScalarName);
}

const TAGGED = 'Text with a language tag.';
const TAG = 'A language tag, such as `en-gb`.';

/** The type of one of a property's values, where it is not a document. */
export function valueType(types: Types, property: Property): OutputType<Pothos> {
  if (property.datatype.family !== 'langString') return leafType(types, property);
  return types.object<{ value: string; language: string }>('LangString', TAGGED, (t) => ({
    value: t.exposeString('value', { description: 'The text.' }),
    language: t.exposeString('language', { description: TAG }),
  }));
}

export function valueInputType(types: Types, property: Property): InputType<Pothos> {
  if (property.datatype.family !== 'langString') return leafType(types, property);
  return types.input('LangStringInput', TAGGED, (t) => ({
    value: t.string({ required: true, description: 'The text.' }),
    language: t.string({ required: true, description: TAG }),
  }));
}

/** How a stored value becomes output, where it is not output as it is. */
export function outputConverter({ datatype: { family } }: Property): ((value: Value) => unknown) | undefined {
  if (family === 'json') return (value) => sendable(parseJson(String(value)));
  if (family !== 'langString') return undefined;
  return (value) => {
    const { text, language } = splitLangString(value);
    return { value: text, language };
  };
}

/** An input value as a document's JSON has it. */
export function inputToJson({ datatype }: Property, input: unknown): unknown {
  if (datatype.family !== 'langString' || !isJsonObject(input)) return input;
  return { '@value': input.value, '@lang': input.language };
}
