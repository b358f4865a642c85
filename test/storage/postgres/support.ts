import { expect } from 'vitest';
import { openStore } from '../../../src/index.js';
import { cleanUp } from '../../support/stores.js';

export const deskSchema = (fields = {}) => [
  {
    '@type': 'Class',
    '@id': 'Desk',
    '@key': { '@type': 'Lexical', '@fields': ['name'] },
    name: 'xsd:string',
    seats: 'xsd:int',
    ...fields,
  },
];

export async function open(url, options?) {
  const store = await openStore(url, options);
  cleanUp(() => store.close());
  return store;
}

export async function data(store, query) {
  const { data, errors } = await store.query(query);
  expect(errors).toBeUndefined();
  return data;
}

export const putDesk = (store, name, seats) =>
  data(store, `mutation { upsertDesk(input: {name: "${name}", seats: ${seats}}) { id } }`);

/** The seats of the desk `a`, and of all desks. The first is read as a document, and the second from columns. */
export async function seatsIn(store) {
  const { desk, desks } = await data(
    store,
    '{ desk(id: "Desk/a") { seats } desks { aggregate { sum { seats } } } }',
  );
  return [desk.seats, Number(desks.aggregate.sum.seats)];
}

/** A new store with one desk, `a`, which has one seat. Its head is commit 2. */
export async function storeWithDesk(url) {
  const store = await open(url);
  await store.import([], { schema: deskSchema() });
  await putDesk(store, 'a', 1);
  return store;
}
