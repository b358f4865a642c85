import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { beforeAll, describe, expect, test } from 'vitest';
import { verify } from '../../../src/graph/maintenance/verify.js';
import { parseDocument } from '../../../src/model/parse-document.js';
import { parseSchema } from '../../../src/model/parse-schema.js';
import { Store } from '../../../src/store.js';
import { data, failure, served, storeWith } from '../../support/api.js';
import { keysOf } from '../../support/keys.js';
import { commit, openGraph, tempFolder } from '../../support/stores.js';
import { copyOfFolder } from '../format/support.js';
import { meanwhile } from '../support/cli.js';

const of = (container, type) => ({ '@type': container, '@class': type });
const optional = (type) => of('Optional', type);
const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const csv = (text) => ({ name: 'rides.csv', open: () => Readable.from([Buffer.from(text)]) });

const expectSound = async ({ graph }) => expect((await verify(await graph.read())).problems).toEqual([]);

/** How many rows were in the runs that some work replaced, and in those that it wrote. */
async function runsChangedBy({ graph }, work) {
  const runs = async () => (await graph.read()).context.origin.runs;
  const before = await runs();
  await work();
  const after = await runs();
  const lacking = (some, others) => some.filter(({ id }) => !others.some((run) => run.id === id));
  const rowsOf = (some) => some.reduce((sum, { header }) => sum + header.rows, 0);
  return { replaced: rowsOf(lacking(before, after)), written: rowsOf(lacking(after, before)) };
}

describe('a class of 1,000 documents', () => {
  const classes: Record<string, Record<string, unknown>> = {
    Kind: { '@type': 'Enum', '@value': ['pool'] },
    Stop: {},
    Note: { '@subdocument': [], text: 'xsd:token' },
    Trip: {
      '@metadata': { temporal: { start: 'from', end: 'to' } },
      ...{ from: 'xsd:dateTime', to: 'xsd:dateTime', fare: 'xsd:int', seats: 'xsd:short', tag: 'xsd:string' },
      ...{ kind: 'Kind', stop: 'Stop', note: optional('Note') },
    },
  };
  const schema = () =>
    Object.entries(classes).map(([id, rest]) => ({ '@type': 'Class', '@id': id, ...rest }));
  const trip = (i) => {
    const at = new Date(Date.UTC(2025, 0, 1, 0, i)).toISOString();
    const values = { from: at, to: at, fare: i, seats: 1, tag: 'a', kind: 'pool', stop: 'Stop/1' };
    return { '@type': 'Trip', '@id': `Trip/${i}`, ...values, note: i % 10 === 0 ? { text: 'n' } : null };
  };
  let store;
  beforeAll(async () => {
    store = await storeWith(schema(), [{ '@type': 'Stop', '@id': 'Stop/1' }, ...times(1000, trip)]);
  });

  test.each([
    ['an optional property', 'Trip', { extra: optional('xsd:int') }],
    ['a set of links', 'Trip', { via: of('Set', 'Stop') }],
    ['a property of a subdocument', 'Note', { author: optional('xsd:string') }],
    ['int to long', 'Trip', { fare: 'xsd:long' }],
    ['long to decimal', 'Trip', { fare: 'xsd:decimal' }],
    ['short to double', 'Trip', { seats: 'xsd:double' }],
    ['token to string', 'Note', { text: 'xsd:string' }],
    ['another value of an enum', 'Kind', { '@value': ['solo', 'pool'] }],
    ['an optional link', 'Trip', { stop: optional('Stop') }],
    ['an optional end', 'Trip', { to: optional('xsd:dateTime') }],
    ['one value to a list', 'Trip', { tag: of('List', 'xsd:string') }],
    ['a subclass of what it links to', 'Pier', { '@inherits': 'Stop' }],
    ['another name', 'Trip', { fare: undefined, price: 'xsd:decimal' }, ['Trip.fare=price']],
    ['the loss of a property', 'Trip', { kind: undefined }, [], ['Trip.kind']],
  ])('takes %s for a few keys', async (_, name, change, rename = [], drop = []) => {
    classes[name] = JSON.parse(JSON.stringify({ ...classes[name], ...change }));
    const { head } = store.graph;
    const tripRuns = async () =>
      (await store.graph.read()).context.origin.runs.filter(({ header }) => header.rows >= 100);
    const before = await tripRuns();
    const { read } = await keysOf(store, () => store.import([], { schema: schema(), rename, drop }));
    expect(store.graph.head).toBe(head + 1);
    expect((await tripRuns()).map(({ id }) => id)).toEqual(before.map(({ id }) => id));
    // One column of the trips is 63 keys. What is read is the import's plan, which is a note.
    expect(read).toBeLessThan(50);
  });

  test('and then reads as the last schema says', async () => {
    const query = `{ trips(last: 1) { nodes { price seats tag extra via { totalCount } } aggregate { sum { price } } } }`;
    expect((await data(store, query)).trips).toEqual({
      nodes: [{ price: '999', seats: 1, tag: ['a'], extra: null, via: { totalCount: 0 } }],
      aggregate: { sum: { price: '499500' } },
    });
    await expectSound(store);
  });

  test('finds the few that lack a new property without reading the documents', async () => {
    await data(store, `mutation { updateTrips(where: { price: { gt: 1 } }, patch: { extra: 1 }) { count } }`);
    for (const args of [
      'where: { extra: { isNull: true } }, last: 2',
      'orderBy: [{ extra: ASC }], last: 2',
    ]) {
      const { read } = await keysOf(store, async () => {
        const { trips } = await data(store, `{ trips(${args}) { nodes { id: documentId } } }`);
        expect(trips.nodes).toEqual([{ id: 'Trip/0' }, { id: 'Trip/1' }]);
      });
      expect(read, args).toBeLessThan(300);
    }
  });
});

