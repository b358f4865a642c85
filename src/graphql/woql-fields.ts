import type { ObjectRef } from '@pothos/core';
import type { GraphQLResolveInfo } from 'graphql';
import { PathWalker } from '../engine/joins/path-walker.js';
import { inBatches } from '../engine/joins/probe.js';
import { Subjects } from '../engine/joins/subjects.js';
import { badInput } from '../errors.js';
import type { Doc } from '../graph/document.js';
import { collect, count, mapBatches, type Stream } from '../graph/streams.js';
import type { SliceOptions } from '../graph/triple-slice.js';
import { resolveId } from '../model/ids.js';
import { StoreFilter } from '../quad-filter/filter-store.js';
import { parseFilter } from '../quad-filter/parse-filter.js';
import { numberKey } from '../values/decimal.js';
import { isJsonObject } from '../values/json.js';
import { compareKeys } from '../values/range.js';
import { node, termKey } from '../values/term.js';
import { parseRequest } from '../woql/envelope.js';
import { parsePath } from '../woql/parse-path.js';
import { readWoql, type WoqlOptions, type WoqlResult, writeWoql } from '../woql/run.js';
import { asOfArg } from './as-of.js';
import { explain } from './connections.js';
import type { Context } from './context.js';
import { nodeInterface } from './documents.js';
import { Connection, connectionFields, forwardArgs, type PageArgs } from './paging.js';
import { jsonScalar } from './scalars.js';
import type { Scope } from './scope.js';
import type { DocumentSource } from './sources.js';
import { type KeyedQuad, tripleConnection, tripleConnectionType } from './triples.js';
import type { Pothos, Types } from './types.js';

const QUERY = 'The query, as WOQL JSON or as a string of it.';
const FILES = 'The CSV that `Get` reads, as `{"name.csv": "text"}`.';

/** The fields that take the other query languages. */
export function addWoqlFields(types: Types): void {
  const { builder } = types;
  const json = jsonScalar(types);
  builder.queryFields((t) => ({
    woql: t.field({
      type: resultType(types),
      description: 'Runs a WOQL query that does not write: joins with cycles, paths, rules and arithmetic.',
      args: {
        query: t.arg({ type: json, required: true, description: QUERY }),
        files: t.arg({ type: json, description: FILES }),
        ...asOfArg(types, t.arg),
      },
      resolve: async (_root, args, context, info) => {
        const { snapshot } = await context.scope.at(args.asOf);
        return explained(context, info, await readWoql(snapshot, ...readArguments(args)));
      },
    }),
    path: t.field({
      type: types.object<Connection<DocumentSource>>(
        'NodeConnection',
        'A page of documents of any class.',
        (t) => connectionFields(types, t, nodeInterface(types), 'NodeEdge'),
      ),
      description: 'The documents that a path pattern reaches, once each and nearest first.',
      args: {
        from: t.arg.id({ required: true, description: 'The id or IRI to start at.' }),
        pattern: t.arg.string({
          required: true,
          description:
            'Such as `parent+` or `<members,parent*`. `<` goes backwards, `,` is "then" and `|` is "or".',
        }),
        ...forwardArgs(t.arg),
        ...asOfArg(types, t.arg),
      },
      resolve: async (_root, args, context, info) => {
        explain(context, info, () => `path(${args.from}, ${args.pattern})`);
        return pathConnection(await context.scope.at(args.asOf), args);
      },
    }),
    quads: t.field({
      type: tripleConnectionType(types),
      description: 'The triples that match a quad filter expression.',
      args: {
        filter: t.arg.string({
          required: true,
          description: '`subject; predicate; object`, such as `; :name; /^A/`. The prefix `:` is the schema.',
        }),
        ...forwardArgs(t.arg),
        ...asOfArg(types, t.arg),
      },
      resolve: async (_root, args, context, info) => {
        const { snapshot } = await context.scope.at(args.asOf);
        const filter = new StoreFilter(snapshot, parseFilter(args.filter));
        explain(context, info, () => filter.describe());
        const open = (options: SliceOptions): Stream<KeyedQuad> =>
          mapBatches(filter.triples(options), (triples) =>
            triples.map((triple) => ({ ...triple, graph: 'instance' })),
          );
        return tripleConnection(snapshot.schema, `quads ${args.filter}`, open, args);
      },
    }),
  }));
  builder.mutationField('woql', (t) =>
    t.field({
      type: resultType(types),
      description: 'Runs any WOQL query. Its writes are part of the one commit that the request makes.',
      args: {
        query: t.arg({ type: json, required: true, description: QUERY }),
        files: t.arg({ type: json, description: FILES }),
      },
      resolve: async (_root, args, context, info) =>
        explained(context, info, await writeWoql(context.transaction!, ...readArguments(args))),
    }),
  );
}

