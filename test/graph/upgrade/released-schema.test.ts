import { expect, test } from 'vitest';
import { stamp } from '../../../src/graph/format/keys.js';
import { releasedSchema } from '../../../src/graph/upgrade/released-schema.js';
import { rolesOf } from '../../../src/model/access/role.js';
import { hasRules } from '../../../src/model/access/rules.js';
import { parseSchema } from '../../../src/model/parse-schema.js';
import { Store } from '../../../src/store.js';
import { parseInstant } from '../../../src/time/iso.js';
import { RULES, schemaWith } from '../../access/support.js';
import { data } from '../../support/api.js';
import { openGraph, tempFolder } from '../../support/stores.js';
import { withStorage } from '../format/support.js';

const context = (more) => ({ '@type': '@context', ...more });
const bell = (metadata, name = 'Bell') => ({
  '@type': 'Class',
  '@id': name,
  '@metadata': metadata,
  time: 'xsd:dateTime',
});
const ring = (metadata) => ({ '@type': 'Class', '@id': 'Ring', '@metadata': metadata, startPoint: 'Bell' });
const READS = { read: {} };

/** The result must be one that an import takes, and that needs nothing more. */
async function upgraded(stored) {
  const before = JSON.stringify(stored);
  const json = releasedSchema(stored);
  expect(JSON.stringify(stored)).toBe(before);
  expect(releasedSchema(json)).toEqual(json);
  await new Store(await openGraph()).import([], { schema: json });
  return json;
}
const metadataOf = async (stored) => (await upgraded(stored)).map((each) => each['@metadata']);

test('a schema that is still valid keeps its very text', () => {
  const text = JSON.stringify([
    context({ '@metadata': { timeZone: 'CET' } }),
    ...schemaWith(RULES, { noOverlap: [['room']], mine: 1 }),
  ]);
  expect(JSON.stringify(releasedSchema(JSON.parse(text)))).toBe(text);
});

test.each([
  [
    { acess: { member: READS }, mine: 1 },
    { mine: 1, setAside: { acess: { member: READS } } },
  ],
  [
    { noOverlaps: [[]], noOverlap: [[]] },
    { noOverlap: [[]], setAside: { noOverlaps: [[]] } },
  ],
  [{ graphql: { plurals: 'x' } }, { graphql: {}, setAside: { 'graphql.plurals': 'x' } }],
  [{ default: true }, { setAside: { default: true } }],
  [
    { default: { time: '2025-01-01T00:00:00Z' } },
    { setAside: { default: { time: '2025-01-01T00:00:00Z' } } },
  ],
  [{ noOverlap: 'yes' }, { setAside: { noOverlap: 'yes' } }],
  [{ noOverlap: [['missing']] }, { setAside: { noOverlap: [['missing']] } }],
  [{ access: { level: 'internal' } }, { setAside: { access: { level: 'internal' } } }],
  [{ access: null }, { setAside: { access: null } }],
  [
    { Access: 1, access: 'open', setAside: 'mine' },
    { setAside: 'mine', setAside_: { Access: 1, access: 'open' } },
  ],
])('the metadata %j of a class becomes %j', async (stored, expected) => {
  expect(await metadataOf([bell(stored)])).toEqual([expected]);
});

test('near misses on an enum and in the context are set aside, and stay without effect', async () => {
  const json = await upgraded([
    context({ '@metdata': { timeZone: 'Asia/Tokyo' }, '@metadata': 'a note' }),
    { '@type': 'Enum', '@id': 'Size', '@value': ['s', 'l'], '@metadata': { orderd: true } },
  ]);
  expect(json.map((each) => each['@metadata'])).toEqual([
    { setAside: { '@metadata': 'a note', '@metdata': { timeZone: 'Asia/Tokyo' } } },
    { setAside: { orderd: true } },
  ]);
  const { zone, enums } = parseSchema(json);
  expect([zone.name, enums.get('Size').ordered]).toEqual(['UTC', false]);
});

test.each(['ACT', 'ART', 'ast', 'BST', 'CST', 'ECT', 'IST', 'MIT', 'NST', 'SST'])(
  'the zone %s becomes the one that ICU takes it for',
  (timeZone) => {
    const json = releasedSchema([context({ '@metadata': { timeZone } })]);
    const resolved = (name) => new Intl.DateTimeFormat('en', { timeZone: name }).resolvedOptions().timeZone;
    expect(resolved(parseSchema(json).zone.name)).toBe(resolved(timeZone));
    expect(json[0]['@metadata'].setAside).toEqual({ timeZone });
  },
);

test('rules that could not be read still let only admins in', async () => {
  const json = await upgraded([
    bell({ access: { member: READS } }),
    bell({ access: { level: 'internal' } }, 'Gong'),
  ]);
  expect(json.map((each) => each['@metadata'].setAside.access)).toEqual([
    { member: READS },
    { level: 'internal' },
  ]);
  const schema = parseSchema(json);
  expect([hasRules(schema), rolesOf(schema).size]).toEqual([true, 0]);
});

test('a grant that showed the times of points which the role has no rule for is withdrawn, and no other', async () => {
  const stored = [bell({ access: { staff: READS } }), ring({ access: { staff: READS, member: READS } })];
  expect(await metadataOf(stored)).toEqual([
    { access: { staff: READS } },
    { access: { staff: READS }, setAside: { 'access.member': READS } },
  ]);
});

test('a store with all of these opens, and takes writes and imports as it did', async () => {
  const folder = tempFolder();
  const schema = [
    context({ '@metadata': { timeZone: 'BST' } }),
    bell({ access: { level: 'internal' }, noOverlap: 'yes', temporals: false }),
  ];
  const time = parseInstant('2025-01-01T00:00:00Z');
  const entries = {
    v: '2',
    H: JSON.stringify({ commit: 1, time, statistics: {} }),
    [`c${stamp(1)}`]: JSON.stringify({ time: '2025-01-01T00:00:00Z' }),
    [`s${stamp(1)}`]: JSON.stringify({ schema, codes: [['Bell', '000']], issued: 1 }),
  };
  await withStorage(folder, (storage) => storage.write(Object.entries(entries).flat(), { sync: true }));

  const store = new Store(await openGraph(folder));
  await data(store, 'mutation { createBell(input: { time: "2025-06-01T12:00:00" }) { id } }');
  await store.import({ name: 'gong.csv', open: () => [Buffer.from('time\n2025-06-01T12:00:00\n')] });
  const inDhaka = { nodes: [{ time: '2025-06-01T06:00:00Z' }] };
  const query = '{ bells { nodes { time } } gongs { nodes { time } } }';
  expect(await store.query(query, { claims: { role: 'any' } })).toMatchObject({
    data: { bells: inDhaka, gongs: inDhaka },
  });
});
