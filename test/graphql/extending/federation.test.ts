import { setTimeout } from 'node:timers/promises';
import { composeServices } from '@theguild/federation-composition';
import { buildSchema, parse, validate } from 'graphql';
import { expect, it } from 'vitest';
import { post, smallStore, start, term } from '../../server/support.js';
import { storeWith } from '../../support/api.js';
import { commit } from '../../support/stores.js';
import { library } from '../library.js';

const REVIEWS = `
  extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ["@key"])
  type Member @key(fields: "id") { id: ID!, stars: Int }
  type Query { topMember: Member }`;

it('composes with a second subgraph', async () => {
  const store = await library();
  const { url } = await start({ federation: true }, store);
  const { sdl } = (await post(url, '{ _service { sdl } }')).json.data._service;
  expect(sdl).toBe(await store.sdl({ federation: true }));
  const { errors, supergraphSdl } = composeServices([
    { name: 'library', typeDefs: parse(sdl) },
    { name: 'reviews', typeDefs: parse(REVIEWS) },
  ]);
  expect(errors).toBeUndefined();
  expect(supergraphSdl).toMatch(/type Member .*@join__type\(graph: LIBRARY, key: "id"\)/s);
});

const RELAY = `
  extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ["@key", "@shareable"])
  interface Node { id: ID! }
  type Review implements Node @key(fields: "id") { id: ID!, stars: Int }
  type PageInfo @shareable { hasNextPage: Boolean!, hasPreviousPage: Boolean!, startCursor: String, endCursor: String }
  type ReviewConnection { nodes: [Review!]!, pageInfo: PageInfo! }
  type Query { node(id: ID!): Node, reviews: ReviewConnection! }`;

const OUTAGES = [
  {
    '@type': 'Class',
    '@id': 'Outage',
    '@metadata': { temporal: { start: 'start', end: 'end' } },
    ...{ start: 'xsd:dateTime', end: 'xsd:dateTime', cost: 'xsd:decimal' },
  },
];
const outage = (id, year) => ({
  '@type': 'Outage',
  '@id': `Outage/${id}`,
  ...{ start: `${year}-03-01T00:00:00Z`, end: `${year}-03-02T00:00:00Z`, cost: 1 },
});

it("composes with other stores, with or without times, and with a subgraph that has Relay's node", async () => {
  const tags = [{ '@type': 'Class', '@id': 'Label', name: 'xsd:string' }];
  const stores = {
    library: await library(),
    outages: await storeWith(OUTAGES),
    labels: await storeWith(tags),
  };
  const services = [{ name: 'reviews', typeDefs: parse(RELAY) }];
  for (const [name, store] of Object.entries(stores))
    services.push({ name, typeDefs: parse(await store.sdl({ federation: true })) });
  const { errors, publicSdl } = composeServices(services);
  expect(errors).toBeUndefined();
  const api = buildSchema(publicSdl);
  const across = '{ outages { nodes { when { during { loans { totalCount } } } } } labels { totalCount } }';
  expect(validate(api, parse(across))).toEqual([]);
  expect(Object.keys(api.getMutationType().getFields())).not.toContain('erase');
});

it("carries a relation in time to another store, with the request's view", async () => {
  const outages = await storeWith(OUTAGES, [outage('early', 2020), outage('outside', 2022)]);
  const terms = await smallStore();
  // Commits are timed to the millisecond, and this one must come after the other store's.
  await setTimeout(5);
  await commit(outages.graph, { put: [outage('late', 2020)] });
  const [first, second] = [
    await start({ federation: true }, terms),
    await start({ federation: true }, outages),
  ];
  const lookup = `query ($all: [_Any!]!) {
    _entities(representations: $all) { ... on Timeline { outages { nodes { documentId } } } }
  }`;
  async function containedIn(args) {
    const asked = `{ term(id: "1", ${args}) { when { contains { __typename _key } } } }`;
    const all = [(await post(first.url, asked)).json.data.term.when.contains];
    const [found] = (await post(second.url, { query: lookup, variables: { all } })).json.data._entities;
    return found.outages.nodes.map(({ documentId }) => documentId);
  }
  expect(await containedIn('')).toEqual(['Outage/early', 'Outage/late']);
  expect(await containedIn('asOf: {commit: 1}')).toEqual(['Outage/early']);
  expect(await containedIn('valid: {at: "2020-06-01"}')).toEqual([]);
  const all = [{ __typename: 'Timeline', _key: '{}' }];
  expect((await post(second.url, { query: lookup, variables: { all } })).error.code).toBe('BAD_USER_INPUT');
});

it('resolves entities in one batch, in order, with null for those that are not there', async () => {
  const codes = Array.from({ length: 50 }, (_, i) => String(49 - i));
  const { url } = await start({ federation: true }, await smallStore(codes.map((code) => term(code))));
  const all = [
    ...codes.map((code) => ({ __typename: 'Term', id: `Term/${code}` })),
    { __typename: 'Term', id: 'Person/a' },
    { __typename: 'Nothing', id: 'x' },
  ];
  const query = 'query ($all: [_Any!]!) { _entities(representations: $all) { ... on Term { code } } }';
  const { json } = await post(url, { query, variables: { all }, extensions: { explain: true } });
  expect(json.data._entities).toEqual([...codes.map((code) => ({ code })), null, null]);
  expect(json.errors).toMatchObject([{ path: ['_entities', 51], extensions: { code: 'BAD_USER_INPUT' } }]);
  // A header, a filter, a directory, a leaf and the columns are read in turn, however many ids there are.
  expect(json.extensions.explain.batches).toBeLessThanOrEqual(8);
});
