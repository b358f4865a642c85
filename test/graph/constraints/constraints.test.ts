import { Readable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { Store } from '../../../src/store.js';
import { data, storeWith } from '../../support/api.js';
import { DRIVERS } from '../../support/drivers.js';
import { commit, graphWith, openGraph, tempFolder, TINY } from '../../support/stores.js';

const optional = (type) => ({ '@type': 'Optional', '@class': type });
const IN_TIME = { temporal: { start: 'from', end: 'to' } };
const ENDS = { from: 'xsd:date', to: 'xsd:date' };
const RULES = {
  unique: [['code']],
  check: { 'price is not negative': { or: [{ price: { gte: 0 } }, { price: { isNull: true } }] } },
  noOverlap: [
    { by: ['room'], where: { status: { ne: 'cancelled' } }, capacity: 'room_seats' },
    { by: ['guest'], where: { status: { ne: 'cancelled' } } },
  ],
  within: ['room'],
};
const schemaWith = (rules, roomRules = {}) => [
  { '@type': 'Enum', '@id': 'Status', '@value': ['booked', 'cancelled'] },
  { '@type': 'Class', '@id': 'Room', '@metadata': { ...IN_TIME, ...roomRules }, ...ENDS, seats: 'xsd:int' },
  {
    '@type': 'Class',
    '@id': 'Booking',
    '@metadata': { ...IN_TIME, ...rules },
    ...{ ...ENDS, room: 'Room', status: 'Status' },
    ...{ code: optional('xsd:string'), guest: optional('xsd:string'), price: optional('xsd:decimal') },
  },
];
const day = (n) => `2025-01-${String(n + 1).padStart(2, '0')}`;
const room = (id, seats, from = 0, to = 20) => ({
  '@type': 'Room',
  '@id': `Room/${id}`,
  seats,
  from: day(from),
  to: day(to),
});
const booking = (id, from, to, more = {}) => {
  return {
    '@type': 'Booking',
    '@id': `Booking/${id}`,
    room: 'Room/a',
    status: 'booked',
    from: day(from),
    to: day(to),
    ...more,
  };
};

/** The codes of the constraints that some documents break, found day by day. */
function broken(docs) {
  const [bookings, codes] = [docs.filter((doc) => doc.room), new Set()];
  const roomOf = (each) => docs.find((doc) => doc['@id'] === each.room);
  for (const each of bookings) {
    if (each.price < 0) codes.add('CHECK_FAILED');
    if (each.from < roomOf(each).from || each.to > roomOf(each).to) codes.add('OUTSIDE_PERIOD');
    if (each.code && bookings.some((other) => other !== each && other.code === each.code))
      codes.add('DUPLICATE_VALUE');
    const active = bookings.filter(
      ({ from, to, status }) => from <= each.from && each.from < to && status === 'booked',
    );
    const sharing = (name) => active.filter((other) => each[name] && other[name] === each[name]).length;
    if (sharing('room') > roomOf(each).seats || sharing('guest') > 1) codes.add('OVERLAP');
  }
  return [...codes];
}

function someDocuments(seed) {
  let state = seed * 7919 + Number(process.env.SEED ?? 1);
  const below = (limit) => (state = (state * 48_271) % 2_147_483_647) % limit;
  return () => {
    if (below(6) === 0) return room('ab'[below(2)], 1 + below(3), below(3), 20 - below(3));
    const [from, values] = [
      below(16),
      { room: `Room/${'ab'[below(2)]}`, status: below(4) ? 'booked' : 'cancelled' },
    ];
    const rest = {
      code: below(2) ? `c${below(12)}` : null,
      guest: below(2) ? `g${below(3)}` : null,
      price: below(15) - 1,
    };
    return booking(below(14), from, from + 1 + below(5), { ...values, ...rest });
  };
}

test('a commit is refused just when the documents would break a constraint', async () => {
  const [graph, some, seen] = [await openGraph(tempFolder(), TINY), someDocuments(1), new Set()];
  let docs = [room('a', 2), room('b', 3)];
  await commit(graph, { schema: schemaWith(RULES), put: docs });
  for (let step = 0; step < 300; step++) {
    const put = Array.from({ length: 1 + (step % 3) }, some);
    const next = [...new Map([...docs, ...put].map((doc) => [doc['@id'], doc])).values()];
    const code = await commit(graph, { put }).then(
      () => undefined,
      (error) => error.code ?? error,
    );
    const expected = broken(next);
    expect(expected.length > 0 ? expected : [undefined], JSON.stringify(put)).toContain(code);
    if (!code) docs = next;
    seen.add(code);
  }
  expect(seen.size).toBe(5);
});

test.each([
  ['unique', 'DUPLICATE_VALUE', [booking(1, 0, 1, { code: 'x' }), booking(2, 5, 6, { code: 'x' })]],
  ['check', 'CHECK_FAILED', [booking(1, 0, 1, { price: -1 })]],
  ['noOverlap', 'OVERLAP', [booking(1, 0, 9), booking(2, 1, 3), booking(3, 2, 4)]],
  ['within', 'OUTSIDE_PERIOD', [booking(1, 19, 21)]],
])('a new %s is put to the stored documents', async (key, code, bookings) => {
  const graph = await graphWith(schemaWith({}), [room('a', 2), ...bookings]);
  const schema = schemaWith({ [key]: RULES[key] });
  await expect(commit(graph, { schema })).rejects.toMatchObject({ code });
  expect(await commit(graph, { schema, remove: [bookings.at(-1)['@id']] })).toBe(2);
});

test('an import that skips invalid records leaves out just those that break a constraint', async () => {
  const store = await storeWith(schemaWith(RULES), [room('a', 2)]);
  const rows = [
    ...[
      'kept,0,5,1',
      'kept too,1,5,1',
      'third,2,3,1',
      'kept,7,8,1',
      'negative,9,10,-1',
      'late,19,22,1',
      'last,5,6,1',
    ],
  ]
    .map((row) => row.split(','))
    .map(([code, from, to, price]) => `${code},${day(+from)},${day(+to)},${price},Room/a,booked`);
  const text = ['code,from,to,price,room,status', ...rows].join('\n');
  await store.import({ name: 'Booking.csv', open: () => [Buffer.from(text)] }, { skipInvalid: true });
  const { bookings } = await data(store, '{ bookings { nodes { code } } }');
  expect(bookings.nodes.map(({ code }) => code)).toEqual(['kept', 'kept too', 'last']);
});

test('a load too large to remember is checked by passes over its class', async () => {
  const many = Array.from({ length: 25_100 }, (_, n) =>
    booking(n, n % 9, 10, { code: `c${n}`, status: 'cancelled' }),
  );
  const graph = await graphWith(
    schemaWith({ unique: RULES.unique, within: RULES.within }),
    [room('a', 1)],
    {},
  );
  await expect(
    commit(graph, { put: [booking('x', 0, 1, { code: 'c25050' }), ...many] }),
  ).rejects.toMatchObject({
    problems: [{ code: 'DUPLICATE_VALUE', id: 'Booking/25050', value: 'Booking/x' }],
  });
  await expect(commit(graph, { put: [booking('x', 0, 25), ...many] })).rejects.toMatchObject({
    problems: [{ code: 'OUTSIDE_PERIOD', id: 'Booking/x' }],
  });
});

test('a bound that no double can hold is kept exactly', async () => {
  const store = await storeWith(undefined);
  const sdl = 'type Account @check(name: "small", where: {n: {lte: 9007199254740993}}) { n: BigInt! }';
  await store.import([], {
    schema: { name: 'schema.graphql', open: () => Readable.from([Buffer.from(sdl)]) },
  });
  const create = async (n) =>
    (await store.query(`mutation { createAccount(input: {n: "${n}"}) { n } }`)).errors?.[0].extensions.code;
  expect([await create('9007199254740993'), await create('9007199254740994')]).toEqual([
    undefined,
    'CHECK_FAILED',
  ]);
  expect(JSON.stringify(store.graph.schema.json)).toContain('{"lte":"9007199254740993"}');
});

test('a ruled caller learns only that there is a clash', async () => {
  const access = (where) => ({ access: { member: { read: { where }, write: {} } } });
  const schema = schemaWith(
    { ...RULES, ...access({ guest: { eq: 'me' } }) },
    { access: { member: { read: {} } } },
  );
  const store = await storeWith(schema, [
    room('a', 1),
    booking('secret', 3, 6, { guest: 'other', code: 'x' }),
  ]);
  const refusal = async (fields) => {
    const mutation = `mutation { createBooking(input: {room: "Room/a", status: booked, guest: "me", ${fields}}) { id } }`;
    const [{ message, extensions }] = (await store.query(mutation, { claims: { role: 'member' } })).errors;
    expect(JSON.stringify([message, extensions])).not.toMatch(/secret|other"|01-0[47]/);
    return `${extensions.code}: ${message}`;
  };
  expect(await refusal(`from: "${day(4)}", to: "${day(5)}"`)).toMatch(/^OVERLAP/);
  expect(await refusal(`from: "${day(8)}", to: "${day(9)}", code: "x"`)).toMatch(/^DUPLICATE_VALUE/);
  expect(await refusal(`from: "${day(8)}", to: "${day(9)}", price: -1`)).toBe(
    'CHECK_FAILED: It fails the check "price is not negative".',
  );
});

test.each([
  [{ unique: ['code'] }, 'list of lists'],
  [{ check: { paid: { prise: { gt: 0 } } } }, 'Did you mean "price"?'],
  [{ check: { paid: { price: { greater: 0 } } } }, 'no operator "greater"'],
  [{ check: { paid: { price: { isNull: 'true' } } } }, 'must be true or false'],
  [{ check: { open: { status: { eq: 'canceled' } } } }, 'Did you mean "cancelled"?'],
  [{ check: { large: { room: { seats: { gt: 1 } } } } }, 'only for its "id"'],
  [{ noOverlap: [{ by: ['room'], capacity: 0 }] }, 'above zero'],
  [{ noOverlap: [{ by: ['room'], capacty: 2 }] }, 'Did you mean "capacity"?'],
  [{ within: ['code'] }, 'is not a link'],
])('the schema %j is refused', async (rules, message) => {
  await expect(graphWith(schemaWith(rules), [])).rejects.toMatchObject({
    code: 'INVALID_SCHEMA',
    message: expect.stringContaining(message),
  });
});

describe.each(DRIVERS)('on $name', ({ name, available, newLocation }) => {
  test.skipIf(!available)('50 concurrent writers never break a constraint, at any commit', async () => {
    const location = await newLocation();
    const graphs = [await openGraph(location), ...(name === 'PostgreSQL' ? [await openGraph(location)] : [])];
    await commit(graphs[0], { schema: schemaWith(RULES), put: [room('a', 2), room('b', 3)] });
    const writers = Array.from({ length: 50 }, async (_, writer) => {
      const some = someDocuments(writer + 2);
      for (let i = 0; i < 6; i++)
        await commit(graphs[writer % graphs.length], { put: [some()] }).catch(() => setImmediate());
    });
    await Promise.all(writers);
    const [store, { commit: head }] = [new Store(graphs[0]), await graphs[0].read()];
    expect(head).toBeGreaterThan(50);
    for (let number = 1; number <= head; number++) {
      let text = '';
      for await (const chunk of store.export({ format: 'json', asOf: { commit: number } })) text += chunk;
      expect(broken(JSON.parse(text)), `commit ${number}`).toEqual([]);
    }
  });
});

test.each([
  ['Europe/London', '+01:00'],
  ['America/St_Johns', '-02:30'],
  ['UTC', 'Z'],
])('a refusal gives its times on the clocks of the store, in %s', async (timeZone, offset) => {
  const stay = (from, to) => ({ '@type': 'Stay', from: `2025-06-0${from}`, to: `2025-06-0${to}` });
  const schema = [
    { '@type': '@context', '@metadata': { timeZone } },
    { '@type': 'Class', '@id': 'Stay', ...ENDS, '@metadata': { ...IN_TIME, noOverlap: [{ by: [] }] } },
  ];
  await expect(storeWith(schema, [stay(1, 4), stay(3, 5)])).rejects.toThrow(
    `runs from 2025-06-03T00:00:00${offset} to 2025-06-05T00:00:00${offset}`,
  );
});
