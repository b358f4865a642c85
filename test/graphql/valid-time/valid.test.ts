import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { data, failure, storeWith } from '../../support/api.js';
import { forgetParts } from '../../support/keys.js';
import { commit } from '../../support/stores.js';
import * as model from './days.js';

const { date, named, optional } = model;
const ids = (nodes) => nodes.map(({ id }) => id).sort();
const names = ({ nodes }) => nodes.map(({ name }) => name).sort();

const EVERY_FIELD = `query ($valid: TimeSpanInput, $asOf: AsOf) {
  stays(valid: $valid, asOf: $asOf) {
    totalCount nodes { id: documentId } aggregate { sum { price } } groups(by: [guest]) { key { guest } count }
  }
  dear: stays(valid: $valid, asOf: $asOf, where: {price: {gt: 1}}, orderBy: [{price: DESC}], last: 99) { nodes { id: documentId } }
  node: stay(id: "Stay/0", valid: $valid, asOf: $asOf) { id: documentId }
  stay(id: "Stay/1", valid: $valid, asOf: $asOf) { id: documentId }
  some: rooms(valid: $valid, asOf: $asOf, where: {staysByRoom: {some: {price: {eq: 1}}}}) { nodes { name } }
  every: rooms(valid: $valid, asOf: $asOf, where: {staysByRoom: {every: {price: {gt: 1}}}}) { nodes { name } }
  none: rooms(valid: $valid, asOf: $asOf, where: {featured: {none: {}}}) { nodes { name } }
  room(id: "a", valid: $valid, asOf: $asOf) {
    staysByRoom { totalCount nodes { id: documentId } }
    backward: staysByRoom(last: 99) { nodes { id: documentId } }
    lifted: staysByRoom(valid: {}) { nodes { id: documentId } }
    featured { nodes { id: documentId } }
    queue { id: documentId }
  }
  nested: room(id: "a", valid: {at: "1999-01-01"}, asOf: $asOf) { staysByRoom(valid: $valid) { nodes { id: documentId } } }
  path(from: "Room/a", pattern: "<room", valid: $valid, asOf: $asOf) { nodes { id: documentId } }
}`;

test('every field agrees with the day-by-day model, now and as of an earlier commit', async () => {
  const store = await storeWith(model.schema(), model.rooms);
  const worlds = [];
  await fc.assert(
    fc.asyncProperty(model.stays(14), model.window, fc.nat(), async (stays, window, back) => {
      const featured = ids(stays.slice(0, 3));
      const remove = ids(worlds.at(-1)?.stays.slice(stays.length) ?? []);
      const put = [...stays.map(model.json), { '@type': 'Room', name: 'a', featured, queue: featured }];
      worlds.push({ stays, featured, commit: await commit(store.graph, { put, remove }) });
      const world = worlds.at(-1 - (back % Math.min(worlds.length, 3)));

      const found = await data(store, EVERY_FIELD, {
        valid: model.spanInput(window),
        asOf: { commit: world.commit },
      });
      const seen = world.stays.filter((stay) => !model.isPlaced(stay) || model.share(stay, window));
      const inRoom = (name) => seen.filter(({ room }) => room === name);
      const shown = world.featured.filter((id) => ids(seen).includes(id));
      expect(ids(found.stays.nodes)).toEqual(ids(seen));
      expect(found.stays.totalCount).toBe(seen.length);
      expect(Number(found.stays.aggregate.sum.price)).toBe(seen.reduce((sum, { price }) => sum + price, 0));
      for (const { key, count } of found.stays.groups)
        expect(count).toBe(seen.filter(({ guest }) => guest === key.guest).length);
      expect(ids(found.dear.nodes)).toEqual(ids(seen.filter(({ price }) => price > 1)));
      expect([found.node, found.stay]).toEqual(
        ['Stay/0', 'Stay/1'].map((id) => (ids(seen).includes(id) ? { id } : null)),
      );
      expect(names(found.some)).toEqual(
        model.ROOMS.filter((name) => inRoom(name).some(({ price }) => price === 1)),
      );
      expect(names(found.every)).toEqual(
        model.ROOMS.filter((name) => inRoom(name).every(({ price }) => price > 1)),
      );
      expect(names(found.none)).toEqual(shown.length > 0 ? ['b', 'c'] : model.ROOMS);
      for (const { nodes } of [
        found.room.staysByRoom,
        found.room.backward,
        found.nested.staysByRoom,
        found.path,
      ])
        expect(ids(nodes)).toEqual(ids(inRoom('a')));
      expect(ids(found.room.lifted.nodes)).toEqual(ids(world.stays.filter(({ room }) => room === 'a')));
      expect([ids(found.room.featured.nodes), ids(found.room.queue)]).toEqual([shown, shown]);
    }),
    { numRuns: 40 },
  );
});

