import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { data, failure, storeWith } from '../../support/api.js';
import { commit } from '../../support/stores.js';
import * as model from './days.js';

const { named, optional, STAY } = model;

/** What holds on each tick, whichever documents say so. */
const facts = (stays) =>
  stays
    .flatMap((stay) =>
      model.ticksOf(stay).map((tick) => [tick, stay.type, stay.room, stay.guest, stay.price].join()),
    )
    .sort();

test('updates and deletes of portions agree with the day-by-day model', async () => {
  const store = await storeWith(model.schema(), model.rooms);
  const all = async (asOf?) =>
    (
      await data(store, `query ($asOf: AsOf) { stays(asOf: $asOf) { nodes { ${STAY} } } }`, { asOf })
    ).stays.nodes.map(model.fromNode);
  const change = fc.record({
    portion: model.window.filter(({ start, end }) => start !== end),
    room: fc.constantFrom(...model.ROOMS),
    price: fc.option(fc.integer({ min: 1, max: 3 }), { freq: 3 }),
  });
  await fc.assert(
    fc.asyncProperty(
      model.stays(10),
      fc.array(change, { minLength: 1, maxLength: 3 }),
      async (stays, changes) => {
        await data(store, 'mutation { deleteStays(all: true) { count } }');
        const first = await commit(store.graph, { put: stays.map(model.json) });
        let before = stays;
        for (const { portion, room, price } of changes) {
          const field = price === null ? 'deleteStays(' : `updateStays(patch: {price: ${price}}, `;
          const { written } = await data(
            store,
            `mutation ($portion: TimeSpanInput) {
            written: ${field}where: {room: {name: {eq: "${room}"}}}, portion: $portion) { count nodes { ${STAY} } }
          }`,
            { portion: model.spanInput(portion) },
          );
          const after = await all();
          const matched = before.filter((stay) => stay.room === room && model.share(stay, portion));
          const inside = model.ticksOf(portion);
          const expected = before.flatMap((stay) =>
            model.ticksOf(stay).flatMap((tick) => {
              const now = matched.includes(stay) && inside.includes(tick) ? price : stay.price;
              return now === null ? [] : [tick, stay.type, stay.room, stay.guest, now].join();
            }),
          );
          expect(facts(after)).toEqual(expected.sort());
          expect(written.count).toBe(matched.length);

          // Nothing is merged, nothing is split for no change, and the earliest part that remains keeps the id.
          let standing = 0;
          for (const stay of matched) {
            const ticks = model.ticksOf(stay);
            const runs = [
              ticks.filter((tick) => tick < inside[0]),
              price === null ? [] : ticks.filter((tick) => inside.includes(tick)),
              ticks.filter((tick) => tick > inside.at(-1)),
            ];
            const parts = price === stay.price ? [ticks] : runs.filter((run) => run.length > 0);
            const kept = after.find(({ id }) => id === stay.id);
            expect(kept && model.ticksOf(kept)).toEqual(parts[0]);
            standing += parts.length;
          }
          expect(written.nodes).toHaveLength(standing);
          expect(after).toHaveLength(before.length - matched.length + standing);
          expect(after).toEqual(expect.arrayContaining(written.nodes.map(model.fromNode)));
          before = after;
        }
        expect(facts(await all({ commit: first }))).toEqual(facts(stays));
      },
    ),
    { numRuns: 40 },
  );
});