test("a second day's wider file writes only its own rows", async () => {
  const store = await storeWith(undefined);
  await store.import(csv(`id,fare,seats\n${times(500, (i) => `${i},${i},2`).join('\n')}`));
  const { written } = await runsChangedBy(store, () => store.import(csv('id,fare,seats,tip\n500,1.25,,3\n')));
  // The others are the versions of the import's plan.
  expect(written).toBeLessThan(5);
  const { rides } = await data(store, '{ rides { aggregate { count sum { fare seats tip } } } }');
  expect(rides.aggregate.count).toBe(501);
  expect(Object.values(rides.aggregate.sum).map(Number)).toEqual([124_751.25, 1000, 3]);
});

test('a store of format 1 changes in place once it is upgraded', async () => {
  const store = new Store(await openGraph(copyOfFolder(1)));
  const before = await data(store, '{ events { nodes { id size: crew } } }');
  const schema = (await store.graph.read()).schema.json.map(({ crew, ...rest }) =>
    crew ? { ...rest, size: optional('xsd:long'), about: optional('xsd:string') } : rest,
  );
  const rows = await runsChangedBy(store, () => store.import([], { schema, rename: ['Event.crew=size'] }));
  expect(rows.replaced).toBe(0);
  // Only the import's plan may be written.
  expect(rows.written).toBeLessThanOrEqual(1);
  const { events } = await data(
    store,
    '{ events(where: { about: { isNull: true } }) { nodes { id size } } }',
  );
  expect(events.nodes).toEqual(
    before.events.nodes.map(({ id, size }) => ({ id, size: size?.toString() ?? null })),
  );
  expect(events.nodes.some(({ size }) => size)).toBe(true);
  await expectSound(store);
});

