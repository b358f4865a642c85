/** The built-in scalars, as an application's own fields use them. */
import {
  type DocumentNode,
  GraphQLScalarType,
  GraphQLSchema,
  isScalarType,
  isTypeDefinitionNode,
  visit,
} from 'graphql';
import type { View } from '../../engine/view.js';
import { formatInstant } from '../../time/iso.js';
import { isScalarName, scalarConfig } from '../schema/scalars.js';
import type { Loose } from '../schema/types.js';
import { readInstant } from '../../engine/clock.js';
import { mapTimes, type Typed } from '../time/map-times.js';

/**
 * A generated schema has only the scalars that its fields need. This adds those that `typeDefs` use and do not declare.
 * For a role's schema, `whole` is the admin's.
 */
export function withScalarsOf(
  typeDefs: DocumentNode,
  schema: GraphQLSchema,
  whole?: GraphQLSchema,
): GraphQLSchema {
  const used = new Set<string>();
  visit(typeDefs, { NamedType: ({ name }) => void used.add(name.value) });
  for (const { name } of typeDefs.definitions.filter(isTypeDefinitionNode)) used.delete(name.value);
  const added = [...used]
    .filter((name) => !schema.getType(name))
    .map((name) =>
      isScalarName(name) ? new GraphQLScalarType({ name, ...scalarConfig(name) }) : whole?.getType(name),
    )
    .filter(isScalarType);
  if (added.length === 0) return schema;
  const config = schema.toConfig();
  return new GraphQLSchema({ ...config, types: [...config.types, ...added] });
}

/** Gives each `DateTime` among some arguments in UTC, since a resolver knows neither the store's zone nor the request's `now`. */
export function placeTimes(values: Loose, fields: readonly Typed[], view: View): Loose {
  return mapTimes(values, fields, (text) => formatInstant(readInstant(text, view)));
}
