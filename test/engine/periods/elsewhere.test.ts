/** Periods in the features that were built for plain documents. */
import { Readable } from 'node:stream';
import { gql, InMemoryCache } from '@apollo/client';
import { expect, onTestFinished, test } from 'vitest';
import { post, start } from '../../server/support.js';
import { data, failure, storeWith } from '../../support/api.js';
import { period, schemaWith } from './support.js';

const [ENG, OLD, NEW] = ['', '@2010-01-01', '@2020-01-01'].map((suffix) => `Department/eng${suffix}`);
const open = (options?) =>
  storeWith(schemaWith(options), [
    period('eng', 'Engineering', '2010-01-01', '2020-01-01'),
    period('eng', 'Platform', '2020-01-01'),
    { '@type': 'Job', '@id': 'Job/long', department: 'eng', from: '2018-01-01' },
    { '@type': 'Sale', '@id': 'Sale/1', department: 'eng', day: '2011-01-01' },
  ]);
const rename = (name, from) =>
  `mutation { updateDepartments(where: {id: {eq: "eng"}}, portion: {start: "${from}"}, patch: {name: "${name}"}) { count } }`;
const exported = async (store, format) => (await Readable.from(store.export({ format })).toArray()).join('');

const START = '{code: "eng", name: "Again", from: "2010-01-01", to: "2011-01-01"}';

test.each([
  `updateDepartment(id: "${NEW}", patch: {from: "2010-01-01"}) { id }`,
  'updateDepartments(where: {code: {eq: "eng"}}, patch: {from: "2005-01-01"}) { count }',
  `updateDepartments(where: {id: {eq: "${NEW}"}}, patch: {from: "2010-01-01"}) { count }`,
  `createDepartment(input: ${START}) { id }`,
  'createDepartments(inputs: [{code: "ops", name: "A"}, {code: "ops", name: "B"}]) { count }',
])('a period that takes the start of another is an OVERLAP: %s', async (mutation) => {
  expect((await failure(await open(), `mutation { ${mutation} }`)).code).toBe('OVERLAP');
});

test('two periods of an import that have one start are an OVERLAP', async () => {
  const text = ['A', 'B'].map((name) => JSON.stringify(period('ops', name, '2010-01-01'))).join('\n');
  await expect(
    (await open()).import({ name: 'ops.jsonl', open: () => [Buffer.from(text)] }),
  ).rejects.toMatchObject({
    code: 'OVERLAP',
  });
});

test.each(['create', 'upsert'])(
  'a ruled caller is not told the start of a hidden period by %s',
  async (verb) => {
    const member = {
      read: { where: { name: { ne: 'Engineering' } } },
      write: { where: { name: { ne: 'No' } } },
    };
    const store = await open({ access: { Department: { member } } });
    const refusal = async (input) => {
      const mutation = `mutation { ${verb}Department(input: ${input}) { id } }`;
      const [{ message, extensions }] = (await store.query(mutation, { claims: { role: 'member' } })).errors;
      return { message, ...extensions };
    };
    expect((await refusal(START)).code).toBe('OVERLAP');
    expect(await refusal(START)).toEqual(await refusal(START.replace('2010-01', '2010-06')));
    expect((await refusal(START.replace('Again', 'No'))).code).toBe('FORBIDDEN');
  },
);

test('a period keeps its link to a hidden document when a ruled caller moves its start', async () => {
  const access = {
    Department: { member: { read: {}, write: {} } },
    Sale: { member: { read: { where: { day: { gt: '2020-01-01' } } } } },
  };
  const schema = schemaWith({ access });
  schema[0].best = { '@type': 'Optional', '@class': 'Sale' };
  const store = await storeWith(schema, [
    { ...period('eng', 'Engineering', '2010-01-01'), best: 'Sale/1' },
    { '@type': 'Sale', '@id': 'Sale/1', day: '2011-01-01' },
  ]);
  const move = `mutation { updateDepartment(id: "${OLD}", patch: {from: "2009-01-01", best: null}) { id } }`;
  expect((await store.query(move, { claims: { role: 'member' } })).errors).toBeUndefined();
  expect((await data(store, '{ departments { nodes { from best { id } } } }')).departments.nodes).toEqual([
    { from: '2009-01-01', best: { id: 'Sale/1' } },
  ]);
});

