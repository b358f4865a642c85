/** Stands between an executor and an application's resolver, which sees plain objects and a small context. */
import {
  defaultFieldResolver,
  getNamedType,
  getNullableType,
  GraphQLError,
  type GraphQLField,
  type GraphQLFieldResolver,
  type GraphQLFormattedError,
  type GraphQLNamedType,
  type GraphQLOutputType,
  type GraphQLResolveInfo,
  isLeafType,
  isListType,
  isUnionType,
} from 'graphql';
import { DONE, stoppable } from '../../iterators.js';
import type { ClassType } from '../../model/types.js';
import { findDocument } from '../documents/find-document.js';
import { type Context, latest } from '../execution/context.js';
import { DocumentSource, type Scope } from '../execution/scope.js';
import type { ResolverContext } from '../schema/schema-options.js';
import type { Types } from '../schema/types.js';
import { placeTimes } from './application-scalars.js';

/** The types of documents by name, each with its class. `Node` has none. */
type Classes = ReadonlyMap<string, ClassType | undefined>;
type Resolve = GraphQLFieldResolver<unknown, unknown>;

/** The scope of each field that has run, for the application's own objects below it. */
const scopes = new WeakMap<GraphQLResolveInfo['path'], Scope>();

/** The errors that `context.query` has given to resolvers. They are plain objects, and are already masked. */
const queryErrors = new WeakSet<GraphQLFormattedError>();

export function documentClasses({ schema, names }: Types): Classes {
  const named = [...schema.classes.values()].flatMap((type) =>
    ['', 'Interface'].map((suffix) => [names.type(type, suffix), type] as const),
  );
  return new Map<string, ClassType | undefined>([['Node', undefined], ...named]);
}

export function adaptField(types: Types, classes: Classes, field: GraphQLField<unknown, Context>): void {
  const { resolve, subscribe } = field as GraphQLField<unknown, unknown>;
  const result = getNamedType(field.type);
  const givesDocuments = [result, ...(isUnionType(result) ? result.getTypes() : [])].some(({ name }) =>
    classes.has(name),
  );
  field.extensions = { ...field.extensions, unprintable: true };
  field.resolve = async (source, args, context, info) => {
    const scope = await scopeOf(source, context, info);
    scopes.set(info.path, scope);
    const parent = source instanceof DocumentSource ? await plainValues(types, source) : source;
    const value = await call(
      resolve ?? defaultFieldResolver,
      parent,
      placeTimes(args, field.args, scope.view),
      forApplication(context, scope),
      info,
    );
    // The transaction takes one call at a time, and the resolver may not have waited for its own.
    await context.inner?.idle();
    checkLeaves(field.type, value, info);
    if (!givesDocuments) return value;
    const written = await (context.inner?.run(() => latest(context, scope)) ?? scope);
    return toDocuments(classes, result, written, value);
  };
  field.subscribe &&= async (source, args, context, info) => {
    const { scope, signal } = context;
    const placed = placeTimes(args, field.args, scope.view);
    return untilAborted(await call(subscribe!, source, placed, forApplication(context, scope), info), signal);
  };
}

function scopeOf(source: unknown, context: Context, info: GraphQLResolveInfo): Scope | Promise<Scope> {
  if (source instanceof DocumentSource) return source.__scope;
  for (let path = info.path.prev; path; path = path.prev) if (scopes.has(path)) return scopes.get(path)!;
  if (info.operation.operation !== 'subscription') return context.scope;
  return context.graph.read({ meter: context.newMeter() }).then(context.renew);
}

/** A link is its id, or null if the caller cannot read its target. What a role's schema lacks is left out. */
async function plainValues(
  { names, schema, role }: Types,
  source: DocumentSource,
): Promise<Record<string, unknown>> {
  const { id, __type: type, __doc: doc, __scope: scope } = source;
  const values: Record<string, unknown> = { id };
  for (const property of schema.classes.get(type.name)!.properties.values()) {
    const { name, many, target } = property;
    if (many && target) continue;
    const field = names.field(type, name);
    const value = target ? (doc.get(name) ?? null) : Reflect.get(source, field);
    const isHidden = value !== null && role?.isGuarded(property) && !(await scope.document(String(value)));
    if (!(value instanceof Error)) values[field] = isHidden ? null : value;
  }
  return values;
}

