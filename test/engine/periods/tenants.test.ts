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
