import { beforeAll, expect, test } from 'vitest';
import { data, failure, storeWith } from '../../support/api.js';

const key = { '@type': 'Lexical', '@fields': ['name'] };

let store;
beforeAll(async () => {
  store = await storeWith(
    [
      { '@type': 'Foreign', '@id': 'Account' },
      {
        '@type': 'Class',
        '@id': 'Person',
        '@key': key,
        name: 'xsd:string',
        boss: { '@type': 'Optional', '@class': 'Person' },
        account: { '@type': 'Optional', '@class': 'Account' },
      },
      { '@type': 'Class', '@id': 'Chief', '@inherits': 'Person', '@key': key },
      { '@type': 'Class', '@id': 'Ship', '@key': key, name: 'xsd:string' },
    ],
    [
      { '@type': 'Chief', name: 'Ada' },
      { '@type': 'Person', name: 'Ben', boss: 'Chief/Ada', account: 'Account/7' },
      { '@type': 'Ship', name: 'Ada' },
    ],
  );
});

const path = (from, pattern = 'boss') => `{ path(from: "${from}", pattern: "${pattern}") { nodes { id } } }`;

test('a path starts at a bare key, or at a node that is no document', async () => {
  expect((await data(store, path('Ben'))).path.nodes).toEqual([{ id: 'Chief/Ada' }]);
  expect((await data(store, path('Account/7', '<account'))).path.nodes).toEqual([{ id: 'Person/Ben' }]);
  expect((await data(store, path('Chief/Ada'))).path.nodes).toEqual([]);
});

test('a path from a key that two documents have is refused, and one from a missing document is NOT_FOUND', async () => {
  expect(await failure(store, path('Ada'))).toMatchObject({
    code: 'BAD_USER_INPUT',
    message: expect.stringMatching(/"Chief\/Ada", "Ship\/Ada"/),
  });
  for (const from of ['Cy', 'Person/Cy'])
    expect((await failure(store, path(from, 'boss*'))).code).toBe('NOT_FOUND');
});

test('a bare key names a document of a class that has subclasses', async () => {
  expect(
    await data(store, '{ person(id: "Ada") { id } people(where: {id: {notIn: ["Ben"]}}) { nodes { id } } }'),
  ).toEqual({
    person: { id: 'Chief/Ada' },
    people: { nodes: [{ id: 'Chief/Ada' }] },
  });
  expect(await data(store, 'mutation { updatePerson(id: "Ben", patch: {}) { id } }')).toEqual({
    updatePerson: { id: 'Person/Ben' },
  });
});

test('erase refuses a bare key, which would have erased nothing', async () => {
  expect((await failure(store, 'mutation { erase(ids: ["Ben"]) }')).message).toContain(
    'Did you mean "Person/Ben"?',
  );
});
