import { expect, it } from 'vitest';
import { openStore } from '../src/index.js';
import { addPerson, COUNT, SCHEMA, smallStore } from './server/support.js';
import { data } from './support/api.js';
import { tempFolder } from './support/stores.js';

const ADA = { '@type': 'Person', name: 'ada' };

async function* file() {
  yield Buffer.from(JSON.stringify(ADA));
}

it.each([
  ['a mutation', (store) => store.query(addPerson('ada'))],
  ['a WOQL query', (store) => store.woql({ '@type': 'InsertDocument', document: ADA })],
  ['an import', (store) => store.import({ name: 'people.jsonl', open: file })],
])('closes only after %s that has just been asked for', async (_, write) => {
  const folder = tempFolder();
  const store = await openStore(folder);
  await store.import([], { schema: SCHEMA });
  await Promise.all([write(store), store.close()]);
  const reopened = await openStore(folder);
  const { people } = await data(reopened, '{ people { nodes { name } } }').finally(() => reopened.close());
  expect(people.nodes).toEqual([{ name: 'ada' }]);
});

it('answers a query that is given to subscribe() with an error', async () => {
  const { value } = await (await (await smallStore()).subscribe(COUNT)).next();
  expect(value.errors).toMatchObject([{ message: expect.stringContaining('Run it with query()') }]);
});
