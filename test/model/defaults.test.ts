import { LosslessNumber } from 'lossless-json';
import { expect, test } from 'vitest';
import { parseSchema } from '../../src/model/parse-schema.js';
import { dataAs } from '../access/support.js';
import { documentsIn, exported, source } from '../formats/support.js';
import { define, keyed, optional, setOf } from '../graphql/mutations/shop.js';
import { data, storeWith } from '../support/api.js';
import { run, string, W } from '../woql/support.js';

const DEFAULTS = { tier: 'basic', credit: 10, tags: ['new'] };
const PROPERTIES = { tier: 'xsd:string', credit: optional('xsd:int'), tags: setOf('xsd:string') };
const customer = (defaults: unknown = DEFAULTS, more: object = PROPERTIES, metadata = {}) =>
  define('Customer', { ...keyed('name'), name: 'xsd:string', ...more }, { default: defaults, ...metadata });
const read = async (store, name) =>
  (await data(store, `{ customer(id: "${name}") { tier credit tags } }`)).customer;
const EMPTIED = { tier: 'basic', credit: null, tags: [] };

test('a mutation takes the default of what it leaves out, and null or an empty list stays empty', async () => {
  const store = await storeWith([customer()]);
  await data(
    store,
    `mutation {
      createCustomers(inputs: [{ name: "ada" }, { name: "bob", tier: null, credit: null, tags: [] }]) { count }
      updateCustomer(id: "bob", patch: { tier: "gold", removeTags: ["x"] }) { id }
      updateCustomers(all: true, patch: { tier: null }) { count }
    }`,
  );
  expect([await read(store, 'ada'), await read(store, 'bob')]).toEqual([DEFAULTS, EMPTIED]);
});

test('WOQL takes them for new documents and new subjects, and can empty them', async () => {
  const store = await storeWith([customer()]);
  await run(store.graph, W.insert_document(W.doc({ '@type': 'Customer', name: 'ada' })));
  await run(
    store.graph,
    W.and(
      W.add_triple('Customer/bob', 'rdf:type', '@schema:Customer'),
      W.add_triple('Customer/bob', 'name', string('bob')),
    ),
  );
  expect([await read(store, 'ada'), await read(store, 'bob')]).toEqual([DEFAULTS, DEFAULTS]);
  await run(
    store.graph,
    W.and(
      W.delete_triple('Customer/bob', 'credit', 10),
      W.delete_triple('Customer/bob', 'tags', string('new')),
    ),
  );
  await run(store.graph, W.and(W.read_document('Customer/bob', 'v:d'), W.update_document('v:d')));
  expect(await read(store, 'bob')).toEqual(EMPTIED);
});

test('an import takes them for the columns that it lacks, and keeps what is stored', async () => {
  const store = await storeWith([
    customer({ tier: 'basic', credit: 10 }, { tier: 'xsd:string', credit: optional('xsd:int') }),
  ]);
  await store.import(source('customers.csv', 'name,tier,credit\nada,,\nbob,gold,3\n'));
  await store.import(source('customers.csv', 'name\nada\nbob\ncy\n'));
  await store.import(source('customers.jsonl', '{"name": "di"}\n'));
  expect((await documentsIn(store.graph)).map(({ tier, credit }) => [tier, credit])).toEqual([
    ['basic', null],
    ['gold', 3],
    ['basic', 10],
    ['basic', 10],
  ]);
});

test('a keyless row is not added again when a later file has the column that took its default', async () => {
  const store = await storeWith([
    define('Sale', { item: 'xsd:string', count: 'xsd:int' }, { default: { count: 1 } }),
  ]);
  await store.import(source('sales.csv', 'item\ntea\n'));
  await store.import(source('sales.csv', 'item,count\ntea,2\n'));
  expect(await documentsIn(store.graph)).toMatchObject([{ item: 'tea', count: 2 }]);
});

test.each(['jsonl', 'csv'])('an export as %s imports again as it was', async (format) => {
  const store = await storeWith([customer()], [{ '@type': 'Customer', name: 'bob', ...EMPTIED }]);
  const copy = await storeWith([customer()]);
  await copy.import(
    source(`customers.${format}`, await exported(store.graph, { format, className: 'Customer' })),
  );
  expect(await read(copy, 'bob')).toEqual(EMPTIED);
});

test('a new required property needs no data, and stored documents do not take optional defaults', async () => {
  const store = await storeWith(
    [customer({}, { credit: optional('xsd:int') })],
    [{ '@type': 'Customer', name: 'ada' }],
  );
  await store.import([], { schema: [customer()] });
  expect(await read(store, 'ada')).toEqual(EMPTIED);
});

test('subclasses inherit defaults, subdocuments have their own, and a default may be a link or in a key', async () => {
  const store = await storeWith(
    [
      define('Plan', { ...keyed('name'), name: 'xsd:string' }, { default: { name: 'free' } }),
      define('Address', { '@subdocument': [], country: 'xsd:string' }, { default: { country: 'NO' } }),
      customer({ tier: 'basic', plan: 'free' }, { tier: 'xsd:string', plan: 'Plan', address: 'Address' }),
      define('Partner', { '@inherits': 'Customer' }, { default: { tier: 'gold' } }),
    ],
    [{ '@type': 'Plan' }],
  );
  expect(
    await data(
      store,
      'mutation { createPartner(input: { name: "ada", address: {} }) { tier plan { id } address { country } } }',
    ),
  ).toEqual({
    createPartner: { tier: 'gold', plan: { id: 'Plan/free' }, address: { country: 'NO' } },
  });
});

test('a role may create a document whose hidden required property has a default', async () => {
  const store = await storeWith([]);
  const access = { visitor: { read: { hide: ['tier'] }, write: {} } };
  await store.import([], { schema: [customer(DEFAULTS, PROPERTIES, { access })] });
  await dataAs(
    store,
    { role: 'visitor', sub: 'ada' },
    'mutation { createCustomer(input: { name: "ada" }) { id } }',
  );
  expect(await read(store, 'ada')).toEqual(DEFAULTS);
});

test.each([
  ['basic', 'It must give values to properties'],
  [{ tiers: 'basic' }, 'Did you mean "tier"?'],
  [{ credit: 'lots' }, '"default.credit": "lots" is not a finite number'],
  [{ credit: null }, 'cannot be null'],
  [{ pair: ['a'] }, 'needs at least 2'],
  [{ note: {} }, 'A subdocument cannot have a default'],
  [{ left: 1 }, 'none of them can have a default'],
])('the defaults %j are refused', (defaults, text) => {
  const more = {
    ...PROPERTIES,
    pair: setOf('xsd:string', { '@cardinality': 2 }),
    note: 'Note',
    '@oneOf': { left: 'xsd:int', right: 'xsd:int' },
  };
  expect(() => parseSchema([customer(defaults, more), define('Note', { '@subdocument': [] })])).toThrow(
    expect.objectContaining({ code: 'INVALID_SCHEMA', message: expect.stringContaining(text) }),
  );
});

test('a default keeps more digits than a double holds', () => {
  const digits = '0.12345678901234567891';
  const schema = parseSchema([
    customer({ money: new LosslessNumber(digits) }, { ...PROPERTIES, money: 'xsd:decimal' }),
  ]);
  expect(schema.classes.get('Customer').properties.get('money').default).toBe(digits);
});
