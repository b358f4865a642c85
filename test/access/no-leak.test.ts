import { buildClientSchema, getIntrospectionQuery } from 'graphql';
import { expect, test } from 'vitest';
import { parseDocument } from '../../src/model/parse-document.js';
import { parseSchema } from '../../src/model/parse-schema.js';
import { Store } from '../../src/store.js';
import { bearer, jwt, post, SECRET, start, wsClient } from '../server/support.js';
import { commit, openGraph } from '../support/stores.js';
import { someEras } from './eras.js';
import { COMMITS, operationsFor } from './operations.js';
import { ADA, BOB, booking, hour } from './support.js';
import { dice, someRules, someWorld, twinOf } from './worlds.js';

const SEEDS = [0, 1, 2, 3].map((n) => Number(process.env.SEED ?? 1) * 1000 + n);

/** What no schema leads to: names that may be hidden, and a split, whose new ids are random. */
const PROBES = [
  ...['cost', 'costs', 'notes { id }', 'auditsByBooking { totalCount }', 'owner { salaries }'].map(
    (field) => `{ bookings { nodes { ${field} } } }`,
  ),
  '{ audit { id } bookings(where: { coast: {} }, orderBy: [{ seat: ASC }]) { totalCount } }',
  `mutation { updateBookings(all: true, patch: { title: "part" }, portion: { start: "${hour(9)}", end: "${hour(20)}" }) { count } }`,
  '{ bookings { totalCount groups(by: [title, start, end]) { key { title start end } count } } }',
];

const IN_TIME = ['bookings', 'workshops', 'moments', 'phases'];
const CLASSES = ['people', 'rooms', ...IN_TIME];

/** Whatever the rules, the role sees one of these in each class. They mark the end of the events. */
const MARKERS = [
  { '@type': 'Person', '@id': 'Person/zed', name: 'zed', team: 'red' },
  { '@type': 'Room', '@id': 'Room/Z', name: 'Z', open: true },
  booking('own', 'ada', 8, { '@type': 'Workshop', room: 'Z', cost: 0, guests: ['ada'] }),
  { '@type': 'Moment', '@id': 'Moment/z', time: hour(20), open: true },
  { '@type': 'Phase', '@id': 'Phase/z', startTime: hour(0), endPoint: 'Moment/z', label: 'p' },
];

/** A served store, whose every commit also writes to a class that the role is not granted. */
async function side(token, federation) {
  const graph = await openGraph();
  const store = new Store(graph);
  const { url } = await start({ auth: { jwtSecret: SECRET }, federation }, store);
  const socket = wsClient(url, bearer(token));
  let stored = [];
  return {
    store,
    async events(query) {
      const events = [];
      for await (const { data, errors } of socket.iterate({ query })) {
        if (data && Object.values(data)[0].commit.number > COMMITS) break;
        events.push(JSON.stringify({ data, errors }));
      }
      // Within a commit, events come in the order of the writes.
      return events.sort();
    },
    http: async (query, as = token) =>
      (({ status, json }) => ({ status, ...json }))(await post(url, query, bearer(as))),
    ws: (query) =>
      socket
        .iterate({ query })
        .next()
        .then(
          ({ value }) => value,
          (errors) => ({ errors }),
        ),
    async become(world, schema, renames) {
      const ids = world.map((doc) => doc['@id']);
      const put = JSON.parse(JSON.stringify([...world, { '@type': 'Audit', entry: `${graph.head}` }]));
      await graph.write({}, async (transaction) => {
        transaction.setSchema(parseSchema(schema), renames);
        await transaction.put(
          put.map((json) => parseDocument(transaction.schema, json)),
          'replace',
        );
        await transaction.delete(stored.filter((id) => !ids.includes(id)));
      });
      stored = ids;
    },
  };
}

