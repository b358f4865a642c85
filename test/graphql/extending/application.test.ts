import { GraphQLError } from 'graphql';
import { expect, it } from 'vitest';
import {
  addPerson,
  bearer,
  firstError,
  jwt,
  next,
  post,
  SECRET,
  smallStore,
  start,
  STREAMS,
} from '../../server/support.js';
import { data } from '../../support/api.js';

const typeDefs = `
  extend type Term { label: String!, peers: Int! }
  type Welcome { person: Person!, total: Int! }
  type Query { me: String, writesInQuery: String, found: [Found!]! }
  union Found = Person | Term
  extend type Mutation { welcome(names: [String!]!, fail: String): Welcome! }
  extend type Subscription { never: Int }`;

const CREATE = 'mutation ($name: String!) { createPerson(input: { name: $name }) { id } }';

const resolvers = {
  Term: {
    label: (term) => `${term.id} ${term.code} of ${term.person} from ${term.start}, note ${term.note}`,
    peers: async (_term, _args, { query }) =>
      (await query('{ people { totalCount } }')).data.people.totalCount,
  },
  Query: {
    me: (_root, _args, { claims }) => claims?.sub,
    writesInQuery: async (_root, _args, { query }) => (await query(CREATE, { name: 'x' })).errors[0].message,
    found: () => ['Person/a', { id: 'Term/1' }],
  },
  Mutation: {
    async welcome(_root, { names, fail }, { query }) {
      const [first] = await Promise.all(names.map((name) => query(CREATE, { name })));
      if (fail)
        throw fail === 'openly'
          ? new GraphQLError('No.', { extensions: { code: 'NO' } })
          : new Error('secret');
      return {
        person: first.data.createPerson,
        total: (await query('{ people { totalCount } }')).data.people.totalCount,
      };
    },
  },
  Subscription: {
    never: {
      async *subscribe() {
        yield { never: 1 };
        await new Promise(() => undefined);
      },
    },
  },
};

const serve = (more = {}) => start({ typeDefs, resolvers, ...more });
const welcome = (names, fail = '') =>
  `mutation { welcome(names: ${JSON.stringify(names)}, fail: "${fail}") { person { name } total } }`;

it("gives a resolver its document's values, and reads at the document's commit", async () => {
  const { url, store } = await serve();
  await data(store, addPerson('b'));
  const { json } = await post(
    url,
    '{ term(id: "1") { label peers } past: term(id: "1", asOf: { commit: 1 }) { peers } found { __typename ... on Term { code } } }',
  );
  expect(json).toEqual({
    data: {
      term: { label: 'Term/1 1 of Person/a from 2020-01-01, note null', peers: 2 },
      past: { peers: 1 },
      found: [{ __typename: 'Person' }, { __typename: 'Term', code: '1' }],
    },
  });
});

it("makes one commit of a resolver's writes, which its later reads see", async () => {
  const { url } = await serve();
  expect((await post(url, welcome(['b', 'c', 'd']))).json).toEqual({
    data: { welcome: { person: { name: 'b' }, total: 4 } },
    extensions: { commit: 2 },
  });
});

it.each([
  [welcome(['b'], 'openly'), { code: 'NO', message: 'No.' }],
  [welcome(['b'], 'secretly'), { code: 'INTERNAL_SERVER_ERROR', message: 'Unexpected error.' }],
  [welcome(['b', 'a']), { code: 'DUPLICATE_ID' }],
])('undoes the writes of %s', async (query, error) => {
  const { url, store } = await serve();
  expect((await post(url, query)).error).toMatchObject(error);
  expect(store.graph.head).toBe(1);
});

it.each([
  ['an error', (errors) => errors[0]],
  ['all the errors', (errors) => errors],
])('gives the client %s of an inner query that a resolver throws again', async (_, pick) => {
  const run = async (_root, { text }, { query }) => {
    throw pick((await query(text)).errors);
  };
  const crash = () => Promise.reject(new Error('secret'));
  const { url } = await start({
    typeDefs: 'extend type Query { crash: Int } extend type Mutation { run(text: String!): Int }',
    resolvers: { Query: { crash }, Mutation: { run } },
  });
  for (const [text, code, message] of [
    ['{ terms(first: -1) { nodes { id } } }', 'BAD_USER_INPUT', /first/],
    ['mutation { createPerson(input: { name: "a" }) { id } }', 'DUPLICATE_ID', /Person\/a/],
    ['{ crash }', 'INTERNAL_SERVER_ERROR', /^Unexpected error\.$/],
  ]) {
    const { json } = await post(url, `mutation { run(text: ${JSON.stringify(text)}) }`);
    expect(json.errors).toMatchObject([
      { message: expect.stringMatching(message), path: ['run'], extensions: { code } },
    ]);
  }
});

it("has the caller's claims and rights, and cannot write in a query", async () => {
  const { url, store } = await serve({ auth: { jwtSecret: SECRET } });
  const ask = async (scope) =>
    (await post(url, '{ me writesInQuery }', bearer(await jwt({ scope, sub: 'u1' })))).json.data;
  expect(await ask('read')).toEqual({ me: 'u1', writesInQuery: expect.stringContaining('scope "write"') });
  expect((await ask('write')).writesInQuery).toContain('Only a resolver that a mutation runs');
  expect(store.graph.head).toBe(1);
});

it("ends an application's subscription when the server closes", async () => {
  const { url, server } = await serve();
  const stream = await STREAMS.SSE(url, { query: 'subscription { never }' });
  expect((await next(stream)).data).toEqual({ never: 1 });
  const closed = server.close();
  expect(firstError(await next(stream)).code).toBe('UNAVAILABLE');
  await closed;
});

it.each([
  [{ typeDefs: 'extend type Trem { a: Int }' }, 'Did you mean "Term"'],
  [{ typeDefs: 'extend type Term { a: Int }', resolvers: { Term: { b: () => 1 } } }, 'Term.b'],
  [
    { typeDefs: 'extend type Term { a: Int }', resolvers: { Term: { code: () => 1 } } },
    'Term.code is generated',
  ],
  [{ typeDefs: 'extend type Query { a: TermConnection }' }, 'cannot give a TermConnection'],
  [{ typeDefs: 'extend type PageInfo { a: Int }' }, 'PageInfo cannot be extended'],
])('refuses to start with %j', async (options, message) => {
  await expect((await smallStore()).serve({ port: 0, ...options })).rejects.toThrow(message);
});