describe('--rename and --drop', () => {
  const schemaOf = (person, address: object = { street: 'xsd:string' }) => [
    { '@type': 'Class', '@id': 'Person', ...person },
    { '@type': 'Class', '@id': 'Guest', '@inherits': 'Person' },
    { '@type': 'Class', '@id': 'Address', '@subdocument': [], ...address },
  ];
  const PERSON = { name: 'xsd:string', nick: 'xsd:string', home: 'Address' };
  const ADA = { '@type': 'Guest', '@id': 'Guest/1', name: 'Ada', nick: 'A', home: { street: 'High' } };
  const people = async (store, args, fields, extensions?) =>
    (await data(store, `{ people${args} { nodes { ${fields} } } }`, {}, extensions)).people.nodes;

  test.each([
    ['in place', { full: 'xsd:string', nick: 'xsd:string', home: 'Address' }, []],
    ['with a drop', { full: 'xsd:string', home: 'Address' }, ['Person.nick']],
  ])("a rename %s shows old values under today's name, and under the old one", async (_, person, drop) => {
    const store = await storeWith(schemaOf(PERSON), [ADA]);
    await store.import([], { schema: schemaOf(person), rename: ['Person.name=full'], drop });
    await data(store, 'mutation { updatePerson(id: "Guest/1", patch: { full: "Ada L" }) { id } }');
    const then = '(asOf: { commit: 1 }, where: { full: { eq: "Ada" } }, orderBy: [{ full: ASC }])';
    expect(await people(store, then, 'full')).toEqual([{ full: 'Ada' }]);
    expect(await people(store, '', 'name nick', { asOf: { commit: 1 } })).toEqual([
      { name: 'Ada', nick: 'A' },
    ]);
    const [{ history }] = await people(store, '', 'history { nodes { document { full } } }');
    const versions = history.nodes.map(({ document }) => document.full);
    expect(versions).toEqual(['Ada', 'Ada L']);
    const triples = '{ tripleSlice(predicate: "name", asOf: { commit: 1 }) { nodes { subject } } }';
    expect((await data(store, triples)).tripleSlice.nodes).toEqual([{ subject: 'Guest/1' }]);
    await expectSound(store);
  });

  test('two properties swap names, and one is cleared, with the same schema', async () => {
    const schema = schemaOf(PERSON, { street: optional('xsd:string') });
    const store = await storeWith(schema, [ADA]);
    await store.import([], {
      schema,
      rename: ['Person.name=nick', 'Person.nick=name'],
      drop: ['Address.street'],
    });
    const fields = 'name nick home { street }';
    expect(await people(store, '', fields)).toEqual([{ name: 'A', nick: 'Ada', home: { street: null } }]);
    expect(await people(store, '(asOf: { commit: 1 })', fields)).toEqual([
      { name: 'A', nick: 'Ada', home: { street: 'High' } },
    ]);
    await expectSound(store);
  });

  test('a swap and a drop that stay in a script are not applied again when the schema changes', async () => {
    const [address, more] = [{ street: optional('xsd:string') }, { ...PERSON, age: optional('xsd:int') }];
    const edits = { rename: ['Person.name=nick', 'Person.nick=name'], drop: ['Address.street'] };
    const store = await storeWith(schemaOf(PERSON, address), [ADA]);
    await store.import([], { schema: schemaOf(PERSON, address), ...edits });
    await data(store, 'mutation { updatePerson(id: "Guest/1", patch: {home: {street: "Low"}}) { id } }');
    const { notes } = await store.import([], { schema: schemaOf(more, address), ...edits });
    expect(notes.filter((note) => note.includes('was ignored'))).toHaveLength(3);
    const fields = 'name nick home { street }';
    expect(await people(store, '', fields)).toEqual([{ name: 'A', nick: 'Ada', home: { street: 'Low' } }]);

    await store.import([], { schema: schemaOf(more, address) });
    await store.import([], { schema: schemaOf(more, address), ...edits });
    expect(await people(store, '', fields)).toEqual([{ name: 'Ada', nick: 'A', home: { street: null } }]);
  });

  test('a drop that is given again makes room for a new rename', async () => {
    const { name, ...rest } = { ...PERSON, nick: optional('xsd:string') };
    const store = await storeWith(schemaOf({ name, ...rest }), [ADA]);
    const drop = ['Person.nick'];
    await store.import([], { schema: schemaOf({ name, ...rest }), drop });
    await store.import([], { schema: schemaOf(rest), drop, rename: ['Person.name=nick'] });
    expect(await people(store, '', 'nick')).toEqual([{ nick: 'Ada' }]);
  });

  test('subdocuments follow their property, or go with it', async () => {
    const store = await storeWith(schemaOf(PERSON), [ADA]);
    const { home: place, ...rest } = PERSON;
    await store.import([], { schema: schemaOf({ ...rest, place }), rename: ['Person.home=place'] });
    expect(await people(store, '', 'place { id: documentId street }')).toEqual([
      { place: { id: 'Guest/1/place/Address/0', street: 'High' } },
    ]);
    await store.import([], { schema: schemaOf(rest), drop: ['Person.place'] });
    expect(await verify(await store.graph.read())).toMatchObject({ documents: 1, problems: [] });
  });

  test('a key, a span, a rule against overlaps and an erasure follow a rename', async () => {
    const stays = (room, from) => [
      { '@type': 'Class', '@id': 'Room' },
      {
        '@type': 'Class',
        '@id': 'Stay',
        '@key': { '@type': 'Lexical', '@fields': [from] },
        '@metadata': { temporal: { start: from, end: 'to' }, noOverlap: [[room]] },
        ...{ [room]: room === 'room' ? 'Room' : optional('Room'), [from]: 'xsd:date', to: 'xsd:date' },
      },
    ];
    const stay = { '@type': 'Stay', room: 'Room/1', from: '2025-01-01', to: '2025-01-05' };
    const store = await storeWith(stays('room', 'from'), [{ '@type': 'Room', '@id': 'Room/1' }, stay]);
    await store.import([], { schema: stays('bed', 'since'), rename: ['Stay.room=bed', 'Stay.from=since'] });
    const clash =
      'mutation { createStay(input: { bed: "Room/1", since: "2025-01-02", to: "2025-01-03" }) { id } }';
    expect(await failure(store, clash)).toMatchObject({ code: 'OVERLAP' });
    // The link was once required, so its document cannot stay without it.
    expect(await data(store, 'mutation { erase(ids: ["Room/1"], cascade: true) }')).toEqual({ erase: 2 });
    await expectSound(store);
  });

  test('a rule against overlaps is checked again when its field takes other values', async () => {
    const metadata = { temporal: { start: 'from', end: 'to' }, noOverlap: [['room']] };
    const fields = { room: 'xsd:int', floor: 'xsd:int', from: 'xsd:date', to: 'xsd:date' };
    const schema = [{ '@type': 'Class', '@id': 'Stay', '@metadata': metadata, ...fields }];
    const stay = (room) => ({ '@type': 'Stay', room, floor: 1, from: '2025-01-01', to: '2025-01-05' });
    const store = await storeWith(schema, times(2, stay));
    const swap = store.import([], { schema, rename: ['Stay.room=floor', 'Stay.floor=room'] });
    await expect(swap).rejects.toMatchObject({ code: 'OVERLAP' });
  });

  test("a subscription replays earlier commits under today's names", async () => {
    const schemaWith = (link, name) => [
      { '@type': 'Class', '@id': 'Team', [name]: 'xsd:string' },
      { '@type': 'Class', '@id': 'Player', [link]: 'Team' },
    ];
    const team = (name) => ({ '@type': 'Team', '@id': 'Team/1', name });
    const store = await storeWith(schemaWith('team', 'name'), [
      team('red'),
      { '@type': 'Player', team: 'Team/1' },
    ]);
    await commit(store.graph, { put: [team('blue')] });
    await store.import([], {
      schema: schemaWith('side', 'colour'),
      rename: ['Player.team=side', 'Team.name=colour'],
    });
    await data(store, 'mutation { updateTeam(id: "Team/1", patch: { colour: "green" }) { id } }');
    const args = 'afterCommit: 1, where: { side: { colour: { eq: "blue" } } }';
    const events = await store.subscribe(
      `subscription { playerChanges(${args}) { kind document { side { colour } } } }`,
    );
    for (const [kind, colour] of [
      ['ADDED', 'blue'],
      ['REMOVED', 'green'],
    ])
      expect((await events.next()).value.data).toEqual({
        playerChanges: { kind, document: { side: { colour } } },
      });
    await events.return();
  });

  test('rows with no key are still known by their content', async () => {
    const store = await storeWith(undefined);
    await store.import(csv('day,seats\n2025-01-01,2\n2025-01-01,4\n2025-01-02,2\n'));
    const text = JSON.stringify((await store.graph.read()).schema.json).replaceAll('"seats"', '"places"');
    const rows = csv('day,places\n2025-01-01,2\n2025-01-01,4\n2025-01-01,6\n');
    await store.import(rows, { schema: JSON.parse(text), rename: ['Ride.seats=places'] });
    expect(await data(store, '{ rides { totalCount } }')).toEqual({ rides: { totalCount: 4 } });
  });

  test('what cannot be meant is refused, and nothing is written', async () => {
    const store = await storeWith(schemaOf(PERSON), [ADA]);
    const schema = schemaOf({
      full: 'xsd:string',
      nick: 'xsd:string',
      home: 'Address',
      age: optional('xsd:int'),
    });
    for (const [options, message] of [
      [{ schema: undefined, drop: ['Person.name'] }, /--drop needs the new schema/],
      [{ rename: 'Person.name=full' }, /must be a list/],
      [{ rename: ['Person.name'] }, /Class\.old=new/],
      [{ drop: ['name'] }, /must name its class/],
      [{ drop: ['Persn.name'] }, /no class "Persn".*Person/],
      [{ rename: ['Person.nme=full'] }, /in the store, Person has no property "nme"/],
      [{ rename: ['Person.name=ful'] }, /in the new schema, Person has no property "ful"/],
      [{ rename: ['Person.name=nick'] }, /add --drop Person\.nick/],
      [{ rename: ['Person.name=full', 'Person.nick=full'] }, /cannot both/],
      [{ rename: ['Person.name=full'], drop: ['Guest.name'] }, /twice/],
      [{ rename: ['Person.name=age'] }, /does not fit the new schema/],
      [{}, /does not fit the new schema/],
    ])
      await expect(store.import([], { schema, ...options })).rejects.toThrow(message);
    expect(store.graph.head).toBe(1);
  });

  test('an import that fails part way takes back a change in place', async () => {
    const store = await storeWith(schemaOf(PERSON), [ADA]);
    const schema = schemaOf({ ...PERSON, friend: optional('Person') });
    const failing = store.graph.write({ bulk: true, spillAt: 1 }, async (transaction) => {
      transaction.setSchema(parseSchema(schema));
      for (const i of [0, 1, 2]) {
        const guest = { ...ADA, '@id': `Guest/${i}`, friend: `Guest/${i + 1}` };
        await transaction.put([parseDocument(transaction.schema, guest)], 'load');
      }
    });
    await expect(failing).rejects.toMatchObject({ code: 'DANGLING_LINK' });
    await commit(store.graph, { put: [{ ...ADA, nick: 'B' }] });
    expect(await verify(await store.graph.read())).toMatchObject({ documents: 2, problems: [] });
  });

  test('the command sends them to a server', async () => {
    const store = await storeWith(schemaOf(PERSON), [ADA]);
    const file = join(tempFolder(), 'schema.json');
    writeFileSync(file, JSON.stringify(schemaOf({ full: 'xsd:string' })));
    const flags = ['--rename', 'Person.name=full', '--drop', 'Person.nick', '--drop', 'Person.home'];
    const args = ['import', '--url', await served(store), '--schema', file, ...flags];
    expect(await meanwhile(args)).toMatchObject({ status: 0 });
    expect(await people(store, '', 'full')).toEqual([{ full: 'Ada' }]);
  });
});

