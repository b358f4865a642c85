import { mapBatches, type Stream } from '../../graph/read/streams.js';
import type { SliceOptions } from '../../graph/triples/triple-slice.js';
import { lazy } from '../../lazy.js';
import { asOfArg } from '../history/as-of.js';
import { forwardArgs } from '../paging/connection.js';
import { type KeyedQuad, tripleConnection, tripleConnectionType } from './triples.js';
import type { Types } from '../schema/types.js';

const loadFilters = lazy(() =>
  Promise.all([import('../../quad-filter/filter-store.js'), import('../../quad-filter/parse-filter.js')]),
);

export function addQuadsField(types: Types): void {
  types.builder.queryField('quads', (t) =>
    t.field({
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
        const { view } = await context.scope.at(args.asOf);
        const snapshot = view.traced(context.explanation?.stepOf(info)).unrestricted();
        const [{ StoreFilter }, { parseFilter }] = await loadFilters();
        const filter = new StoreFilter(snapshot, parseFilter(args.filter));
        context.explanation?.setPlan(info, () => filter.describe());
        const open = (options: SliceOptions): Stream<KeyedQuad> =>
          mapBatches(filter.triples(options), (triples) =>
            triples.map((triple) => ({ ...triple, graph: 'instance' })),
          );
        return tripleConnection(snapshot.schema, `quads ${args.filter}`, open, args);
      },
    }),
  );
}
