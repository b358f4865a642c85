/** The GraphQL schemas that have been built: one for each role, set of options and version of the document schema. */
import type { GraphQLSchema } from 'graphql';
import { LRUCache } from 'lru-cache';
import { resized } from '../../memory.js';
import type { Schema } from '../../model/schema.js';
import type { RoleOptions } from './schema-options.js';
import type { Built } from './types.js';

interface Entry {
  readonly options: RoleOptions;
  /** Finds the schema for as long as anything uses it, such as a subscription, so that none is in memory twice. */
  readonly schema: WeakRef<GraphQLSchema>;
  /** Holds the schema while it is among those that were used last. */
  kept?: Built;
}

/** The entries go with their document schema, as when a store is closed. */
const entries = new WeakMap<Schema, Entry[]>();
const builds = new WeakMap<GraphQLSchema, Built>();

/** Decides which entries hold their schemas. It holds none itself. */
const newCache = (maxSize: number): LRUCache<Entry['schema'], WeakRef<Entry>> =>
  new LRUCache({ maxSize, dispose: (entry) => void delete entry.deref()?.kept });

/** A large schema takes seconds to build, so those of the past have a cache of their own and cannot displace today's. */
const CACHES = {
  // No request can be answered without one of these, so they may fill most of the heap before one has to go.
  present: resized('heap', (heap) => newCache(Math.floor(heap * 0.75))),
  past: resized('pastSchemas', newCache),
};

export type Tense = keyof typeof CACHES;

const areSame = (a: object, b: object): boolean =>
  a === b || Object.keys({ ...a, ...b }).every((name) => Reflect.get(a, name) === Reflect.get(b, name));

export function cachedSchema(schema: Schema, options: RoleOptions, tense: Tense, build: () => Built): Built {
  const cache = CACHES[tense]();
  let entry = entries.get(schema)?.find((each) => areSame(each.options, options));
  if (entry?.kept && cache.get(entry.schema)) return entry.kept;
  const alive = entry?.schema.deref();
  // Building takes three times the memory that the result keeps, so a cache that is full makes room first.
  if (!alive && cache.calculatedSize === cache.maxSize) cache.pop();
  const built = alive ? builds.get(alive)! : build();
  if (!entry || !alive) {
    entry = { options, schema: new WeakRef(built.schema) };
    builds.set(built.schema, built);
    entries.set(schema, [...(entries.get(schema) ?? []).filter((each) => each.schema.deref()), entry]);
  }
  for (const other of Object.values(CACHES)) other().delete(entry.schema);
  // The latest schema is kept even if it is larger than the cache.
  cache.set(entry.schema, new WeakRef(entry), { size: Math.min(built.bytes, cache.maxSize) });
  entry.kept = built;
  return built;
}