describe('a salary for 2020', () => {
  const schema = (key?, more = {}) => [
    {
      '@type': 'Class',
      '@id': 'Salary',
      ...(key && { '@key': { '@type': 'Lexical', '@fields': key } }),
      '@metadata': { temporal: { start: 'first', end: 'last', endInclusive: true } },
      who: 'xsd:string',
      first: 'xsd:date',
      last: optional('xsd:date'),
      pay: 'xsd:int',
      ...more,
    },
    { '@type': 'Class', '@id': 'Perk', '@subdocument': [], name: 'xsd:string' },
    named('Slip', { salary: 'Salary' }),
  ];
  const SALARY = { '@type': 'Salary', who: 'ann', first: '2020-01-01', last: '2020-12-31', pay: 1 };
  const SUMMER = '{start: "2020-06-01", end: "2020-09-01"}';
  const raise = (portion = SUMMER, patch = '{pay: 2}', fields = 'id first last pay') =>
    `mutation { updateSalaries(all: true, patch: ${patch}, portion: ${portion}) { nodes { ${fields} } } }`;
  const cut = (portion) =>
    `mutation { deleteSalaries(all: true, portion: ${portion}) { nodes { id first last } } }`;

  test('takes the ids of its parts from a key that holds the start', async () => {
    const store = await storeWith(schema(['who', 'first']), [SALARY]);
    expect((await data(store, raise())).updateSalaries.nodes).toEqual([
      { id: 'Salary/ann+2020-01-01', first: '2020-01-01', last: '2020-05-31', pay: 1 },
      { id: 'Salary/ann+2020-06-01', first: '2020-06-01', last: '2020-08-31', pay: 2 },
      { id: 'Salary/ann+2020-09-01', first: '2020-09-01', last: '2020-12-31', pay: 1 },
    ]);
    expect((await data(store, cut('{end: "2020-02-01"}'))).deleteSalaries.nodes).toEqual([
      { id: 'Salary/ann+2020-02-01', first: '2020-02-01', last: '2020-05-31' },
    ]);
    expect((await failure(store, raise(SUMMER, '{who: "bob"}'))).code).toBe('KEY_CHANGED');
  });

  test("neither takes another document's id nor leaves a link dangling", async () => {
    const slip = { '@type': 'Slip', name: 'may', salary: 'Salary/ann+2020-01-01' };
    const store = await storeWith(schema(['who', 'first']), [
      SALARY,
      { ...SALARY, first: '2020-09-01' },
      slip,
    ]);
    expect((await failure(store, cut('{end: "2020-02-01"}'))).code).toBe('STILL_LINKED');
    await data(store, 'mutation { deleteSlips(all: true) { count } }');
    expect((await failure(store, raise())).code).toBe('DUPLICATE_ID');
  });

  test('can be shortened but not split under any other key', async () => {
    const store = await storeWith(schema(['who']), [SALARY]);
    expect((await failure(store, raise())).message).toContain(
      'the key of Salary (who) does not hold its start',
    );
    expect((await data(store, cut('{start: "2020-07-01"}'))).deleteSalaries.nodes).toEqual([
      { id: 'Salary/ann', first: '2020-01-01', last: '2020-06-30' },
    ]);
  });

  test('gives each part its own subdocuments', async () => {
    const perks = { '@type': 'Set', '@class': 'Perk' };
    const store = await storeWith(schema(undefined, { perks }), [{ ...SALARY, perks: [{ name: 'car' }] }]);
    const { nodes } = (await data(store, raise(SUMMER, '{perks: [{name: "bike"}]}', 'id perks { id name }')))
      .updateSalaries;
    expect(nodes.map(({ perks }) => perks[0].name)).toEqual(['car', 'bike', 'car']);
    expect(nodes.filter(({ id, perks }) => perks[0].id.startsWith(`${id}/`))).toHaveLength(3);
  });

  test('refuses what SQL would, and a cut inside a day', async () => {
    const store = await storeWith(schema(), [SALARY]);
    for (const [query, message] of [
      [raise(SUMMER, '{last: null}'), "may not set the span's ends"],
      [raise('{at: "2020-06-01"}'), 'has no length'],
      [raise('{start: "2020-06-01", end: "2020-06-01"}'), 'has no length'],
      [raise('{}'), 'Give "start" and/or "end"'],
      [
        raise('{start: "2020-06-01T12:00:00Z"}'),
        '"last" is a date. Put the portion on the edges of days in UTC',
      ],
      [raise(SUMMER, '{pay: null}'), 'needs a value here'],
    ])
      expect((await failure(store, query)).message).toContain(message);
    expect(store.graph.head).toBe(1);
  });

  test('shows as one update and two additions, in its history and to a subscriber', async () => {
    const store = await storeWith(schema(), [{ ...SALARY, '@id': 'Salary/1' }]);
    await data(store, raise());
    const CHANGE = 'kind previous { last } document { first last pay }';
    const events = await store.subscribe(
      `subscription { salaryChanges(afterCommit: 1) { ${CHANGE} endsCommit } }`,
    );
    const seen = [];
    for await (const { data } of events) {
      const { endsCommit, ...change } = data.salaryChanges;
      seen.push(change);
      if (endsCommit) break;
    }
    const update = {
      kind: 'UPDATED',
      previous: { last: '2020-12-31' },
      document: { first: '2020-01-01', last: '2020-05-31', pay: 1 },
    };
    expect(seen.sort((a, b) => a.document.first.localeCompare(b.document.first))).toEqual([
      update,
      { kind: 'ADDED', previous: null, document: { first: '2020-06-01', last: '2020-08-31', pay: 2 } },
      { kind: 'ADDED', previous: null, document: { first: '2020-09-01', last: '2020-12-31', pay: 1 } },
    ]);
    const { salary } = await data(
      store,
      `{ salary(id: "Salary/1") { history(last: 1) { nodes { ${CHANGE} } } } }`,
    );
    expect(salary.history.nodes).toEqual([update]);
  });
});

