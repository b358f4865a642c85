import { parse } from 'graphql';
import { expect, it } from 'vitest';
import { smallStore } from '../server/support.js';

// scripts/check-package.js checks the types that a program infers from such documents.
it('query and subscribe take a parsed document', async () => {
  const store = await smallStore();
  const byId = parse('query ($id: ID!) { term(id: $id) { code } }');
  expect(await store.query(byId, { variables: { id: '1' } })).toEqual({ data: { term: { code: '1' } } });
  expect(await store.query(byId, { variables: { id: '2' } })).toEqual({ data: { term: null } });
  const counts = await store.subscribe(parse('subscription { terms { totalCount } }'));
  expect((await counts.next()).value).toEqual({ data: { terms: { totalCount: 1 } } });
  await counts.return();
});

it.each([undefined, null, 7, { query: '{ __typename }' }])('refuses %j as a query', async (query) => {
  await expect((await smallStore()).query(query)).rejects.toMatchObject({ code: 'BAD_USER_INPUT' });
});
