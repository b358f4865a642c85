import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Store } from '../../../src/store.js';
import { data } from '../../support/api.js';
import { DRIVERS } from '../../support/drivers.js';
import { ALL_RELATIONS, naiveHolds } from '../../support/naive-time.js';
import { commit, openGraph } from '../../support/stores.js';
import { Naive, spanOf } from '../naive.js';
import { orderBy, relation, SCHEMA, where, world } from '../random-world.js';

const SEED = fc.readConfigureGlobal().seed;

function pageQuery(field) {
  const type = field === 'runs' ? 'Run' : 'Item';
  return `query ($where: ${type}Where, $orderBy: [${type}OrderBy!], $first: Int, $after: String, $last: Int, $before: String, $asOf: AsOf) {
    page: ${field}(where: $where, orderBy: $orderBy, first: $first, after: $after, last: $last, before: $before, asOf: $asOf) {
      nodes { id: documentId }
      totalCount
      pageInfo { hasNextPage hasPreviousPage startCursor endCursor }
    }
  }`;
}

/** Follows the cursors from one end to the other, and checks what each page says of the rest. */
async function walk(store, field, variables, size, backward, total) {
  const ids = [];
  for (let cursor = null; ;) {
    const paging = backward
      ? { first: null, after: null, last: size, before: cursor }
      : { first: size, after: cursor, last: null, before: null };
    const { nodes, totalCount, pageInfo } = (await data(store, pageQuery(field), { ...variables, ...paging }))
      .page;
    const [behind, ahead] = backward
      ? [pageInfo.hasNextPage, pageInfo.hasPreviousPage]
      : [pageInfo.hasPreviousPage, pageInfo.hasNextPage];
    expect({ totalCount, behind }).toEqual({ totalCount: total, behind: ids.length > 0 });
    ids[backward ? 'unshift' : 'push'](...nodes.map(({ id }) => id));
    if (!ahead || ids.length > total) return ids;
    expect(nodes).toHaveLength(size);
    cursor = backward ? pageInfo.startCursor : pageInfo.endCursor;
  }
}

const field = fc.constantFrom('items', 'runs');
const size = fc.constantFrom(3, 7, 20, 200);

describe.each(DRIVERS)('on $name', ({ name, available, newLocation }) => {
  const runs = name === 'RocksDB' ? 150 : 25;

  /** A store whose first commit holds one random world, and whose second turns that into another. */
  async function twoWorlds(seed) {
    const [past, present] = fc.sample(world, { seed, numRuns: 2 });
    const graph = await openGraph(await newLocation());
    await commit(graph, { schema: SCHEMA, put: past });
    await commit(graph, { put: present, remove: past.slice(present.length).map((doc) => doc['@id']) });
    return { store: new Store(graph), naive: { 1: new Naive(past), 2: new Naive(present) } };
  }

  test.skipIf(!available).each([0, 1, 2])('pages agree with a naive evaluator in world %i', async (n) => {
    const { store, naive } = await twoWorlds(SEED * 10 + n);
    const property = fc.asyncProperty(
      field,
      where,
      orderBy,
      size,
      fc.boolean(),
      fc.constantFrom(2, 2, 1),
      async (field, where, orderBy, size, backward, commit) => {
        const expected = naive[commit].ids(field, where, orderBy);
        expect(
          await walk(store, field, { where, orderBy, asOf: { commit } }, size, backward, expected.length),
        ).toEqual(expected);
      },
    );
    await fc.assert(property, { numRuns: runs, seed: SEED + n });
  });

  test.skipIf(!available)(
    'each relation agrees, in the default order, with more documents than a probe reads',
    async () => {
      const worlds = fc.sample(world, { seed: SEED, numRuns: 40 });
      const items = worlds.flat().filter((doc) => doc['@type'] !== 'Owner');
      const documents = [
        ...worlds[0].slice(0, 4),
        ...items.map((doc, i) => ({ ...doc, '@id': `item/${i}` })),
      ];
      const graph = await openGraph(await newLocation());
      await commit(graph, { schema: SCHEMA, put: documents });
      const [store, naive] = [new Store(graph), new Naive(documents)];
      const property = fc.asyncProperty(field, relation, fc.boolean(), async (field, when, backward) => {
        const expected = naive.ids(field, { when });
        expect(
          await walk(
            store,
            field,
            { where: { when }, orderBy: null, asOf: null },
            300,
            backward,
            expected.length,
          ),
        ).toEqual(expected);
      });
      await fc.assert(property, { numRuns: runs });
    },
  );

  test.skipIf(!available)('the resolvers under `when` read left to right', async () => {
    const { store, naive } = await twoWorlds(SEED);
    const relations = ALL_RELATIONS.map((each) => `${each} { items(first: 1000) { nodes { id } } }`).join(
      ' ',
    );
    const { runs: found } = await data(store, `{ runs(first: 8) { nodes { id when { ${relations} } } } }`);
    expect(found.nodes.length).toBeGreaterThan(0);
    for (const { id, when } of found.nodes) {
      const span = spanOf(naive[2].byId.get(id));
      for (const each of ALL_RELATIONS) {
        const expected = naive[2]
          .ids('items', {})
          .filter((other) => naiveHolds(span, each, spanOf(naive[2].byId.get(other))));
        expect(
          when[each].items.nodes.map((node) => node.id),
          `${id} ${each}`,
        ).toEqual(expected);
      }
    }
  });
});
