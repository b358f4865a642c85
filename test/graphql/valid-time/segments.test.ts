import { expect, onTestFinished, test } from 'vitest';
import { dataAs } from '../../access/support.js';
import { data, failure, storeWith } from '../../support/api.js';
import { commit } from '../../support/stores.js';

const access = (where?) => ({ access: { staff: { read: { where } } } });
const period = (name, link, where?) => ({
  ...{ '@type': 'Class', '@id': name, ...link, label: 'xsd:string', from: 'xsd:date' },
  to: { '@type': 'Optional', '@class': 'xsd:date' },
  '@metadata': { temporal: { start: 'from', end: 'to' }, ...access(where) },
});
const SCHEMA = [
  { '@type': 'Class', '@id': 'Person', '@metadata': access(), name: 'xsd:string' },
  { '@type': 'Class', '@id': 'Pilot', '@inherits': 'Person' },
  period('Job', { holder: 'Person' }),
  period('Salary', { person: 'Person' }, { label: { ne: 'secret' } }),
  period('Licence', { pilot: 'Pilot' }),
];
const year = (n) => n && `${n}-01-01`;
const job = (label, from, to?, holder = 'ada') => ({
  '@type': 'Job',
  holder,
  label,
  from: year(from),
  to: year(to),
});
const salary = (label, from, to?) => ({
  '@type': 'Salary',
  person: 'ada',
  label,
  from: year(from),
  to: year(to),
});
const open = () =>
  storeWith(SCHEMA, [
    { '@type': 'Pilot', '@id': 'ada', name: 'Ada' },
    { '@type': 'Person', '@id': 'bob', name: 'Bob' },
    ...[job('cook', 2020, 2022), job('chef', 2023), job('other', 2015, 2019, 'bob')],
    ...[salary('low', 2020, 2021), salary('secret', 2021, 2024)],
  ]);
const OF = 'of: [jobsByHolder, salariesByPerson]';
const query = (outer = '', inner = '') => `{ person(id: "ada" ${outer}) { segments(${OF} ${inner}) {
  start end document { jobsByHolder { nodes { label } } salariesByPerson { nodes { label } } }
} } }`;
const lines = ({ person }) =>
  person.segments.map(({ start, end, document }) =>
    [
      `${start?.slice(0, 4) ?? ''}..${end?.slice(0, 4) ?? ''}`,
      ...[document.jobsByHolder, document.salariesByPerson].flatMap(({ nodes }) =>
        nodes.map(({ label }) => label),
      ),
    ].join(' '),
  );
const ALL = [
  '..2020',
  '2020..2021 cook low',
  '2021..2022 cook secret',
  '2022..2023 secret',
  '2023..2024 chef secret',
  '2024.. chef',
];

test.each([
  ['', '', ALL],
  ['', 'within: { start: "2021-06-01", end: "2023-01-01" }', ['2021..2022 cook secret', '2022..2023 secret']],
  [
    'valid: { start: "2023-01-01" }',
    'within: { end: "2025-01-01" }',
    ['2023..2024 chef secret', '2024..2025 chef'],
  ],
  ['valid: { at: "2021-01-01" }', '', ['2021..2021 cook secret']],
  ['valid: { start: "2023-01-01" }', 'within: { end: "2023-01-01" }', []],
  ['timeZone: "America/New_York"', '', ALL],
])('under (%s) and (%s), the segments tile the window', async (outer, inner, expected) => {
  expect(lines(await data(await open(), query(outer, inner)))).toEqual(expected);
});

test('dates are cut at the midnights of the zone, and each segment has an id of its own', async () => {
  const { person } = await data(
    await open(),
    '{ person(id: "ada", timeZone: "America/New_York") { segments(of: jobsByHolder) { end document { id jobsByHolder { totalCount } } } } }',
  );
  expect(person.segments[0].end).toBe('2020-01-01T05:00:00Z');
  expect(new Set(person.segments.map(({ document }) => document.id)).size).toBe(4);
});

test('a hidden document makes no cut', async () => {
  expect(lines(await dataAs(await open(), { role: 'staff', sub: 'x' }, query()))).toEqual([
    '..2020',
    '2020..2021 cook low',
    '2021..2022 cook',
    '2022..2023',
    '2023.. chef',
  ]);
});

test('it follows asOf, and a live query follows it', async () => {
  const store = await open();
  const stream = await store.subscribe(
    'subscription { pilots(throttle: 0) { nodes { segments(of: [licencesByPilot]) { start } } } }',
  );
  onTestFinished(() => stream.return());
  const count = async () => (await stream.next()).value.data.pilots.nodes[0].segments.length;
  expect(await count()).toBe(1);
  await commit(store.graph, {
    put: [job('new', 2030), { '@type': 'Licence', pilot: 'ada', label: 'a', from: year(2020) }],
  });
  expect(await count()).toBe(2);
  expect(lines(await data(store, query('asOf: { commit: 1 }')))).toEqual(ALL);
});

test('it needs a back-link to cut by', async () => {
  expect((await failure(await open(), '{ person(id: "ada") { segments(of: []) { start } } }')).code).toBe(
    'BAD_USER_INPUT',
  );
});