test.each(SEEDS)(
  'stores that differ only in what a role cannot read answer it alike (seed %i)',
  async (seed) => {
    const random = dice(seed * 7919);
    const rules = someRules(random);
    const token = await jwt(ADA);
    const others = [await jwt(BOB), await jwt({ scope: 'admin' })];
    // A subgraph has `_entities`, but no joins in its filters.
    const federation = seed % 2 === 0;
    const sides = [await side(token, federation), await side(token, federation)];
    let world;
    async function advance({ schema = rules.schema, renames = [], adapt = (docs) => docs } = {}) {
      world = someWorld(random, world);
      const twin = twinOf(random, world, rules);
      expect(twin).not.toEqual(world);
      await sides[0].become(adapt(world), schema, renames);
      await sides[1].become(adapt(twin), schema, renames);
    }
    async function compare(query, transport = random.pick(['http', 'ws'])) {
      const [one, other] = await Promise.all(sides.map((each) => each[transport](query)));
      // The errors of a list's items come in the order in which their reads happen to end.
      for (const { errors } of [one, other]) errors?.sort((a, b) => `${a.path}`.localeCompare(`${b.path}`));
      expect(other, query).toEqual(one);
      expect(one.errors?.[0].message ?? '', query).not.toMatch(/^"(same|as|maxGap)"/);
      expect(JSON.stringify(one), query).not.toContain('INTERNAL_SERVER_ERROR');
      return one;
    }
    /** Gives the share that had no error, which shows that more than errors were compared. */
    async function tryEach(kind, fields, times, transport = undefined) {
      let answered = 0;
      for (let i = 0; i < times; i++)
        for (const field of fields) {
          const operation = operations.on(kind, field);
          // On one side another caller asks first, so that what is cached for it would show.
          if (kind === 'query') await sides[0].http(operation, random.pick(others));
          if (!(await compare(operation, transport)).errors) answered++;
        }
      return answered / times / fields.length;
    }

    for (const era of someEras(random, rules.schema)) await advance(era);
    const schema = buildClientSchema((await compare(getIntrospectionQuery(), 'http')).data);
    const operations = operationsFor(random, schema, () => rules.readable(world));
    const rootFields = (kind) => Object.values(schema.getRootType(kind).getFields());
    const isFeed = ({ args }) => args.some(({ name }) => name === 'afterCommit');
    const marked = MARKERS.map((doc) => doc['@id']);
    const feeds = rootFields('subscription')
      .filter(isFeed)
      .map((field) => {
        const some = operations.where(field.args.find(({ name }) => name === 'where').type);
        const where = `{ or: [${random.pick([some, '{}'])}, { id: { in: ${JSON.stringify(marked)} } }] }`;
        return operations.on('subscription', field, { where, afterCommit: 0 }, 'commit { number }');
      });
    const followed = sides.map((each) => Promise.all(feeds.map(each.events)));
    await compare('{ __typename }', 'ws');
    await advance();
    await advance();

    const all = await compare(`{ ${CLASSES.map((name) => `${name} { nodes { id } }`).join(' ')} }`);
    const ids = Object.values(all.data).flatMap(({ nodes }) => nodes.map(({ id }) => id));
    expect([...new Set(ids)].sort()).toEqual(rules.readable(world));
    // Random operations might miss a secret of the past, so every value at every commit is compared too.
    for (let number = 1; number <= COMMITS; number++) {
      const pages = CLASSES.map(
        (name) => `${name}(asOf: { commit: ${number} }) { nodes { ${operations.values(name)} } }`,
      );
      expect((await compare(`{ ${pages.join(' ')} }`)).errors).toBeUndefined();
    }
    expect(await tryEach('query', rootFields('query'), 4)).toBeGreaterThan(0.5);
    let joined = 0;
    for (const from of IN_TIME)
      for (const to of [from, from, ...IN_TIME]) {
        const query = operations.join(from, to);
        const { data, errors } = await compare(query);
        expect(errors, query).toBeUndefined();
        joined += data.joined.nodes.filter(({ when }) => when.related.others.nodes.length > 0).length;
      }
    expect(joined, 'documents that a join matched').toBeGreaterThan(0);
    const live = rootFields('subscription').filter((field) => !isFeed(field));
    expect(await tryEach('subscription', live, 2, 'ws')).toBeGreaterThan(0);

    for (const { store } of sides) await commit(store.graph, { put: MARKERS });
    const [events, twinEvents] = await Promise.all(followed);
    expect(events.flat()).not.toEqual([]);
    expect(twinEvents).toEqual(events);
    expect(await Promise.all(feeds.map(sides[1].events)), 'a replay').toEqual(events);

    const deletes = rootFields('mutation').filter(({ name }) => name.startsWith('delete'));
    const writes = rootFields('mutation').filter((field) => !deletes.includes(field));
    expect(await tryEach('mutation', writes, 3)).toBeGreaterThan(0);
    for (const probe of PROBES) await compare(probe);
    await tryEach('mutation', deletes, 1);
  },
);
