import { expect, test } from 'vitest';
import { data, failure } from '../../support/api.js';
import { library } from '../library.js';

test('every kind of value comes back as it was written', async () => {
  const store = await library();
  const input = {
    id: 'b2',
    title: 'Ünï "quoted" \u0000 $& `${x}`',
    format: 'e_book',
    price: '12345678901234567890.10',
    copies: '-99999999999999999999',
    subjects: ['sea', 'maps', 'sea'],
    queue: ['m2', 'Member/m1', 'm2'],
    fans: ['m2'],
    shelves: [[1, null], null, [3]],
    blurb: { value: 'Hej', language: 'sv' },
    extra: { deep: [1, { ok: true }] },
    notes: [{ gift: { from: 'm1' } }, { damage: { page: 7 } }],
  };
  const fields = `id title format price copies subjects queue { card } fans { nodes { card } } shelves blurb { value language } extra
    notes { __typename ... on Damage { page } ... on Gift { from { card } } }`;
  const expected = {
    ...input,
    price: '12345678901234567890.1',
    subjects: ['maps', 'sea'],
    queue: [{ card: 'm2' }, { card: 'm1' }, { card: 'm2' }],
    fans: { nodes: [{ card: 'm2' }] },
    notes: [
      { __typename: 'Gift', from: { card: 'm1' } },
      { __typename: 'Damage', page: 7 },
    ],
  };
  expect(
    await data(store, `mutation ($input: BookInput!) { createBook(input: $input) { ${fields} } }`, { input }),
  ).toEqual({ createBook: expected });
  // Later runs of a query are compiled.
  for (let run = 0; run < 4; run++)
    expect(await data(store, `{ book(id: "b2") { ${fields} } }`)).toEqual({ book: expected });
});

test('a request is one commit, in which later mutations see earlier ones', async () => {
  const store = await library();
  const response = await store.query(
    `mutation {
      createMember(input: {card: "m3", name: "third"}) { id }
      createLoan(input: {member: "m3", out: "v2"}) { when { start end } member { loansByMember { totalCount } } }
      updateMember(id: "m3", patch: {name: "renamed"}) { name history { nodes { kind commit { number message } } } }
    }`,
    { author: 'desk', extensions: { message: 'Sign up' } },
  );
  expect(response).toEqual({
    data: {
      createMember: { id: 'Member/m3' },
      createLoan: {
        when: { start: '2025-01-08T10:00:00Z', end: null },
        member: { loansByMember: { totalCount: 1 } },
      },
      updateMember: {
        name: 'renamed',
        history: { nodes: [{ kind: 'ADDED', commit: { number: 2, message: 'Sign up' } }] },
      },
    },
    extensions: { commit: 2 },
  });
  expect(
    (await data(store, '{ commits(last: 1) { totalCount nodes { number author message } } }')).commits,
  ).toEqual({
    totalCount: 2,
    nodes: [{ number: 2, author: 'desk', message: 'Sign up' }],
  });
});

test('a patch keeps what it omits, clears what is null, and keeps a subclass', async () => {
  const store = await library();
  await data(store, 'mutation { updateBook(id: "a1", patch: {price: 5, subjects: ["sea"]}) { id } }');
  const { updateBook } = await data(
    store,
    'mutation { updateBook(id: "a1", patch: {price: null}) { title price subjects ... on Atlas { maps } } }',
  );
  expect(updateBook).toEqual({ title: 'Coasts', price: null, subjects: ['sea'], maps: 12 });
});

test('replacing a subdocument leaves nothing of the old one', async () => {
  const store = await library();
  const set = (contact) =>
    data(
      store,
      `mutation { upsertMember(input: {card: "m1", name: "first", contact: ${contact}}) { contact { email unlisted } } }`,
    );
  const inTown = async () =>
    (await data(store, '{ members(where: {contact: {address: {city: {eq: "Ely"}}}}) { totalCount } }'))
      .members.totalCount;
  await set('{address: {city: "Ely"}}');
  expect(await inTown()).toBe(1);
  expect(await set('{unlisted: true}')).toEqual({
    upsertMember: { contact: { email: null, unlisted: true } },
  });
  expect(await inTown()).toBe(0);
  expect(
    (await data(store, '{ tripleSlice(predicate: "city") { totalCount } }')).tripleSlice.totalCount,
  ).toBe(0);
});

test('links need only hold at the end of the request', async () => {
  const store = await library();
  await data(store, 'mutation { deleteMember(id: "m1") deleteLoan(id: "l1") }');
  await data(
    store,
    'mutation { createLoan(input: {id: "l2", member: "m2", out: "v9"}) { id } createVisit(input: {id: "v9", at: "2026-01-01"}) { id } }',
  );
  expect(await data(store, '{ loans { nodes { id when { start } } } }')).toEqual({
    loans: { nodes: [{ id: 'l2', when: { start: '2026-01-01T00:00:00Z' } }] },
  });
});

