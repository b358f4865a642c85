import { beforeAll, expect, test, vi } from 'vitest';
import { data, failure } from '../../support/api.js';
import { library } from '../library.js';

let store;
beforeAll(async () => void (store = await library()));

test("a class's fields include its subclasses' documents", async () => {
  const found = await data(
    store,
    '{ books { nodes { id ... on Atlas { maps } } } atlas(id: "b1") { id } node(id: "terminusdb:///data/a1") { __typename } }',
  );
  expect(found).toEqual({
    books: { nodes: [{ id: 'a1', maps: 12 }, { id: 'b1' }] },
    atlas: null,
    node: { __typename: 'Atlas' },
  });
});

test.each([
  ['first: 10001', 'LIMIT_EXCEEDED', /a page holds 10,000 at most/],
  ['last: -1', 'BAD_USER_INPUT', /"last" is -1/],
  ['after: "bm90IGEgY3Vyc29y"', 'BAD_CURSOR', /"after" is "bm90IGEgY3Vyc29y", which is not a cursor/],
  ['where: {title: {eq: null}}', 'BAD_USER_INPUT', /"where.title.eq" is null. Use "isNull"/],
  [
    'where: {or: [{price: null}]}',
    'BAD_USER_INPUT',
    /"where.or\[0\].price" is null.*price: \{isNull: true\}/,
  ],
  [
    'where: {title: {regex: "(?=a)"}}',
    'BAD_USER_INPUT',
    /"where.title.regex": "\(\?=a\)" is not a pattern in RE2's syntax/,
  ],
  ['orderBy: [{title: ASC, price: ASC}]', 'BAD_USER_INPUT', /takes one field/],
  ['where: {titel: {}}', 'GRAPHQL_VALIDATION_FAILED', /Did you mean "title"/],
])('books(%s) is refused', async (args, code, message) => {
  expect(await failure(store, `{ books(${args}) { totalCount } }`)).toEqual({
    code,
    message: expect.stringMatching(message),
  });
});

test('a cursor fits only its own class and order, and not once it is altered', async () => {
  const cursor = (await data(store, '{ books(first: 1) { pageInfo { endCursor } } }')).books.pageInfo
    .endCursor;
  expect(await data(store, `{ books(after: "${cursor}") { nodes { id } } }`)).toEqual({
    books: { nodes: [{ id: 'b1' }] },
  });
  for (const field of [
    `members(after: "${cursor}")`,
    `books(after: "${cursor}", orderBy: [{title: ASC}])`,
    `books(before: "${cursor.slice(0, -2)}")`,
  ]) {
    expect(await failure(store, `{ ${field} { totalCount } }`)).toMatchObject({ code: 'BAD_CURSOR' });
  }
});

test('explain gives the plan of each field, and the true number of keys read', async () => {
  const fresh = await library();
  const { storage } = fresh.graph;
  const getBytes = vi.spyOn(storage, 'getBytes');
  const query = `{ loans(where: {when: {meets: {start: "2025-01-08T10:00:00Z"}}, member: {name: {gte: "f", lt: "g"}}}, orderBy: [{id: DESC}]) {
    plan nodes { member { loansByMember { totalCount } } }
  } }`;
  const { data, extensions } = await fresh.query(query, { extensions: { explain: true } });
  expect(extensions.explain.plans).toEqual({
    loans: data.loans.plan,
    'loans.nodes.member.loansByMember': expect.stringContaining('member, "Member/m1"'),
  });
  expect(data.loans.plan).toMatchInlineSnapshot(`
    "and(
      triple_slice(?loan, Loan.when, start (.., 2025-01-08T10:00:00Z), end 2025-01-08T10:00:00Z),
      and(
        triple_slice(?loan, member, ?loan.member),
        and(
          triple_slice(?loan.member, rdf:type, Member),
          triple_slice(?loan.member, name, ["f", "g"))
        )
      )
    )
    order by @id desc"
  `);
  const counts = getBytes.mock.calls.map(([keys]) => keys.length);
  expect(extensions.explain).toMatchObject({
    keysRead: counts.reduce((a, b) => a + b),
    batches: counts.length,
  });
});

test('an internal error is masked, and reported', async () => {
  const broken = await library();
  const report = vi.spyOn(console, 'error').mockImplementation(() => undefined);
  vi.spyOn(broken.graph.storage, 'getBytes').mockRejectedValue(new Error('a secret'));
  for (let run = 0; run < 4; run++) {
    expect(await failure(broken, '{ books { nodes { id } } }')).toEqual({
      code: 'INTERNAL_SERVER_ERROR',
      message: 'Unexpected error.',
    });
  }
  expect(report.mock.calls.map(([error]) => error.message)).toEqual(Array(4).fill('a secret'));
  report.mockRestore();
});

test.each([
  [
    'query ($t: String) { books(where: {title: {eq: $t}}) { totalCount } }',
    [{ t: 'Tides' }, {}, { t: null }, { t: 7 }],
  ],
  [
    'query ($w: BookWhere = {title: {eq: "Tides"}}) { books(where: $w) { nodes { id } } }',
    [{}, { w: { not: { not: {} } } }, { w: null }],
  ],
  [
    'query ($n: Int!, $b: Boolean!) { books(first: $n) { nodes { id title @include(if: $b) } } }',
    [
      { n: 1, b: true },
      { n: 2, b: false },
      { n: -1, b: true },
    ],
  ],
  [
    'query ($w: OrderDirection) { books(orderBy: {title: $w}) { nodes { __proto__: id } } }',
    [{ w: 'DESC' }, {}],
  ],
  [
    'query ($id: ID!) { book(id: $id) { ...F } } fragment F on Node { id ... on Atlas { maps } }',
    [{ id: 'a1' }, { id: 'b1' }, { id: null }],
  ],
  ['{ books(where: {title: {ne: "\\u2028 `${x}` $& \\\\ \\" */ </script>"}}) { plan } }', [{}]],
])('a compiled query answers as an interpreted one does: %s', async (query, cases) => {
  const answers = async (text) =>
    JSON.stringify(await Promise.all(cases.map((variables, i) => store.query(text(i), { variables }))));
  const interpreted = await answers((i) => `${query} # ${i}`);
  for (let run = 0; run < 4; run++) expect(await answers(() => query)).toBe(interpreted);
});

test('a request stops when its signal aborts', async () => {
  const { errors } = await store.query('{ books { nodes { id } } }', { signal: AbortSignal.abort() });
  expect(errors[0].extensions.code).toBe('CANCELLED');
});
