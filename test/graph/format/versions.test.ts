import { expect, test } from 'vitest';
import { verify } from '../../../src/graph/maintenance/verify.js';
import { data, storeWith } from '../../support/api.js';
import { commit } from '../../support/stores.js';

const optional = (type) => ({ '@type': 'Optional', '@class': type });
const SCHEMA = [
  { '@type': 'Class', '@id': 'Room' },
  {
    '@type': 'Class',
    '@id': 'Talk',
    '@metadata': { temporal: { start: 'start', end: 'end' } },
    start: 'xsd:dateTime',
    end: optional('xsd:dateTime'),
    room: 'Room',
    notes: optional('xsd:string'),
  },
];
const ROOM = { '@type': 'Room', '@id': 'Room/a' };
const talk = (fields) => ({ '@type': 'Talk', '@id': 'Talk/1', room: 'Room/a', ...fields });

test('each index has every version of a document that grows very long, and shrinks again', async () => {
  const span = { start: '2025-01-01T09:00:00Z', end: '2025-01-01T10:00:00Z' };
  const versions = ['a', 'b', 'c'.repeat(3e6), 'd'.repeat(500), 'e'];
  const store = await storeWith(SCHEMA, [ROOM]);
  for (const notes of versions) await commit(store.graph, { put: [talk({ ...span, notes })] });

  const filters = [
    { end: { eq: span.end } },
    { room: { id: { eq: 'Room/a' } } },
    { start: { eq: span.start } },
  ];
  for (const [i, notes] of versions.entries()) {
    for (const where of filters) {
      const query = `query ($where: TalkWhere) { talks(where: $where, asOf: {commit: ${i + 2}}) { nodes { notes } } }`;
      expect((await data(store, query, { where })).talks.nodes).toEqual([{ notes }]);
    }
  }
  expect((await verify(await store.graph.read())).problems).toEqual([]);
});

test.each([
  ['1970-01-01T00:00:00Z', null],
  ['1969-12-31T23:59:59.999999999Z', '1970-01-01T00:00:00.000000001Z'],
  ['-9999-01-01T00:00:00Z', '9999-12-31T23:59:59.999999999Z'],
  ['-0001-12-31T23:59:59.5Z', '0000-02-29T00:00:00Z'],
  ['2024-02-29T12:34:56Z', '2024-02-29T12:34:56Z'],
])('the ends %s and %s, which only the span holds, read as they were written', async (start, end) => {
  const store = await storeWith(SCHEMA, [ROOM, talk({ start, end })]);
  expect(await data(store, '{ talk(id: "Talk/1") { start end } talks { nodes { start end } } }')).toEqual({
    talk: { start, end },
    talks: { nodes: [{ start, end }] },
  });
});