test.each([
  [
    'createLoan(input: {member: "m9", out: "v1"}) { id }',
    'DANGLING_LINK',
    /field "member": "Member\/m9" does not exist/,
  ],
  [
    'createLoan(input: {member: "m9", out: "v1"}) { member { name } }',
    'DANGLING_LINK',
    /"Member\/m9" does not exist/,
  ],
  [
    'createLoan(input: {member: "m1", out: "b1"}) { id }',
    'DANGLING_LINK',
    /"b1" is of the class Book, not Visit/,
  ],
  ['deleteMember(id: "m1")', 'STILL_LINKED', /still the member of l1/],
  ['deleteVisit(id: "v2")', 'STILL_LINKED', /still the back of l1/],
  ['updateMember(id: "m1", patch: {card: "m7"}) { id }', 'KEY_CHANGED', /create a new document/],
  ['createMember(input: {card: "m1", name: "again"}) { id }', 'DUPLICATE_ID', /"Member\/m1" is taken/],
  ['updateMember(id: "b1", patch: {}) { id }', 'NOT_FOUND', /no Member/],
  [
    'updateMember(id: "m1", patch: {name: null}) { id }',
    'INVALID_DOCUMENT',
    /field "name": A Member needs a value/,
  ],
  [
    'updateMember(id: "m1", patch: {contact: {email: "x", unlisted: true}}) { id }',
    'INVALID_DOCUMENT',
    /exactly one of/,
  ],
  ['updateBook(id: "b1", patch: {notes: [{}]}) { id }', 'BAD_USER_INPUT', /exactly one of: damage, gift/],
  ['updateVisit(id: "v1", patch: {at: "2025-02-01"}) { id }', 'INVALID_DOCUMENT', /l1.*starts after it ends/],
  ['deleteBook(id: "b1", ifCommit: 0)', 'CONFLICT', /changed at commit 1/],
  ['deleteBook(id: "b1", ifCommit: 7)', 'UNKNOWN_COMMIT', /from 0 to 1/],
])('%s is refused, and nothing is written', async (mutation, code, message) => {
  const store = await library();
  const response = await store.query(
    `mutation { first: createBook(input: {title: "lost"}) { id } ${mutation} }`,
  );
  expect(response.data).toBeNull();
  expect(response.errors[0]).toMatchObject({ message: expect.stringMatching(message), extensions: { code } });
  expect(await data(store, '{ storeInfo { commit } books { totalCount } }')).toEqual({
    storeInfo: { commit: 1 },
    books: { totalCount: 2 },
  });
});

test('an unsafe number is refused as a variable, and exact as a literal', async () => {
  const store = await library();
  const error = await failure(
    store,
    'mutation ($n: BigInt) { updateBook(id: "b1", patch: {copies: $n}) { id } }',
    { n: 2 ** 60 },
  );
  expect(error).toEqual({ code: 'BAD_USER_INPUT', message: expect.stringContaining('Send it as a string') });
  expect(
    await data(store, 'mutation { updateBook(id: "b1", patch: {copies: 9007199254740993}) { copies } }'),
  ).toEqual({ updateBook: { copies: '9007199254740993' } });
});

test('with ifCommit, concurrent increments lose nothing', async () => {
  const store = await library();
  const increment = async () => {
    const { atlas, storeInfo } = await data(store, '{ atlas(id: "a1") { maps } storeInfo { commit } }');
    const variables = { maps: atlas.maps + 1, seen: storeInfo.commit };
    const { errors } = await store.query(
      'mutation ($maps: Int, $seen: Int) { updateAtlas(id: "a1", patch: {maps: $maps}, ifCommit: $seen) { id } }',
      { variables },
    );
    if (!errors) return;
    expect(errors[0].extensions.code).toBe('CONFLICT');
    await increment();
  };
  await Promise.all(Array.from({ length: 10 }, increment));
  expect(await data(store, '{ atlas(id: "a1") { maps } }')).toEqual({ atlas: { maps: 22 } });
});

test('concurrent requests share syncs, and one that fails takes no other with it', async () => {
  const store = await library();
  const { storage } = store.graph;
  const write = storage.write.bind(storage);
  let syncs = 0;
  storage.write = (batch, options) => ((syncs += Number(options.sync)), write(batch, options));
  const cards = Array.from({ length: 32 }, (_, i) => (i === 9 ? 'm1' : `n${i}`));
  const responses = await Promise.all(
    cards.map((card) => store.query(`mutation { createMember(input: {card: "${card}", name: "x"}) { id } }`)),
  );
  expect(responses.flatMap(({ extensions }) => extensions?.commit ?? [])).toEqual(
    Array.from({ length: 31 }, (_, i) => i + 2),
  );
  expect(syncs).toBeLessThanOrEqual(2);
});

test('a mutation that changes nothing makes no commit', async () => {
  const { extensions } = await (
    await library()
  ).query('mutation { updateBook(id: "b1", patch: {title: "Tides"}) { id } }');
  expect(extensions).toEqual({ commit: 1 });
});

test('a decimal variable with more digits than a double keeps is refused, unless it is a string', async () => {
  const store = await library();
  const query = 'mutation ($price: Decimal) { updateBook(id: "b1", patch: {price: $price}) { price } }';
  const long = '0.12345678901234567890';
  expect((await failure(store, query, JSON.parse(`{"price": ${long}}`))).message).toContain(
    'Send it as a string',
  );
  for (const price of [long.slice(0, -1), 1234567890.12345, Number.MAX_SAFE_INTEGER])
    expect((await data(store, query, { price })).updateBook.price).toBe(String(price));
});