describe('an org chart', () => {
  const temporal = { '@metadata': { temporal: { start: 'since', end: 'until' } } };
  const span = { since: 'xsd:date', until: optional('xsd:date') };
  const SCHEMA = [
    { '@type': 'Class', '@id': 'Office', '@subdocument': [], ...temporal, ...span, city: 'xsd:string' },
    named('Unit', {
      ...temporal,
      ...span,
      parent: optional('Unit'),
      offices: { '@type': 'Set', '@class': 'Office' },
      seats: { '@type': 'Array', '@class': 'Unit' },
    }),
  ];
  const unit = (name, since, until, more = {}) => ({ '@type': 'Unit', name, since, until, ...more });
  const offices = [
    { city: 'Oslo', since: '2000-01-01', until: '2010-01-01' },
    { city: 'Rome', since: '2010-01-01' },
  ];
  const opened = storeWith(SCHEMA, [
    unit('top', '2000-01-01', null, { offices, seats: ['old', 'team'] }),
    unit('old', '2000-01-01', '2010-01-01', { parent: 'top' }),
    unit('team', '2005-01-01', null, { parent: 'old' }),
  ]);

  test('resolves a single link always, in a filter too, and narrows what lies beyond it', async () => {
    const found = await data(
      await opened,
      `{ units(valid: {at: "2020-01-01"}, where: {parent: {name: {eq: "old"}}}) {
          nodes { name parent { name parent { unitsByParent { totalCount } } } }
        }
        beyond: units(valid: {at: "2020-01-01"}, where: {parent: {parent: {unitsByParent: {some: {}}}}}) { totalCount } }`,
    );
    expect(found).toEqual({
      units: {
        nodes: [{ name: 'team', parent: { name: 'old', parent: { unitsByParent: { totalCount: 0 } } } }],
      },
      beyond: { totalCount: 0 },
    });
  });

  test('hides subdocuments, and leaves holes in an array', async () => {
    const query = '{ unit(id: "top", valid: {at: "2020-01-01"}) { offices { city } seats { name } } }';
    expect((await data(await opened, query)).unit).toEqual({
      offices: [{ city: 'Rome' }],
      seats: [null, { name: 'team' }],
    });
  });

  test('has no path through a unit that does not exist then', async () => {
    const query =
      'query ($at: DateTime) { path(from: "Unit/top", pattern: "<parent+", valid: {at: $at}) { nodes { id } } }';
    const reached = async (at) => ids((await data(await opened, query, { at })).path.nodes);
    expect(await reached('2006-01-01')).toEqual(['Unit/old', 'Unit/team']);
    expect(await reached('2020-01-01')).toEqual([]);
  });

  test("takes a document's span, even one that is hidden, and refuses a span that is none", async () => {
    const query = `{ span(input: {start: null}, valid: {at: "2020-01-01"}) { covers {
      now: units { totalCount } then: units(valid: {startOf: "Unit/old"}) { nodes { name } } } } }`;
    const { now, then } = (await data(await opened, query)).span.covers;
    expect([now.totalCount, names(then)]).toEqual([2, ['old', 'top']]);
    const inverted = await failure(
      await opened,
      '{ units(valid: {start: "2020-01-01", end: "2019-01-01"}) { totalCount } }',
    );
    expect(inverted.message).toContain('"valid" starts after it ends');
  });
});

test.each([
  ['required', 'xsd:dateTime'],
  ['optional', optional('xsd:dateTime')],
])(
  'a nested page reads no more keys than the filter written out, where the start is %s',
  async (_, startTime) => {
    const bookings = Array.from({ length: 900 }, (_, i) => ({
      '@type': 'Booking',
      room: model.ROOMS[i % 3],
      startTime: date(i),
      endTime: date(i + 2),
    }));
    const schema = [
      named('Room'),
      { '@type': 'Class', '@id': 'Booking', room: 'Room', startTime, endTime: startTime },
    ];
    const store = await storeWith(schema, [...model.rooms, ...bookings]);
    const window = `{start: "${date(400)}", end: "${date(420)}"}`;
    const read = async (outer, inner) => {
      const query = `{ rooms(first: 9 ${outer}) { nodes { bookingsByRoom(first: 20 ${inner}) { nodes { id } } } } }`;
      forgetParts();
      const { data, extensions } = await store.query(query, { extensions: { explain: true } });
      return { data, ...extensions.explain };
    };
    const written = await read('', `where: {when: {intersects: ${window}}}`);
    for (const valid of [await read(`valid: ${window}`, ''), await read('', `valid: ${window}`)]) {
      expect(valid.data).toEqual(written.data);
      expect(valid.keysRead).toBeLessThanOrEqual(written.keysRead);
    }
    expect(written.keysRead).toBeLessThan(100);
  },
);
