/** A ruled caller writes back subdocuments that link to documents which it cannot see. */
import { Readable } from 'node:stream';
import { describe, expect, test } from 'vitest';
import { storeWith } from '../support/api.js';
import { ADA, dataAs, failureAs, optional } from './support.js';

const many = (kind, type) => ({ '@type': kind, '@class': type });
const keyed = (field) => ({ '@type': 'Lexical', '@fields': [field] });
const define = (name, fields, member?) => ({
  '@type': 'Class',
  '@id': name,
  ...(member && { '@metadata': { access: { member } } }),
  ...fields,
});
const SCHEMA = [
  define(
    'Room',
    { '@key': keyed('name'), name: 'xsd:string' },
    { read: { where: { name: { in: ['A', 'B'] } } } },
  ),
  define('Audit', { '@key': keyed('name'), name: 'xsd:string' }),
  define('Stop', { '@subdocument': [], text: 'xsd:string', room: optional('Room') }),
  define('Slot', {
    '@subdocument': [],
    '@key': keyed('n'),
    n: 'xsd:int',
    text: 'xsd:string',
    room: optional('Room'),
  }),
  define('Note', {
    '@subdocument': [],
    text: 'xsd:string',
    rooms: many('Set', 'Room'),
    audit: optional('Audit'),
    stop: optional('Stop'),
  }),
  define(
    'Tour',
    {
      '@key': keyed('name'),
      name: 'xsd:string',
      note: optional('Note'),
      route: many('List', 'Stop'),
      extras: many('Set', 'Stop'),
      slots: many('Set', 'Slot'),
    },
    { read: {}, write: {} },
  ),
];

/** The caller cannot tell the two kinds of store apart. */
function open(hasHidden = true) {
  const secret = (name) => (hasHidden ? name : undefined);
  const stops = [
    { text: 'one', room: secret('X') },
    { text: 'two', room: secret('Y') },
    { text: 'three', room: 'A' },
  ];
  const note = { text: 'old', rooms: hasHidden ? ['A', 'X'] : ['A'], audit: secret('z'), stop: stops[0] };
  const slots = stops.map((stop, n) => ({ n, ...stop }));
  return storeWith(SCHEMA, [
    ...['A', 'B', 'X', 'Y'].map((name) => ({ '@type': 'Room', name })),
    { '@type': 'Audit', name: 'z' },
    JSON.parse(JSON.stringify({ '@type': 'Tour', name: 't', note, route: stops, extras: stops, slots })),
  ]);
}

async function stored(store) {
  const lines = (await Readable.from(store.export({ format: 'jsonl' })).toArray())
    .join('')
    .trim()
    .split('\n');
  return lines.map((line) => JSON.parse(line)).find((doc) => doc['@type'] === 'Tour');
}

const links = (stops = []) => stops.map(({ text, room }) => (room ? `${text}>${room.slice(5)}` : text));
const stops = (...texts) =>
  `[${texts.map((text) => `{text: "${text}", room: ${text === 'three' ? '"A"' : null}}`)}]`;

describe.each([
  ['updateTour', (fields) => `mutation { updateTour(id: "t", patch: {${fields}}) { id } }`],
  ['updateTours', (fields) => `mutation { updateTours(all: true, patch: {${fields}}) { count } }`],
  [
    'upsertTour',
    (fields) =>
      `mutation { upsertTour(input: {name: "t", ${fields.includes('route') ? '' : 'route: []'} ${fields}}) { id } }`,
  ],
])('%s', (_, mutation) => {
  async function written(fields) {
    const store = await open();
    await dataAs(store, ADA, mutation(fields));
    return stored(store);
  }

  test('keeps the hidden links of a subdocument, of one inside it, and of a field that the role lacks', async () => {
    expect((await written('note: {text: "new", rooms: ["B"], stop: {text: "uno"}}')).note).toMatchObject({
      text: 'new',
      rooms: ['Room/B', 'Room/X'],
      audit: 'Audit/z',
      stop: { text: 'uno', room: 'Room/X' },
    });
    expect((await written('note: {text: "new", stop: {text: "uno", room: "B"}}')).note.stop.room).toBe(
      'Room/B',
    );
    expect((await written('note: null')).note).toBeUndefined();
  });

  test.each([
    [
      ['three', 'new', 'two', 'one'],
      ['three>A', 'new', 'two>Y', 'one>X'],
    ],
    [['two'], ['two>Y']],
    [
      ['uno', 'dos', 'three'],
      ['uno>X', 'dos>Y', 'three>A'],
    ],
    [
      ['new', 'one', 'two'],
      ['new', 'one>X', 'two>Y'],
    ],
  ])('keeps each link with its item, in a list that becomes %j', async (texts, expected) => {
    expect(links((await written(`route: ${stops(...texts)}`)).route)).toEqual(expected);
  });

  test('keeps each link with its item, in sets with and without keys', async () => {
    const slots = '[{n: 7, text: "new"}, {n: 1, text: "dos"}, {n: 0, text: "uno"}]';
    const tour = await written(`extras: ${stops('three', 'dos', 'one')}, slots: ${slots}`);
    expect(links(tour.extras).sort()).toEqual(['dos>Y', 'one>X', 'three>A']);
    expect(links(tour.slots).sort()).toEqual(['dos>Y', 'new', 'uno>X']);
  });

  test.each([
    `route: ${stops('dos', 'three')}`,
    `extras: ${stops('uno', 'dos', 'three')}`,
    'route: [{text: "two"}, {text: "one", room: "X"}]',
  ])('refuses a write that does not show which item is which, whatever is hidden: %s', async (fields) => {
    const [store, twin] = [await open(), await open(false)];
    const refusal = await failureAs(store, ADA, mutation(fields));
    expect(refusal).toMatchObject({ code: 'BAD_USER_INPUT', message: expect.stringContaining('cannot see') });
    expect(await failureAs(twin, ADA, mutation(fields))).toEqual(refusal);
  });
});

test('a subdocument that is removed from a set gives its links to none that is added', async () => {
  const store = await open();
  const { '@id': id } = (await stored(store)).extras.find(({ text }) => text === 'one');
  const patch = `{removeExtras: ["${id}"], addExtras: [{text: "new"}]}`;
  await dataAs(store, ADA, `mutation { updateTour(id: "t", patch: ${patch}) { id } }`);
  expect(links((await stored(store)).extras).sort()).toEqual(['new', 'three>A', 'two>Y']);
});
