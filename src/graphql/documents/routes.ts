import { PathWalker } from '../../engine/joins/path-walker.js';
import { findRoute, type Route } from '../../engine/joins/route.js';
import { entityOf, hasPeriods, isPeriodId } from '../../model/periods.js';
import { node, type Term } from '../../values/term.js';
import { parsePath } from '../../woql/parse-path.js';
import type { Scope } from '../execution/scope.js';
import { asOfArg } from '../history/as-of.js';
import { plainId } from '../ids/versioned-ids.js';
import type { Types } from '../schema/types.js';
import { timeSpanType } from '../time/time-span.js';
import { scopeFor, viewArgs } from '../time/valid.js';
import { documentMeant, noSuchDocument } from './bare-keys.js';
import { nodeInterface } from './document-type.js';

/** The documents that a route may start or end at. An entity stands for all of its periods. */
async function endsOf(scope: Scope, argument: string, id: string): Promise<Term[]> {
  const doc = await documentMeant(scope, undefined, plainId(id));
  if (!doc) throw noSuchDocument(argument, id);
  const isEntity = hasPeriods(doc.type) && !isPeriodId(plainId(id));
  return (isEntity ? await scope.periodsOf(entityOf(doc.id)) : [doc]).map((each) => node(each.id));
}

export function addRouteField(types: Types): void {
  const { names } = types;
  const type = types.object<Route & { scope: Scope }>(
    names.builtIn('type', 'PathRoute'),
    'One way from a document to another.',
    (t) => ({
      nodes: t.field({
        type: [nodeInterface(types)],
        description: 'The documents that it passes, in order, with both of its ends.',
        // A pattern has the names of its commit, but fields have today's, so the documents are read through the scope.
        resolve: async ({ docs, scope }) =>
          (await scope.documents(docs.map(({ id }) => id))).map((doc) => scope.source(doc)),
      }),
      held: t.field({
        type: timeSpanType(types),
        nullable: true,
        description:
          'The time that all of its documents with spans have in common, or null if there is none.',
        resolve: ({ held, scope }) => held && { span: held, scope },
      }),
    }),
  );
  types.builder.queryField(names.builtIn('query', 'route'), (t) =>
    t.field({
      type,
      nullable: true,
      description: 'A route with the fewest edges that a path pattern allows, or null if there is none.',
      args: {
        from: t.arg.id({
          required: true,
          description: 'The id to start at, or a key that only one document has.',
        }),
        to: t.arg.id({ required: true, description: 'The same for the document to reach.' }),
        pattern: t.arg.string({ required: true, description: 'As in `path`.' }),
        simultaneous: t.arg.boolean({
          description: 'Only a route whose documents have some time in common.',
        }),
        ...asOfArg(types, t.arg),
        ...viewArgs(types, t.arg),
      },
      resolve: async (_root, args, context, info) => {
        context.explanation?.setPlan(info, () => `route(${args.from}, ${args.pattern}, ${args.to})`);
        const scope = await scopeFor(context.scope, args);
        const snapshot = scope.view.unrestricted();
        const walker = new PathWalker(
          snapshot,
          parsePath(snapshot.schema, args.pattern),
          scope.view.dayShift,
        );
        const [from, to] = [await endsOf(scope, 'from', args.from), await endsOf(scope, 'to', args.to)];
        const route = await findRoute(scope.view, walker, [from, to], args.simultaneous === true);
        return route && { ...route, scope };
      },
    }),
  );
}