test.each([
  ['xsd:integer', 'xsd:double', '9007199254740993', '9007199254740992'],
  ['xsd:decimal', 'xsd:double', '0.12345678901234567890123', '0.1'],
  ['xsd:string', 'xsd:int', '007', '7'],
  ['xsd:string', 'xsd:int', '+4412345', '+7'],
  [of('List', 'xsd:int'), of('Set', 'xsd:int'), [3, 1, 3], [3, 1]],
  [of('Set', 'xsd:string'), of('Set', 'xsd:decimal'), ['1', '1.0'], ['1', '2.0']],
])('a change from %j to %j is refused if it would alter %j', async (from, to, altered, kept) => {
  const schemaWith = (value) => [
    { '@type': 'Class', '@id': 'Part', '@subdocument': [], value },
    { '@type': 'Class', '@id': 'Item', value, parts: of('List', 'Part') },
  ];
  const change = async (value, inner) => {
    const item = { '@type': 'Item', value, parts: [{ '@type': 'Part', value: inner }] };
    return (await storeWith(schemaWith(from), [item])).import([], { schema: schemaWith(to) });
  };
  await expect(change(altered, kept)).rejects.toMatchObject({ code: 'SCHEMA_MISMATCH' });
  await expect(change(kept, altered)).rejects.toMatchObject({ code: 'SCHEMA_MISMATCH' });
  await expect(change(kept, kept)).resolves.toMatchObject({ commit: 2 });
});