function resultType(types: Types): ObjectRef<Pothos, WoqlResult> {
  return types.object<WoqlResult>(
    'WoqlResult',
    'The solutions of a WOQL query, and what it changed.',
    (t) => ({
      variables: t.exposeStringList('variables', { description: 'The names of the variables.' }),
      bindings: t.field({
        type: [jsonScalar(types)],
        description:
          'One object for each solution. A node is its id, and a literal is `{"@type", "@value"}`.',
        resolve: ({ bindings }) => bindings,
      }),
      inserts: t.exposeInt('inserts', { description: 'How many triples it added.' }),
      deletes: t.exposeInt('deletes', { description: 'How many triples it removed.' }),
    }),
  );
}

function explained(context: Context, info: GraphQLResolveInfo, result: WoqlResult): WoqlResult {
  explain(context, info, () => result.plan);
  return result;
}

/** GraphQL has no way to write `"@type"` as a key, so a query that is not in a variable comes as a string. */
function readArguments({ query, files }: { query?: unknown; files?: unknown }): [unknown, WoqlOptions] {
  const given = files ?? {};
  if (!isJsonObject(given) || !Object.values(given).every((file) => typeof file === 'string')) {
    throw badInput('"files" must be an object whose values are strings of CSV.');
  }
  return [
    typeof query === 'string' ? parseRequest(query).query : query,
    { files: given as Record<string, string> },
  ];
}

function pathConnection(
  scope: Scope,
  args: PageArgs & { from: string; pattern: string },
): Connection<DocumentSource> {
  const { snapshot } = scope;
  const start = node(resolveId(snapshot.schema, undefined, args.from));
  const walker = new PathWalker(snapshot, parsePath(snapshot.schema, args.pattern));

  /** By the number of steps, and then by id. Only the documents that pass are fetched. */
  async function* reached(
    passes: (key: string) => boolean,
    wanted = 1024,
  ): Stream<{ key: string[]; doc: Doc }> {
    let steps = 0;
    for await (const ends of walker.ends(start)) {
      const lead = numberKey(steps++);
      const level = ends
        .map((term) => ({ term, key: `${lead} ${termKey(term)}` }))
        .filter(({ key }) => passes(key))
        .sort((a, b) => compareKeys(a.key, b.key));
      for await (const rows of inBatches(level, wanted)) {
        const docs = await Subjects.of(snapshot).resolve(rows.map(({ term }) => term));
        yield rows.flatMap(({ key }, i) => (docs[i] ? { key: [key], doc: docs[i] as Doc } : []));
      }
    }
  }
  return new Connection(
    {
      signature: `path ${start.id} ${args.pattern}`,
      // It is read backwards only to ask whether anything comes before a cursor.
      read: ({ limit, backward, from }) =>
        collect(
          reached((key) => !from || (backward ? key < from[0] : key > from[0]), limit),
          limit,
        ),
      nodes: (rows) => rows.map(({ doc }) => scope.source(doc)),
      count: () => count(reached(() => true)),
    },
    args,
  ) as Connection<DocumentSource>;
}