test('an end that is a linked point is cut where the class has a time to write, and is refused where not', async () => {
  const ends = { startPoint: optional('Mark'), endPoint: optional('Mark'), n: 'xsd:int' };
  const times = { startTime: optional('xsd:dateTime'), endTime: optional('xsd:dateTime') };
  const linked = { startPoint: 'a', endPoint: 'b', n: 1 };
  const store = await storeWith(
    [
      named('Mark', { time: 'xsd:dateTime' }),
      { '@type': 'Class', '@id': 'Run', ...ends, ...times },
      { '@type': 'Class', '@id': 'Leg', ...ends },
    ],
    [
      { '@type': 'Mark', name: 'a', time: '2020-01-01' },
      { '@type': 'Mark', name: 'b', time: '2020-03-01' },
      { '@type': 'Run', ...linked },
      { '@type': 'Leg', ...linked },
    ],
  );
  const split = (field, fields) =>
    `mutation { written: ${field}(all: true, patch: {n: 2}, portion: {start: "2020-02-01"}) { nodes { ${fields} } } }`;
  expect(
    (await data(store, split('updateRuns', 'startPoint { name } endPoint { name } startTime endTime')))
      .written.nodes,
  ).toEqual([
    { startPoint: { name: 'a' }, endPoint: null, startTime: null, endTime: '2020-02-01T00:00:00Z' },
    { startPoint: null, endPoint: { name: 'b' }, startTime: '2020-02-01T00:00:00Z', endTime: null },
  ]);
  expect((await failure(store, split('updateLegs', 'id'))).message).toContain('no date or time of its own');
});

test('an interval that was written with a duration gets both of its ends', async () => {
  const store = await storeWith(
    [
      {
        '@type': 'Class',
        '@id': 'Run',
        '@metadata': { temporal: { interval: 'period', endInclusive: true } },
        period: 'xdd:dateTimeInterval',
      },
    ],
    [{ '@type': 'Run', period: '2020-01-01/P1M' }],
  );
  const query =
    'mutation { deleteRuns(all: true, portion: {start: "2020-01-10", end: "2020-01-20T06:00:00Z"}) { nodes { period } } }';
  expect((await data(store, query)).deleteRuns.nodes).toEqual([
    { period: '2020-01-01/2020-01-09' },
    { period: '2020-01-20T06:00:00Z/2020-01-31' },
  ]);
});

test('a portion whose variable has no value is refused, and null says that there is none', async () => {
  const store = await storeWith(
    [{ '@type': 'Class', '@id': 'Run', n: 'xsd:int', startTime: 'xsd:date', endTime: 'xsd:date' }],
    [{ '@type': 'Run', n: 1, startTime: '2020-01-01', endTime: '2021-01-01' }],
  );
  const write = (call) => `mutation ($part: TimeSpanInput) { written: ${call} { count nodes { n } } }`;
  const remove = write('deleteRuns(where: {n: {eq: 1}}, portion: $part)');
  for (const query of [remove, write('updateRuns(all: true, patch: {n: 2}, portion: $part)')])
    expect((await failure(store, query)).message).toContain('$part has no value, so "portion" is left out');
  expect(store.graph.head).toBe(1);
  expect((await data(store, remove, { part: null })).written).toEqual({ count: 1, nodes: [] });
});
