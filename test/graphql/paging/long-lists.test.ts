import { beforeAll, describe, expect, test } from 'vitest';
import { commitsTouching } from '../../../src/graph/history/touching.js';
import { collect } from '../../../src/graph/read/streams.js';
import { data, failure, storeWith } from '../../support/api.js';
import { keysOf } from '../../support/keys.js';
import { commit } from '../../support/stores.js';
import { forSeeds } from '../printing/random.js';

const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));

describe('a long history', () => {
  const counter = (id, n) => ({ '@type': 'Counter', '@id': `Counter/${id}`, n });
  const SCHEMA = [{ '@type': 'Class', '@id': 'Counter', n: 'xsd:int' }];

  test('is read a page at a time, from either end or a cursor', async () => {
    const store = await storeWith(SCHEMA, [counter('a', 1)]);
    await Promise.all(times(299, (i) => commit(store.graph, { put: [counter('a', i + 2)] })));
    async function page(args, first) {
      let history;
      const fields =
        'nodes { document { n } } pageInfo { startCursor endCursor hasNextPage hasPreviousPage }';
      const { read } = await keysOf(store, async () => {
        ({ history } = (
          await data(store, `{ counter(id: "Counter/a") { history(${args}) { ${fields} } } }`)
        ).counter);
      });
      expect(history.nodes.map(({ document }) => document.n)).toEqual(times(10, (i) => first + i));
      expect(read, args).toBeLessThan(100);
      return history.pageInfo;
    }
    await page(`last: 10, before: "${(await page('last: 10', 291)).startCursor}"`, 281);
    await page(`first: 10, after: "${(await page('first: 10', 1)).endCursor}"`, 11);
    const stale = 'mutation { deleteCounter(id: "Counter/a", ifCommit: 299) }';
    const { read } = await keysOf(store, async () =>
      expect(await failure(store, stale)).toMatchObject({ code: 'CONFLICT' }),
    );
    expect(read).toBeLessThan(20);
  });

  test('has the right commits in any range, across deletions and pruning', () =>
    forSeeds(2, async (random) => {
      const store = await storeWith(SCHEMA);
      const touched = [];
      for (let n = 0, exists = false; n < 20; n++) {
        const [isOurs, removes] = [random.chance(0.7), exists && random.chance(0.3)];
        const change =
          isOurs && removes ? { remove: ['Counter/a'] } : { put: [counter(isOurs ? 'a' : 'ab', n)] };
        const number = await commit(store.graph, change);
        if (isOurs) touched.push(number);
        if (isOurs) exists = !removes;
      }
      const oldest = random.between(1, 6);
      await store.prune({ before: { commit: oldest } });
      const head = await store.graph.read();
      for (let i = 0; i < 100; i++) {
        const [at, after, before] = [
          random.between(oldest, head.commit),
          random.between(0, 15),
          random.between(5, 25),
        ];
        const range = { after, before, backward: random.chance(0.5), wanted: random.between(1, 4) };
        const expected = touched.filter(
          (each) => each > Math.max(after, oldest) && each < before && each <= at,
        );
        expect(await collect(commitsTouching(await head.at(at), 'Counter/a', range))).toEqual(
          range.backward ? expected.reverse() : expected,
        );
      }
    }));
});

describe.each([
  ['have no place in time', undefined],
  ['are in time', { temporal: { at: 'born' } }],
])('a set of 2,000 links to documents that %s', (_, metadata) => {
  const SCHEMA = [
    { '@type': 'Class', '@id': 'Person', '@metadata': metadata, born: 'xsd:dateTime', n: 'xsd:int' },
    { '@type': 'Class', '@id': 'Guest', '@inherits': 'Person' },
    { '@type': 'Class', '@id': 'Club', members: { '@type': 'Set', '@class': 'Person' } },
  ];
  const people = times(4000, (n) => ({
    '@type': n % 7 === 0 ? 'Guest' : 'Person',
    '@id': `Person/${n % 11 === 0 ? 'é' : ''}${n}`,
    born: new Date(Date.UTC(2000, 0, 1, n)).toISOString(),
    n,
  }));
  // The first page in time is then far from the start of the class.
  const ids = people.slice(2000).map((person) => person['@id']);
  let store;
  beforeAll(async () => {
    store = await storeWith(SCHEMA, [...people, { '@type': 'Club', '@id': 'Club/1', members: ids }], {});
  });
  const FIELDS = 'totalCount nodes { id } pageInfo { startCursor endCursor hasNextPage hasPreviousPage }';
  const members = async (args) =>
    (await data(store, `{ club(id: "Club/1") { members(${args}) { ${FIELDS} } } }`)).club.members;

  test('is paged and counted without being fetched', async () => {
    async function page(args) {
      let found;
      const { read } = await keysOf(store, async () => (found = await members(args)));
      expect(read, args).toBeLessThan(metadata ? 200 : 30);
      expect(found).toEqual(
        (await data(store, `{ people(where: { n: { gte: 2000 } }, ${args}) { ${FIELDS} } }`)).people,
      );
      return found.pageInfo;
    }
    await page(`first: 10, after: "${(await page('first: 10')).endCursor}"`);
    await page(`last: 10, before: "${(await page('last: 10')).startCursor}"`);
  });

  test('takes one more, and one fewer, without its links being checked again', async () => {
    const patch = '{ addMembers: ["Person/1"], removeMembers: ["Person/3999"] }';
    const { read, written } = await keysOf(store, () =>
      data(store, `mutation { updateClub(id: "Club/1", patch: ${patch}) { id } }`),
    );
    expect(read).toBeLessThan(30);
    expect(written).toBeLessThan(30);
  });

  test.each([
    'first: 3000',
    'last: 300',
    'where: { n: { lt: 2003 } }',
    'where: { id: { in: ["Person/1", "Person/2", "Person/2001"] } }',
    'orderBy: [{ n: DESC }], first: 5',
    'orderBy: [{ id: DESC }], offset: 150, first: 5',
  ])('gives the right page for %s', async (args) => {
    const isMember = '{ or: [{ n: { eq: 1 } }, { n: { gte: 2000, lt: 3999 } }] }';
    const rooted = args.startsWith('where')
      ? `where: { and: [${isMember}, ${args.slice(7)}] }`
      : `where: ${isMember}, ${args}`;
    expect(await members(args)).toEqual((await data(store, `{ people(${rooted}) { ${FIELDS} } }`)).people);
  });

  test('is counted as it was at an earlier commit', async () => {
    await data(store, 'mutation { updateClub(id: "Club/1", patch: { addMembers: ["Person/2"] }) { id } }');
    const query =
      '{ then: club(id: "Club/1", asOf: { commit: 1 }) { ...size } now: club(id: "Club/1") { ...size } }';
    expect(await data(store, `${query} fragment size on Club { members { totalCount } }`)).toEqual({
      then: { members: { totalCount: 2000 } },
      now: { members: { totalCount: 2001 } },
    });
  });
});
