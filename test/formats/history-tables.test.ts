import { describe, expect, test } from 'vitest';
import { importSources } from '../../src/formats/import.js';
import { Store } from '../../src/store.js';
import { data } from '../support/api.js';
import { days } from './days.js';
import { documentsIn, inferred, sources } from './support.js';

const table =
  (name, header) =>
  (...rows) => ({ [name]: `${[header, ...rows].join('\n')}\n` });
const customers = table('customers.csv', 'customer_id,tier,valid_from,valid_to');
const orders = table('orders.csv', 'id,customer_id,date');
const [OPEN, CLOSED, GOLD] = ['1,basic,2024-01-01,', '1,basic,2024-01-01,2025-03-01', '1,gold,2025-03-01,'];
const OTHER = '2,basic,2024-02-01,';
const ORDERS = orders('1,1,2024-06-01', '2,1,2025-06-01');

const load = (graph, files, options?) => importSources(graph, sources(files), options);
const idsIn = async (graph) => (await documentsIn(graph, 'Customer')).map((each) => each['@id']);
const identityOf = (definition) => [
  definition['@key']?.['@fields'],
  definition['@metadata'].temporal.periods,
];
const tiersOfOrders = async (graph) =>
  (await data(new Store(graph), '{ orders { nodes { customer { tier } } } }')).orders.nodes.map(
    ({ customer }) => customer.tier,
  );

describe('a new table', () => {
  test.each([
    ['customer_id,valid_from,valid_to\n1,2024-01-01,', {}, [['customer_id'], true]],
    ['sku,effective_from,effective_to\na,,2024-01-01\na,2024-01-01,', {}, [['sku'], true]],
    ['id,start,end\n1,2024-01-01,2024-02-01\n1,2024-02-01,', {}, [['id'], true]],
    ['id,start,end\n1,2024-01-01,\n2,2024-02-01,', {}, [['id'], undefined]],
    ['id,customer_id,valid_from,valid_to\n1,7,2024-01-01,\n2,8,2024-01-01,', {}, [['customer_id'], true]],
    ['id,valid_from,valid_to\n1,2024-01-01,', { key: 'id' }, [['id'], undefined]],
    [
      'a,b,valid_from,valid_to\nx,y,2024-01-01,\nx,y,2023-01-01,2024-01-01',
      { key: 'a,b' },
      [['a', 'b'], true],
    ],
    [
      'a,valid_from,valid_to\nx,2024-01-01,\nx,2023-01-01,',
      { key: 'a,valid_from' },
      [['a', 'valid_from'], undefined],
    ],
  ])('%j with %j has the key and periods %j', async (text, options, expected) => {
    const { classes } = await days([{ 'customers.csv': `${text}\n` }, options]);
    expect(identityOf(classes.Customer)).toEqual(expected);
  });

  test('whose rows overlap keeps them all, by their ids and starts', async () => {
    const { classes, documents, notes } = await days([customers(OPEN, GOLD), { skipInvalid: true }]);
    expect(identityOf(classes.Customer)).toEqual([['customer_id', 'valid_from'], undefined]);
    expect(documents).toHaveLength(2);
    expect(notes).toMatch(/has no periods, because customers\.csv:3 overlaps.*--key/);
  });
});

