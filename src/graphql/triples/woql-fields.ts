import type { ArgBuilder, ObjectRef } from '@pothos/core';
import type { GraphQLResolveInfo } from 'graphql';
import { badInput } from '../../errors.js';
import { lazy } from '../../lazy.js';
import { isJsonObject } from '../../values/json.js';
import { parseRequest } from '../../woql/envelope.js';
import type { WoqlOptions } from '../../woql/environment.js';
import type { WoqlResult } from '../../woql/run.js';
import { asOfArg } from '../history/as-of.js';
import type { Context } from '../execution/context.js';
import { jsonScalar } from '../schema/scalars.js';
import type { Pothos, Types } from '../schema/types.js';

const loadWoql = lazy(() => import('../../woql/run.js'));

export function addWoqlFields(types: Types): void {
  const { builder } = types;
  const json = jsonScalar(types);
  const woqlArgs = (arg: ArgBuilder<Pothos>) => ({
    query: arg({ type: json, required: true, description: 'The query, as WOQL JSON or as a string of it.' }),
    files: arg({ type: json, description: 'The CSV that `Get` reads, as `{"name.csv": "text"}`.' }),
  });
  builder.queryField('woql', (t) =>
    t.field({
      type: resultType(types),
      description: 'Runs a WOQL query that does not write: joins with cycles, paths, rules and arithmetic.',
      args: { ...woqlArgs(t.arg), ...asOfArg(types, t.arg) },
      resolve: async (_root, args, context, info) => {
        const { view } = await context.scope.at(args.asOf);
        const snapshot = view.traced(context.explanation?.stepOf(info)).unrestricted();
        const { readWoql } = await loadWoql();
        return explained(context, info, await readWoql(snapshot, ...readArguments(args)));
      },
    }),
  );
  builder.mutationField('woql', (t) =>
    t.field({
      type: resultType(types),
      description: 'Runs any WOQL query. Its writes are part of the one commit that the request makes.',
      args: woqlArgs(t.arg),
      resolve: async (_root, args, context, info) => {
        const { writeWoql } = await loadWoql();
        return explained(context, info, await writeWoql(context.transaction!, ...readArguments(args)));
      },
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
  context.explanation?.setPlan(info, () => result.plan);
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
