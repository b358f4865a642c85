import { getNullableType, type GraphQLInputType, isInputObjectType, isListType } from 'graphql';
import type { Loose } from '../schema/types.js';

/** An argument, or a field of an input object. */
export interface Typed {
  readonly name: string;
  readonly type: GraphQLInputType;
}

/** A copy of some arguments, with each `DateTime` in them replaced. */
export function mapTimes(values: Loose, fields: readonly Typed[], replace: (text: string) => string): Loose {
  function within(value: unknown, declared: GraphQLInputType): unknown {
    const type = getNullableType(declared);
    if (value === null || value === undefined) return value;
    if (isListType(type)) return (value as unknown[]).map((item) => within(item, type.ofType));
    if (isInputObjectType(type)) return mapTimes(value as Loose, Object.values(type.getFields()), replace);
    return type.name === 'DateTime' ? replace(String(value)) : value;
  }
  const given = fields.filter(({ name }) => Object.hasOwn(values, name));
  const entries = given.map(({ name, type }) => [name, within(values[name], type)]);

  return Object.fromEntries(entries);
}