describe('another file', () => {
  test('links to the entity, in the same import or a later one', async () => {
    const history = customers(CLOSED, GOLD, OTHER);
    for (const { graph } of [await days({ ...ORDERS, ...history }), await days(history, ORDERS)])
      expect(await tiersOfOrders(graph)).toEqual(['basic', 'gold']);
  });

  const history = (name) =>
    table(name, 'employee_id,level,valid_from,valid_to')('1,a,2024-01-01,2025-01-01', '1,b,2025-01-01,');
  const shifts = table('shifts.csv', 'employee_id,date')('1,2024-05-01', '1,2025-05-01');

  test('links by a shared column to the only history that has it', async () => {
    expect((await inferred({ ...shifts, ...history('salaries.csv') })).Shift.employee).toBe('Salary');
    const two = await inferred({ ...shifts, ...history('salaries.csv'), ...history('titles.csv') });
    expect([two.Shift, two.Salary, two.Title].map((each) => each.employee_id)).toEqual(
      Array(3).fill('xsd:int'),
    );
  });

  test('links to the class that a history itself links to', async () => {
    const { classes } = await days({ 'employees.csv': 'id\n1\n' }, { ...shifts, ...history('salaries.csv') });
    expect([classes.Shift.employee, classes.Salary.employee]).toEqual(['Employee', 'Employee']);
    expect(identityOf(classes.Salary)).toEqual([['employee'], true]);
  });

  test('that holds the numbers of the rows links to those rows', async () => {
    const { Customer, Order } = await inferred({
      'customers.csv': `customer_key,customer_id,tier,valid_from,valid_to\n10,${CLOSED}\n11,${GOLD}\n`,
      'orders.csv': 'id,customer_key\n1,11\n2,11\n',
    });
    expect([identityOf(Customer), Order.customer_key]).toEqual([[['customer_key'], undefined], 'Customer']);
  });
});

describe('a later file', () => {
  const first = { ...customers(OPEN, OTHER), ...ORDERS };

  test('closes the open period and adds the next', async () => {
    const { graph } = await days(first);
    const report = await load(graph, customers(GOLD, CLOSED));
    expect(report).toMatchObject({ added: { Customer: 1 }, changed: { Customer: 1 } });
    expect(await tiersOfOrders(graph)).toEqual(['basic', 'gold']);
    expect(await load(graph, customers(CLOSED, GOLD, OTHER))).toMatchObject({ commit: 2 });
  });

  test('that overlaps a stored period is refused, until --sync says that it is the whole history', async () => {
    const { graph } = await days(first);
    const corrected = customers('1,basic,2023-01-01,2025-03-01', GOLD);
    await expect(load(graph, corrected)).rejects.toThrow(
      /customers\.csv:2.*overlaps Customer\/1@2024-01-01.*--sync/,
    );
    expect(await load(graph, corrected, { sync: true })).toMatchObject({ removed: { Customer: 2 } });
    expect(await idsIn(graph)).toEqual(['Customer/1@2023-01-01', 'Customer/1@2025-03-01']);
    await expect(load(graph, customers(OTHER), { sync: true })).rejects.toThrow(/still the customer of/);
  });

  test('with no start is refused', async () => {
    await expect(days(first, { 'customers.csv': 'customer_id,tier\n3,gold\n' })).rejects.toThrow(
      /valid_from/,
    );
  });

  test.each([{}, { sync: true }])('with times of day finds the stored periods, given %j', async (options) => {
    const { graph } = await days(first);
    const timed = customers('1,basic,2024-01-01,2025-03-01 09:00', '1,gold,2025-03-01 09:00,');
    expect(await load(graph, timed, options)).toMatchObject({
      added: { Customer: 1 },
      changed: { Customer: 1 },
    });
    expect(await tiersOfOrders(graph)).toEqual(['basic', 'gold']);
    expect(await idsIn(graph)).toHaveLength(options.sync ? 2 : 3);
  });

  test('may come with the schema that turns periods on', async () => {
    const { graph, classes } = await days([customers(OPEN, OTHER), { key: 'customer_id' }]);
    const temporal = { start: 'valid_from', end: 'valid_to', periods: true };
    const ends = table('customers.csv', 'customer_id,valid_from,valid_to')('1,2024-01-01,2025-03-01');
    await load(graph, ends, { schema: [{ ...classes.Customer, '@metadata': { temporal } }] });
    expect(await documentsIn(graph)).toMatchObject([
      { '@id': 'Customer/1@2024-01-01', tier: 'basic', valid_to: '2025-03-01' },
      { '@id': 'Customer/2@2024-02-01' },
    ]);
  });

  test('may give the class another key, but not another start', async () => {
    const key = ['customer_id', 'tier', 'valid_from'];
    const { documents } = await days(customers(OPEN), [customers(OPEN, GOLD), { key }]);
    expect(documents).toHaveLength(2);
    await expect(days(customers(OPEN), [customers(OPEN), { at: 'valid_from' }])).rejects.toThrow(
      /has periods/,
    );
  });
});