function forApplication(context: Context, scope: Scope): ResolverContext {
  const own: ResolverContext = {
    claims: context.caller.claims,
    signal: context.signal,
    async query<Data>(text: string, variables?: Record<string, unknown>) {
      const response = await context.query<Data>({ ...context, scope }, text, variables);
      for (const error of response.errors ?? []) queryErrors.add(error);
      return response;
    },
  };
  return { ...context.fromPlugins, ...own };
}

/**
 * Calls a resolver, and keeps two more kinds of error from being masked: a `GraphQLError` from the application's own
 * copy of graphql-js, and an error of `context.query`, or its whole list of errors, that the resolver throws again.
 */
async function call(resolve: Resolve, ...given: Parameters<Resolve>): Promise<unknown> {
  try {
    return await resolve(...given);
  } catch (error) {
    const [first] = [error].flat() as GraphQLFormattedError[];
    // The inner path and locations mean nothing in the client's query, so they are left behind.
    if (queryErrors.has(first)) throw new GraphQLError(first.message, { extensions: first.extensions });
    if (error instanceof GraphQLError || !(error instanceof Error) || error.name !== 'GraphQLError')
      throw error;
    throw new GraphQLError(error.message, { extensions: Reflect.get(error, 'extensions') });
  }
}

/** An executor would tell the client that the value does not fit its type, and show it. The fault is the server's. */
function checkLeaves(declared: GraphQLOutputType, value: unknown, info: GraphQLResolveInfo): void {
  const type = getNullableType(declared);
  if (value === null || value === undefined || value instanceof Error || value instanceof Promise) return;
  if (isListType(type) && Array.isArray(value))
    for (const item of value) checkLeaves(type.ofType, item, info);
  try {
    if (isLeafType(type)) type.serialize(value);
  } catch (cause) {
    throw new Error(`The resolver of ${info.parentType}.${info.fieldName} gave no valid ${type}.`, { cause });
  }
}

/** A resolver gives a document as its id, or as any object that has it. */
async function toDocuments(
  classes: Classes,
  type: GraphQLNamedType,
  scope: Scope,
  value: unknown,
): Promise<unknown> {
  if (value === null || value === undefined || value instanceof Error) return value;
  if (Array.isArray(value))
    return Promise.all(value.map(async (item) => toDocuments(classes, type, scope, await item)));
  const { id, __typename }: { id?: unknown; __typename?: string } =
    typeof value === 'object' ? value : { id: value };
  const isMixed = isUnionType(type) && type.getTypes().some(({ name }) => !classes.has(name));
  if (isMixed && !classes.has(__typename ?? '')) return value;
  if (typeof id !== 'string') throw new Error(`A resolver gave a ${type.name} with no "id".`);
  return findDocument(scope, id, classes.get(type.name));
}

/** A server that is closing waits for its subscriptions, and an application's own may never wake. */
function untilAborted(stream: unknown, signal: AbortSignal | undefined): unknown {
  if (!signal || typeof stream !== 'object' || stream === null || !(Symbol.asyncIterator in stream))
    return stream;
  const source = (stream as AsyncIterable<unknown>)[Symbol.asyncIterator]();
  let wake: ((step: IteratorResult<unknown>) => void) | undefined;
  signal.addEventListener('abort', () => wake?.(DONE));
  const next = (): Promise<IteratorResult<unknown>> =>
    new Promise((resolve, reject) => {
      wake = resolve;
      if (signal.aborted) resolve(DONE);
      else source.next().then(resolve, reject);
    });
  return stoppable(next, () => void source.return?.().catch(() => undefined));
}
