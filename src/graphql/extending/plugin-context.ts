/**
 * Plugins that wrap resolvers, as those for tracing do, recognise a request by the identity of its context. So the
 * executor is given the plugins' own context object, and the schema's resolvers find the pipeline's context on it.
 */
import { type GraphQLFieldResolver, type GraphQLSchema, isIntrospectionType, isObjectType } from 'graphql';
import type { Context } from '../execution/context.js';

const OWN = Symbol('pipeline context');

type Resolve = GraphQLFieldResolver<unknown, object>;

/** The context to execute with. A resolver's inner query has a copy, because the request goes on beside it. */
export function executorContext(context: Context): object {
  const { fromPlugins, depth } = context;
  if (!fromPlugins) return context;
  return Object.assign(depth === 0 ? fromPlugins : { ...fromPlugins }, { [OWN]: context });
}

const ownContext = (given: object): object => Reflect.get(given, OWN) ?? given;

const withOwnContext =
  (resolve: Resolve): Resolve =>
  (source, args, context, info) =>
    resolve(source, args, ownContext(context), info);

const adapted = new WeakSet<GraphQLSchema>();

/** Changes a schema in place, so that its resolvers take either context. Call it before any plugin sees the schema. */
export function acceptPluginContext(schema: GraphQLSchema): void {
  if (adapted.has(schema)) return;
  adapted.add(schema);
  for (const type of Object.values(schema.getTypeMap())) {
    if (!isObjectType(type) || isIntrospectionType(type)) continue;
    const { isTypeOf } = type;
    if (isTypeOf) type.isTypeOf = (value, context, info) => isTypeOf(value, ownContext(context), info);
    for (const field of Object.values(type.getFields())) {
      field.resolve &&= withOwnContext(field.resolve);
      field.subscribe &&= withOwnContext(field.subscribe);
    }
  }
}