test('a key that is one link stands for the id, of an entity and of a plain document', async () => {
  const keyed = (name, link, target, more = {}) => ({
    '@type': 'Class',
    '@id': name,
    '@key': { '@type': 'Lexical', '@fields': [link] },
    [link]: target,
    ...more,
  });
  const temporal = { start: 'from', end: 'to', periods: true };
  const store = await storeWith(
    [
      keyed('Item', 'code', 'xsd:string'),
      keyed('Price', 'item', 'Item', { '@metadata': { temporal }, from: 'xsd:date', to: 'xsd:date' }),
      keyed('Label', 'price', 'Price'),
      keyed('Loop', 'next', { '@type': 'Optional', '@class': 'Loop' }),
    ],
    [
      { '@type': 'Item', code: 'drill' },
      { '@type': 'Price', item: 'drill', from: '2010-01-01', to: '2020-01-01' },
      { '@type': 'Price', item: 'drill', from: '2020-01-01', to: '2021-01-01' },
      { '@type': 'Label', price: 'drill' },
    ],
  );
  for (const id of ['drill', 'Item/drill', 'Price/Item%2Fdrill']) {
    const query = `{
      price(id: "${id}") { id }
      label(id: "${id}") { id }
      prices(where: {id: {eq: "${id}"}}) { totalCount }
      labels(where: {price: {id: {eq: "${id}"}}}) { totalCount }
    }`;
    expect(await data(store, query), id).toEqual({
      price: { id: 'Price/Item%2Fdrill@2020-01-01' },
      label: { id: 'Label/Price%2FItem%252Fdrill' },
      prices: { totalCount: 2 },
      labels: { totalCount: 1 },
    });
    expect((await failure(store, `mutation { deletePrice(id: "${id}") }`)).message).toContain('portion');
  }
  expect(await data(store, '{ price(id: "saw") { id } loop(id: "x") { id } }')).toEqual({
    price: null,
    loop: null,
  });
  expect(await data(store, '{ path(from: "drill", pattern: "<item") { nodes { id } } }')).toMatchObject({
    path: { nodes: { length: 2 } },
  });
});

test('a slice has periods as subjects, and entities as the objects of links', async () => {
  const store = await open();
  const slice = (args) => `{ tripleSlice(${args}) { nodes { subject object { node value } } } }`;
  const nodes = async (args) => (await data(store, slice(args))).tripleSlice.nodes;
  expect((await nodes('predicate: "name"')).map(({ subject }) => subject)).toEqual([OLD, NEW]);
  for (const id of [ENG, OLD])
    expect(await nodes(`predicate: "department", object: {node: "${id}"}`)).toEqual(
      ['Sale/1', 'Job/long'].map((subject) => ({ subject, object: { node: ENG, value: null } })),
    );
  expect((await failure(store, slice(`subject: "${ENG}"`))).message).toMatch(/is an entity/);
});

test.each([
  ['turtle', 'all.ttl'],
  ['ntriples', 'all.nt'],
])('an export as %s imports again as it was', async (format, name) => {
  const [store, copy] = [await open(), await storeWith(schemaWith())];
  const text = await exported(store, format);
  await copy.import({ name, open: () => [Buffer.from(text)] });
  expect(await exported(copy, 'jsonl')).toBe(await exported(store, 'jsonl'));
});

test('a router finds a period by its id, and the current one by its entity', async () => {
  const { url } = await start({ federation: true }, await open());
  const representations = [OLD, ENG, `${ENG}@1999-01-01`].map(
    (id) => `{__typename: "Department", id: "${id}"}`,
  );
  const { json } = await post(
    url,
    `{ _entities(representations: [${representations}]) { ... on Department { id } } }`,
  );
  expect(json).toEqual({ data: { _entities: [{ id: OLD }, { id: NEW }, null] } });
});

test("a period's history shows a split, and a past version's link gives the period of that commit", async () => {
  const store = await open();
  await data(store, rename('Core', '2023-01-01'));
  const query = `{ departments { nodes { history { nodes { kind document { to } } } } }
    job(id: "Job/long") { department { name } history { nodes { document { department { name } } } } } }`;
  const { departments, job } = await data(store, query);
  expect(
    departments.nodes.map(({ history }) =>
      history.nodes.map(({ kind, document }) => `${kind} ${document.to}`),
    ),
  ).toEqual([['ADDED 2020-01-01'], ['ADDED null', 'UPDATED 2023-01-01'], ['ADDED null']]);
  expect([job.department.name, job.history.nodes[0].document.department.name]).toEqual(['Core', 'Platform']);
});

test.each([
  'jobs(throttle: 0) { nodes { department { name } } }',
  'jobs(throttle: 0) { groups(by: [department_name]) { key { department_name } } }',
  'departments(where: {id: {eq: "eng"}}, last: 1, throttle: 0) { nodes { name } }',
])('a live query answers again when a new period takes over: %s', async (field) => {
  const store = await open();
  const stream = await store.subscribe(`subscription { ${field} }`);
  onTestFinished(() => stream.return());
  const next = async () => JSON.stringify((await stream.next()).value);
  expect(await next()).toContain('"Platform"');
  await data(store, rename('Core', '2023-01-01'));
  expect(await next()).toContain('"Core"');
});

test('a normalising cache keeps periods apart, and the links that give them under each valid time', async () => {
  const [store, cache] = [await open(), new InMemoryCache()];
  const selection = '{ __typename id department { __typename id name } }';
  const queries = ['', ', valid: {at: "2019-01-01"}'].map(
    (valid) => `{ job(id: "Job/long"${valid}) ${selection} }`,
  );
  for (const query of queries) cache.writeQuery({ query: gql(query), data: await data(store, query) });
  const names = queries.map((query) => cache.readQuery({ query: gql(query) }).job.department.name);
  expect(names).toEqual(['Platform', 'Engineering']);
});

