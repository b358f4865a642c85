/** `@metadata.default` gives the value that a property takes when a document is written without it. */
import { badInput, didYouMean, MeanwhileError, quote } from '../errors.js';
import { isJsonObject } from '../values/json.js';
import { parseValue } from './parse-document.js';
import type { Schema } from './schema.js';
import type { ClassType, Property } from './types.js';

/** Gives a class's properties their defaults. A subclass inherits each default, unless it declares another. */
export function readDefaults(schema: Schema, type: ClassType): void {
  for (const { metadata } of [...type.ancestors.toReversed(), type]) {
    const { default: defaults = {} } = metadata;
    if (!isJsonObject(defaults))
      throw badInput(
        `"default" is ${quote(defaults)}. It must give values to properties, as in {"tier": "basic"}.`,
      );
    for (const [name, value] of Object.entries(defaults)) {
      const property = type.properties.get(schema.context.nameOf(name));
      if (!property)
        throw badInput(
          `"default": there is no property ${quote(name)}.${didYouMean(name, type.properties.keys())}`,
        );
      try {
        checkDefault(schema, type, property, value);
      } catch (error) {
        throw error instanceof MeanwhileError ? badInput(`"default.${name}": ${error.message}`) : error;
      }
      Object.assign(property, { default: value });
    }
  }
}

function checkDefault(schema: Schema, type: ClassType, property: Property, value: unknown): void {
  if (value === null) throw badInput('A default cannot be null. Leave it out.');
  if (property.target?.subdocument)
    throw badInput("A subdocument cannot have a default. Give defaults to the subdocument's own properties.");
  if (type.oneOf.some((group) => group.includes(property.name)))
    throw badInput('A document chooses one of several properties here, so none of them can have a default.');
  parseValue(schema, property, value);
}
