/** A time that a class derives from other properties stays true to them, however a document is written. */
import { expect, test } from 'vitest';
import { data, failure, storeWith } from '../support/api.js';
import { and, keyed, optional, run, W } from '../woql/support.js';

const SCHEMA = [
  {
    '@type': 'Class',
    '@id': 'Talk',
    '@key': keyed('name'),
    '@metadata': {
      temporal: { start: 'start', end: 'end' },
      derived: { start: { from: ['day', 'time'] }, end: { from: ['start'], plus: 'minutes', unit: 'min' } },
    },
    name: 'xsd:string',
    day: 'xsd:date',
    time: 'xsd:string',
    minutes: 'xsd:int',
    start: optional('xsd:dateTime'),
    end: optional('xsd:dateTime'),
  },
];
const at = (time) => `2025-03-01T${time}:00Z`;
const STORED = { start: at('09:00'), end: at('09:30') };
const talk = (name, time, more = {}) => ({
  '@type': 'Talk',
  name,
  day: '2025-03-01',
  time,
  minutes: 30,
  ...more,
});
const open = () => storeWith(SCHEMA, [talk('old', '09:00', STORED)]);
const spanOf = async (store, name) =>
  (await data(store, `{ talk(id: "${name}") { when { start end } } }`)).talk.when;

const mutate =
  (field) =>
  (store, { '@type': _, ...input }) =>
    data(store, `mutation ($input: TalkInput!) { ${field}(input: $input) { id } }`, { input });
const woql = (type) => (store, document) => run(store.graph, { '@type': type, document });
const CREATES = {
  create: mutate('createTalk'),
  upsert: mutate('upsertTalk'),
  InsertDocument: woql('InsertDocument'),
  UpdateDocument: woql('UpdateDocument'),
};

test.each(Object.keys(CREATES))(
  '%s derives the times that a new document lacks, and keeps one that it has',
  async (way) => {
    const store = await open();
    await CREATES[way](store, talk('new', '14:00'));
    expect(await spanOf(store, 'new')).toEqual({ start: at('14:00'), end: at('14:30') });
    await CREATES[way](store, talk('late', '14:00', { start: at('14:10') }));
    expect(await spanOf(store, 'late')).toEqual({ start: at('14:10'), end: at('14:40') });
  },
);

test.each(['upsert', 'UpdateDocument'])(
  '%s moves the times of a document that was read and changed',
  async (way) => {
    const store = await open();
    await CREATES[way](store, talk('old', '11:00', STORED));
    expect(await spanOf(store, 'old')).toEqual({ start: at('11:00'), end: at('11:30') });
    await CREATES[way](store, talk('old', '12:00', { start: at('12:05'), end: at('13:00') }));
    expect(await spanOf(store, 'old')).toEqual({ start: at('12:05'), end: at('13:00') });
  },
);

test('edits of triples move the times, and derive those of a new document', async () => {
  const store = await open();
  const time = (text) => ['Talk/old', 'time', W.string(text)];
  await run(store.graph, and(W.delete_triple(...time('09:00')), W.add_triple(...time('10:15'))));
  expect(await spanOf(store, 'old')).toEqual({ start: at('10:15'), end: at('10:45') });

  const { '@type': _, ...fields } = talk('new', '14:00');
  const triples = Object.entries(fields).map(([name, value]) =>
    W.add_triple('Talk/new', name, W.string(String(value))),
  );
  await run(store.graph, and(W.add_triple('Talk/new', 'rdf:type', '@schema:Talk'), ...triples));
  expect(await spanOf(store, 'new')).toEqual({ start: at('14:00'), end: at('14:30') });
});

test('a create whose time of day cannot be read is refused', async () => {
  const create =
    'mutation { createTalk(input: {name: "x", day: "2025-03-01", time: "soon", minutes: 5}) { id } }';
  expect(await failure(await open(), create)).toMatchObject({
    code: 'INVALID_DOCUMENT',
    message: expect.stringContaining('not a time of day'),
  });
});