test("a cascade reaches what links to an entity only with the entity's last period", async () => {
  const store = await open();
  const links = '{ jobs { totalCount } sales { nodes { department { name } } } }';
  await data(store, `mutation { deleteDepartment(id: "${OLD}", cascade: true) }`);
  expect(await data(store, links)).toEqual({
    jobs: { totalCount: 1 },
    sales: { nodes: [{ department: { name: 'Platform' } }] },
  });
  await data(store, 'mutation { deleteDepartment(id: "eng", cascade: true) }');
  expect(await data(store, links)).toEqual({
    jobs: { totalCount: 0 },
    sales: { nodes: [{ department: null }] },
  });
});

test('the documents that are created inside a period link to its entity', async () => {
  const store = await open({ within: ['department'] });
  const create = (
    code,
    from,
  ) => `mutation { createDepartment(input: {code: "${code}", name: "n", from: "2020-01-01",
    jobsByDepartment: [{from: "${from}"}]}) { jobsByDepartment { nodes { department { entityId } } } } }`;
  expect((await data(store, create('ops', '2021-01-01'))).createDepartment.jobsByDepartment.nodes).toEqual([
    { department: { entityId: 'Department/ops' } },
  ]);
  expect((await failure(store, create('hr', '2019-01-01'))).code).toBe('OUTSIDE_PERIOD');
});

test('a route may start or end at any period of an entity', async () => {
  const found = await data(
    await open(),
    `{ to: route(from: "Sale/1", to: "${ENG}", pattern: "department") { nodes { id } }
      from: route(from: "eng", to: "Sale/1", pattern: "<department") { nodes { id } }
      other: route(from: "Sale/1", to: "${NEW}", pattern: "department") { nodes { id } } }`,
  );
  const nodes = [{ id: 'Sale/1' }, { id: OLD }];
  expect(found).toEqual({ to: { nodes }, from: { nodes: nodes.toReversed() }, other: null });
});

test("a path and a route place the dates of periods in the query's zone", async () => {
  const call = {
    '@type': 'Class',
    '@id': 'Call',
    '@metadata': { temporal: { at: 'at' } },
    at: 'xsd:dateTime',
    department: 'Department',
  };
  const store = await storeWith(
    [...schemaWith(), call],
    [
      period('eng', 'Engineering', '2010-01-01', '2020-01-01'),
      period('eng', 'Platform', '2020-01-01'),
      { '@type': 'Call', '@id': 'Call/1', department: 'eng', at: '2020-01-01T03:00:00Z' },
    ],
  );
  for (const [zone, name] of [
    ['UTC', 'Platform'],
    ['America/New_York', 'Engineering'],
  ]) {
    const args = `from: "Call/1", pattern: "department", timeZone: "${zone}"`;
    const nodes = 'nodes { ... on Department { name } }';
    expect(
      await data(
        store,
        `{ path(${args}) { ${nodes} } route(${args}, to: "${ENG}", simultaneous: true) { ${nodes} } }`,
      ),
    ).toEqual({
      path: { nodes: [{ name }] },
      route: { nodes: [{}, { name }] },
    });
  }
});

test('changes follow a link on both sides of the commit that turned periods on', async () => {
  const store = await storeWith(schemaWith({ periods: false }), [
    period('eng', 'Engineering', '2010-01-01'),
    { '@type': 'Sale', '@id': 'Sale/1', department: 'eng', day: '2011-01-01' },
  ]);
  await store.import([], { schema: schemaWith() });
  const query =
    '{ saleChanges(from: {commit: 1}, where: {department: {name: {eq: "Engineering"}}}) { nodes { kind } } }';
  expect((await data(store, query)).saleChanges.nodes).toEqual([]);
  await data(store, rename('Platform', '2010-06-01'));
  expect((await data(store, query)).saleChanges.nodes).toEqual([{ kind: 'REMOVED' }]);
});

test.each([
  [`deleteDepartment(id: "${NEW}")`, '', 'eng'],
  [
    `updateDepartment(id: "${NEW}", patch: {name: "Theirs"}) { id }`,
    `first: updateDepartment(id: "${NEW}", patch: {from: "2021-01-01"}) { id }`,
    `${ENG}@2021-01-01`,
  ],
])('ifCommit sees another writer %s, though the id now means another period', async (theirs, first, id) => {
  const store = await open();
  await data(store, `mutation { ${theirs} }`);
  const guarded = (commit) =>
    `mutation { ${first} updateDepartment(id: "${id}", ifCommit: ${commit}, patch: {name: "Mine"}) { name } }`;
  expect((await failure(store, guarded(1))).code).toBe('CONFLICT');
  expect((await data(store, guarded(2))).updateDepartment).toEqual({ name: 'Mine' });
});
