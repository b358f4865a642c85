import { Readable } from 'node:stream';
import { expect, test } from 'vitest';
import { expectForgotten, expectSound } from '../../graph/forgetting/support.js';
import { data, failure, storeWith } from '../../support/api.js';
import { commit } from '../../support/stores.js';
import { period, schemaWith } from './support.js';

const job = (id, from, to, department = 'eng') => ({
  '@type': 'Job',
  '@id': `Job/${id}`,
  department,
  from,
  to,
});
const DOCUMENTS = [
  period('eng', 'Engineering', '2010-01-01', '2020-01-01'),
  period('eng', 'Platform', '2020-01-01'),
  period('ops', 'Operations'),
  job('past', '2012-01-01', '2015-01-01'),
  job('current', '2018-01-01'),
];
const namesOfJobs = async (store, options?) =>
  (await store.query('{ jobs { nodes { department { name } } } }', options)).data.jobs.nodes.map(
    ({ department }) => department.name,
  );
const exported = async (store) => (await Readable.from(store.export({ format: 'jsonl' })).toArray()).join('');

test("a period has an id of its own, and an entity's id gives the period of the valid time", async () => {
  const store = await storeWith(schemaWith(), DOCUMENTS);
  const query = `{ now: department(id: "eng") { documentId entityId periods { totalCount } }
    then: department(id: "Department/eng", valid: {at: "2011-01-01"}) { name }
    before: department(id: "eng", valid: {at: "2001-01-01"}) { name }
    always: department(id: "ops") { documentId when { start end } }
    one: jobs(where: {department: {id: {eq: "Department/eng@2010-01-01"}}}) { nodes { documentId } } }`;
  expect(await data(store, query)).toEqual({
    now: { documentId: 'Department/eng@2020-01-01', entityId: 'Department/eng', periods: { totalCount: 2 } },
    then: { name: 'Engineering' },
    before: null,
    always: { documentId: 'Department/ops@open', when: { start: null, end: null } },
    one: { nodes: [{ documentId: 'Job/past' }] },
  });
  expect(await namesOfJobs(store)).toEqual(['Engineering', 'Platform']);
});

test.each([
  [
    'createDepartment(input: {code: "eng", name: "x", from: "2019-01-01", to: "2019-02-01"}) { id }',
    'OVERLAP',
  ],
  ['updateDepartment(id: "eng", patch: {name: "x"}) { id }', 'BAD_USER_INPUT'],
  ['deleteDepartment(id: "Department/eng")', 'BAD_USER_INPUT'],
  ['updateDepartments(where: {id: {eq: "eng"}}, patch: {name: "x"}) { count }', 'BAD_USER_INPUT'],
  ['deleteDepartments(where: {code: {eq: "eng"}}) { count }', 'STILL_LINKED'],
  ['updateDepartment(id: "Department/eng@2020-01-01", patch: {code: "x"}) { id }', 'KEY_CHANGED'],
  ['createJob(input: {department: "nobody", from: "2020-01-01"}) { id }', 'DANGLING_LINK'],
  ['createJob(input: {department: "eng", from: "2009-01-01", to: "2011-01-01"}) { id }', 'OUTSIDE_PERIOD'],
  [
    'deleteDepartments(where: {id: {eq: "eng"}}, portion: {start: "2021-01-01", end: "2021-01-02"}) { count }',
    'OUTSIDE_PERIOD',
  ],
])('%s is refused with %s', async (mutation, code) => {
  const store = await storeWith(schemaWith({ within: ['department'] }), DOCUMENTS);
  expect((await failure(store, `mutation { ${mutation} }`)).code).toBe(code);
});

test('a period whose start moves takes the place of the old one, and a link to a period names its entity', async () => {
  const store = await storeWith(schemaWith({ within: ['department'] }), DOCUMENTS);
  const mutation = `mutation { updateDepartment(id: "Department/eng@2010-01-01", patch: {from: "2005-01-01"}) { documentId periods { totalCount } }
    createJob(input: {department: "Department/eng@2020-01-01", from: "2006-01-01", to: "2007-01-01"}) { department { name } }
    one: updateDepartment(id: "ops", patch: {name: "Ops"}) { name } }`;
  expect(await data(store, mutation)).toEqual({
    updateDepartment: { documentId: 'Department/eng@2005-01-01', periods: { totalCount: 2 } },
    createJob: { department: { name: 'Engineering' } },
    one: { name: 'Ops' },
  });
  await expectSound(store.graph);
});

