import { PathWalker } from '../../engine/joins/path-walker.js';
import { inBatches } from '../../engine/search/probe.js';
import { Subjects } from '../../engine/joins/subjects.js';
import { Doc } from '../../graph/format/document.js';
import { collect, count, type Stream } from '../../graph/read/streams.js';
import { resolveId } from '../../model/ids.js';
import { numberKey } from '../../values/decimal.js';
import { compareKeys } from '../../order-keys/range.js';
import { node, type Term, termKey } from '../../values/term.js';
import { parsePath } from '../../woql/parse-path.js';
import { asOfArg } from '../history/as-of.js';
import { plainId } from '../ids/versioned-ids.js';
import { Connection, connectionFields, forwardArgs, type PageArgs } from '../paging/connection.js';
import type { DocumentSource, Scope } from '../execution/scope.js';
import { documentMeant, noSuchDocument } from './bare-keys.js';
import { nodeInterface } from './document-type.js';
import type { Types } from '../schema/types.js';
import { scopeFor, viewArgs } from '../time/valid.js';

export function addPathField(types: Types): void {
  types.builder.queryField('path', (t) =>
    t.field({
      type: types.object<Connection<DocumentSource>>(
        'NodeConnection',
        'A page of documents of any class.',
        (t) => connectionFields(types, t, nodeInterface(types), 'NodeEdge'),
      ),
      description: 'The documents that a path pattern reaches, once each and nearest first.',
      args: {
        from: t.arg.id({
          required: true,
          description: 'The id or IRI to start at, or a key that only one document has.',
        }),
        pattern: t.arg.string({
          required: true,
          description:
            'Such as `parent+` or `<members,parent*`. `<` goes backwards, `,` is "then" and `|` is "or".',
        }),
        ...forwardArgs(t.arg),
        ...asOfArg(types, t.arg),
        ...viewArgs(types, t.arg),
      },
      resolve: async (_root, args, context, info) => {
        context.explanation?.setPlan(info, () => `path(${args.from}, ${args.pattern})`);
        return pathConnection(await scopeFor(context.scope, args), args);
      },
    }),
  );
}

async function pathConnection(
  scope: Scope,
  args: PageArgs & { from: string; pattern: string },
): Promise<Connection<DocumentSource>> {
  const snapshot = scope.view.unrestricted();
  const walker = new PathWalker(snapshot, parsePath(snapshot.schema, args.pattern), scope.view.dayShift);
  const origin = await documentMeant(scope, undefined, plainId(args.from));
  const start = node(origin?.id ?? resolveId(snapshot.schema, undefined, plainId(args.from)));

  /** A path neither ends at a document that the view hides, nor passes through one. */
  async function visible(terms: readonly Term[]): Promise<Term[]> {
    const refs = await Subjects.of(snapshot).resolve(terms);
    return terms.filter((_, i) => !(refs[i] instanceof Doc) || scope.view.shows(refs[i]));
  }

  /** By the number of steps, and then by id. Only the documents that pass are fetched. */
  async function* reached(
    passes: (key: string) => boolean,
    wanted = 1024,
  ): Stream<{ key: string[]; doc: Doc }> {
    let steps = 0;
    for await (const ends of walker.ends(start, scope.view.valid && visible)) {
      const lead = numberKey(steps++);
      const level = ends
        .map((term) => ({ term, key: `${lead} ${termKey(term)}` }))
        .filter(({ key }) => passes(key))
        .sort((a, b) => compareKeys(a.key, b.key));
      for await (const rows of inBatches(level, wanted)) {
        const docs = await Subjects.of(snapshot).resolve(rows.map(({ term }) => term));
        yield rows.flatMap(({ key }, i) => {
          const doc = docs[i];
          return doc instanceof Doc ? { key: [key], doc } : [];
        });
      }
    }
  }
  // A path may also start at a node that is no document, such as a foreign id, if it leads somewhere from there.
  if (!origin) {
    const [first] = await collect(
      reached(() => true, 1),
      1,
    );
    if (!first) throw noSuchDocument('from', args.from);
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
      async nodes(rows) {
        const found = rows.map(({ doc }) => doc);
        // A path has the names of its commit, but fields have today's.
        const isRenamed = scope.view.catalog !== snapshot.catalog;
        return (isRenamed ? await scope.documents(found.map(({ id }) => id)) : found).map((doc) =>
          scope.source(doc),
        );
      },
      count: () => count(reached(() => true)),
    },
    args,
  );
}
