/** An entity whose periods belong to different callers. */
import { expect, test } from 'vitest';
import { dataAs, failureAs } from '../../access/support.js';
import { data, storeWith } from '../../support/api.js';
import { period, schemaWith } from './support.js';

const [ADA, BOB, CY] = ['ada', 'bob', 'cy'].map((sub) => ({ role: 'member', sub }));
const OWN = { name: { eq: { $claim: 'sub' } } };
const open = (read = { where: OWN }, more = []) =>
  storeWith(
    schemaWith({
      access: {
        Department: { member: { read, write: { where: OWN } } },
        Sale: { member: { read: {}, write: {} } },
      },
    }),
    [
      period('eng', 'ada', '2010-01-01', '2020-01-01'),
      period('eng', 'bob', '2020-01-01', '2025-01-01'),
      ...more,
    ],
  );

test.each([{ where: OWN }, {}])(
  "a caller who may read %j cannot add a period to others' entity",
  async (read) => {
    const store = await open(read);
    const add = (verb, name, code = 'eng') =>
      `mutation { ${verb}Department(input: {code: "${code}", name: "${name}", from: "2025-01-01"}) { name } }`;
    for (const verb of ['create', 'upsert']) {
      expect((await failureAs(store, CY, add(verb, 'cy'))).code).toBe('DUPLICATE_ID');
      // A write that would be refused anyway does not show that the key is taken.
      expect(await failureAs(store, CY, add(verb, 'bob'))).toEqual(
        await failureAs(store, CY, add(verb, 'bob', 'new')),
      );
    }
    expect(await dataAs(store, BOB, add('create', 'bob'))).toEqual({ createDepartment: { name: 'bob' } });
    expect(await dataAs(store, CY, add('create', 'cy', 'new'))).toEqual({ createDepartment: { name: 'cy' } });
  },
);

test('a caller may link to an entity if it can read the period that the link gives', async () => {
  const store = await open();
  const sell = (...days) =>
    `mutation { createSales(inputs: [${days.map((day) => `{department: "eng", day: "${day}"}`)}]) { count } }`;
  expect(await dataAs(store, ADA, sell('2011-01-01'))).toEqual({ createSales: { count: 1 } });
  expect(await dataAs(store, BOB, sell('2021-01-01'))).toEqual({ createSales: { count: 1 } });
  for (const caller of [ADA, BOB])
    expect((await failureAs(store, caller, sell('2011-01-01', '2021-01-01'))).code).toBe('DANGLING_LINK');
});

test("a group's key is a period that the caller can read, even if today's is hidden", async () => {
  const sales = ['2011-01-01', '2021-01-01'].map((day) => ({ '@type': 'Sale', department: 'eng', day }));
  const query = '{ sales { groups(by: [department]) { key { department { name } } } } }';
  expect((await dataAs(await open(undefined, sales), ADA, query)).sales.groups).toEqual([
    { key: { department: { name: 'ada' } } },
    { key: { department: null } },
  ]);
});

test('erasing a period that never existed erases nothing', async () => {
  const store = await open();
  expect(await data(store, 'mutation { erase(ids: ["Department/eng@1999-01-01"]) }')).toEqual({ erase: 0 });
  expect(await data(store, '{ departments { totalCount } }')).toEqual({ departments: { totalCount: 2 } });
});

const SALE = { '@type': 'Sale', '@id': 'Sale/1', department: 'eng', day: '2011-01-01' };

test.each([
  'updateSale(id: "Sale/1", patch: {day: "2021-01-01"}) { id }',
  'updateSales(all: true, patch: {day: "2021-01-01"}) { count }',
])('a new date cannot make a hidden period readable: %s', async (mutation) => {
  const store = await open({ where: { or: [OWN, { salesByDepartment: { some: {} } }] } }, [SALE]);
  expect((await failureAs(store, ADA, `mutation { ${mutation} }`)).code).toBe('FORBIDDEN');
});

test('null removes a link to an entity only for the caller who can read the period that it gives', async () => {
  const store = await open(undefined, [SALE]);
  const linkAfterNull = async (caller) => {
    await dataAs(store, caller, 'mutation { updateSale(id: "Sale/1", patch: {department: null}) { id } }');
    return (await data(store, '{ sale(id: "Sale/1") { department { name } } }')).sale.department;
  };
  expect([await linkAfterNull(BOB), await linkAfterNull(ADA)]).toEqual([{ name: 'ada' }, null]);
});

test("a link in a subdocument is checked at the subdocument's own time", async () => {
  const [department] = schemaWith({ access: { Department: { member: { read: { where: OWN } } } } });
  const dated = { '@type': 'Class', day: 'xsd:date', department: 'Department' };
  const [temporal, access] = [{ at: 'day' }, { member: { read: {}, write: {} } }];
  const store = await storeWith(
    [
      department,
      { ...dated, '@id': 'Line', '@subdocument': [], '@metadata': { temporal } },
      { ...dated, '@id': 'Order', '@metadata': { temporal, access }, line: 'Line' },
    ],
    [period('eng', 'ada', '2010-01-01', '2020-01-01'), period('eng', 'bob', '2020-01-01')],
  );
  const order = (day) =>
    `mutation { createOrder(input: {department: "eng", day: "2011-01-01", line: {department: "eng", day: "${day}"}}) { line { day } } }`;
  expect(await dataAs(store, ADA, order('2012-01-01'))).toEqual({
    createOrder: { line: { day: '2012-01-01' } },
  });
  expect((await failureAs(store, ADA, order('2021-01-01'))).code).toBe('DANGLING_LINK');
});