test('turning periods on keeps the links, and an export imports again as it was', async () => {
  const store = await storeWith(schemaWith({ periods: false }), [
    period('eng', 'Engineering', '2010-01-01'),
    ...DOCUMENTS.slice(3),
  ]);
  await store.import([], { schema: schemaWith() });
  await data(
    store,
    'mutation { updateDepartments(where: {id: {eq: "eng"}}, portion: {start: "2020-01-01"}, patch: {name: "Platform"}) { count } }',
  );
  expect(await namesOfJobs(store)).toEqual(['Engineering', 'Platform']);
  expect(await namesOfJobs(store, { extensions: { asOf: { commit: 1 } } })).toEqual([
    'Engineering',
    'Engineering',
  ]);
  await expectSound(store.graph);
  const [copy, text] = [await storeWith(schemaWith()), await exported(store)];
  await copy.import({ name: 'all.jsonl', open: () => [Buffer.from(text)] });
  expect(await exported(copy)).toBe(text);
});

test('an erasure takes an entity whole, with the periods that it no longer has', async () => {
  const store = await storeWith(schemaWith(), [
    ...DOCUMENTS,
    period('secret', 'Hidden first', '2001-01-01', '2002-01-01'),
    period('secret', 'Hidden later', '2002-01-01'),
    job('x', '2003-01-01', null, 'secret'),
  ]);
  await commit(store.graph, { remove: ['Department/secret@2001-01-01'] });
  expect((await failure(store, 'mutation { erase(ids: ["Department/secret"]) }')).code).toBe('STILL_LINKED');
  await data(store, 'mutation { erase(ids: ["Department/secret@2002-01-01"], cascade: true) }');
  await expectForgotten(store.graph, ['secret', 'Hidden']);
  expect(await namesOfJobs(store)).toEqual(['Engineering', 'Platform']);
});

test('a rule through a link uses the period that the link gives', async () => {
  const reads = (where) => ({ member: { read: { where } } });
  const access = {
    Department: reads({ name: { ne: 'Engineering' } }),
    Job: reads({ department: { name: { eq: 'Platform' } } }),
    Sale: reads(undefined),
  };
  const sales = ['2011-01-01', '2021-01-01'].map((day) => ({ '@type': 'Sale', department: 'eng', day }));
  const store = await storeWith(schemaWith({ access }), [...DOCUMENTS, ...sales]);
  const claims = { role: 'member' };
  expect(await namesOfJobs(store, { claims })).toEqual(['Platform']);
  const query = `{ sales { nodes { department { name } } groups(by: [department_name]) { key { department_name } } }
    linked: sales(where: {department: {}}) { totalCount } }`;
  expect((await store.query(query, { claims })).data).toEqual({
    sales: {
      nodes: [{ department: null }, { department: { name: 'Platform' } }],
      groups: [{ key: { department_name: 'Platform' } }, { key: { department_name: null } }],
    },
    linked: { totalCount: 1 },
  });
});

test('a subscription sees a document enter its filter when the period of its link changes', async () => {
  const store = await storeWith(schemaWith(), DOCUMENTS);
  const feed = await store.subscribe(
    'subscription { jobChanges(where: {department: {name: {eq: "Core"}}}) { kind document { documentId } } }',
  );
  const next = feed.next();
  await data(
    store,
    'mutation { updateDepartments(where: {id: {eq: "eng"}}, portion: {start: "2014-01-01", end: "2016-01-01"}, patch: {name: "Core"}) { count } }',
  );
  expect((await next).value.data.jobChanges).toEqual({ kind: 'ADDED', document: { documentId: 'Job/past' } });
  await feed.return();
});

test('a path goes through the periods that a document meets, in both directions', async () => {
  const store = await storeWith(schemaWith(), DOCUMENTS);
  const reached = async (from, pattern) =>
    (
      await data(store, `{ path(from: "${from}", pattern: "${pattern}") { nodes { documentId } } }`)
    ).path.nodes.map(({ documentId }) => documentId);
  expect(await reached('Job/current', 'department')).toEqual([
    'Department/eng@2010-01-01',
    'Department/eng@2020-01-01',
  ]);
  expect(await reached('Department/eng@2020-01-01', '<department')).toEqual(['Job/current']);
});
