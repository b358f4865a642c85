import { beforeAll, describe, expect, test } from 'vitest';
import { data, failure, storeWith } from '../../support/api.js';

const optional = (type) => ({ '@type': 'Optional', '@class': type });
const set = (type) => ({ '@type': 'Set', '@class': type });
const key = { '@type': 'Lexical', '@fields': ['name'] };

let store;
beforeAll(async () => {
  store = await storeWith(
    [
      {
        '@type': 'Class',
        '@id': 'Person',
        '@key': key,
        '@metadata': { temporal: { start: 'from', end: 'to' } },
        name: 'xsd:string',
        nick: optional('xsd:string'),
        tags: set('xsd:string'),
        age: 'xsd:int',
        from: 'xsd:date',
        to: optional('xsd:date'),
      },
      { '@type': 'Class', '@id': 'Desk', '@key': key, name: 'xsd:string' },
      {
        '@type': 'Class',
        '@id': 'Use',
        desk: optional('Desk'),
        spares: set('Desk'),
        person: optional('Person'),
      },
    ],
    ['Ada', 'Ben'].map((name, age) => ({ '@type': 'Person', name, age, from: '2020-01-01' })),
  );
});

describe('a bulk write', () => {
  const EMPTY = [
    'name: {search: ""}',
    'name: {search: " \\u0301 "}',
    'nick: {startsWith: ""}',
    'name: {contains: ""}',
    ...['', '^', '.*', '^.*$', 'a|', '(?i)'].map((pattern) => `name: {regex: "${pattern}"}`),
    'name: {gte: ""}',
    'name: {notIn: []}',
    'id: {notIn: []}',
    'when: {duration: {notIn: []}}',
    'when: {intersects: {start: null, end: null}}',
    'when: {intersects: null, isNull: false}',
    'not: {name: {in: []}}',
    'not: {id: {in: []}}',
    'not: {or: []}',
    'and: []',
    'and: [{}]',
    'or: [{}, {name: {eq: "Ada"}}]',
    'tags: {none: {in: []}}',
    'tags: {some: {search: ""}}',
    'usesByPerson: {every: {}}',
    'usesByPerson: {none: {id: {in: []}}}',
  ];
  test.each(EMPTY)('refuses {%s}, alone or beside another condition', async (condition) => {
    for (const where of [`{${condition}}`, `{age: {gte: 0}, ${condition}}`])
      for (const call of [`deletePeople(where: ${where})`, `updatePeople(where: ${where}, patch: {age: 9})`])
        expect(await failure(store, `mutation { ${call} { count } }`)).toMatchObject({
          code: 'BAD_USER_INPUT',
          message: expect.stringContaining('all: true'),
        });
    expect(store.graph.head).toBe(1);
  });

  test.each(['not: {not: {}}', 'name: {isNull: false}', 'not: {id: {isNull: true}}'])(
    'needs "all: true" for {%s}, which every document meets',
    async (condition) => {
      const { message } = await failure(store, `mutation { deletePeople(where: {${condition}}) { count } }`);
      expect(message).toContain('say "all: true"');
    },
  );

  test.each([
    ['where: {name: {in: []}}', 0],
    ['where: {or: []}', 0],
    ['where: {name: {regex: "^$"}}', 0],
    ['where: {name: {regex: "^[^d]*$"}}', 1],
    ['where: {name: {notIn: ["Ada"]}}', 1],
    ['where: {nick: {isNull: true}}', 2],
    ['where: {usesByPerson: {none: {}}}', 2],
    ['where: {and: []}, all: true', 2],
  ])('takes %s', async (args, count) => {
    const { updatePeople } = await data(store, `mutation { updatePeople(${args}, patch: {}) { count } }`);
    expect(updatePeople.count).toBe(count);
  });

  test('refuses a portion with no end, and a bound that a library call leaves undefined', async () => {
    const portion = 'mutation ($s: DateTime) { deletePeople(all: true, portion: {start: $s}) { count } }';
    expect((await failure(store, portion, { s: null })).message).toContain('"portion" has neither');
    const bound = 'mutation ($n: Int) { deletePeople(where: {age: {gte: 0, lt: $n}}) { count } }';
    expect((await failure(store, bound, { n: undefined })).message).toContain('$n has no value');
  });
});

test.each([{}, { c: undefined }, { c: null }])(
  'ifCommit is refused with the variables %o',
  async (variables) => {
    for (const call of [
      'updatePerson(id: "Ada", patch: {age: 9}, ifCommit: $c) { id }',
      'deletePerson(id: "Ada", ifCommit: $c)',
    ])
      expect(await failure(store, `mutation ($c: Int) { ${call} }`, variables)).toMatchObject({
        code: 'BAD_USER_INPUT',
        message: expect.stringContaining('"ifCommit" would not guard'),
      });
    expect(store.graph.head).toBe(1);
  },
);

test('a link to what a later mutation creates can be written, and the error says why it cannot be selected', async () => {
  const request = (selection) =>
    `mutation { createUse(input: {desk: "y", spares: ["y"]}) { ${selection} } createDesk(input: {name: "y"}) { id } }`;
  for (const selection of ['desk { id }', 'spares { totalCount }'])
    expect(await failure(store, request(selection))).toMatchObject({
      code: 'DANGLING_LINK',
      message: expect.stringContaining('is read before the next mutation runs'),
    });
  await data(store, request('id'));
  expect((await data(store, '{ uses { nodes { desk { id } } } }')).uses.nodes).toEqual([
    { desk: { id: 'Desk/y' } },
  ]);
});

describe('a portion of a linked document', () => {
  const linked = (link) =>
    storeWith(
      [
        {
          '@type': 'Class',
          '@id': 'Plan',
          '@metadata': { temporal: { start: 'from', end: 'to' } },
          fee: 'xsd:int',
          from: 'xsd:date',
          to: optional('xsd:date'),
        },
        {
          '@type': 'Class',
          '@id': 'Member',
          plan: optional('Plan'),
          past: set('Plan'),
          wishes: { '@type': 'List', '@class': 'Plan' },
        },
      ],
      [
        { '@type': 'Plan', '@id': 'Plan/p', fee: 10, from: '2020-01-01' },
        { '@type': 'Member', '@id': 'Member/m', wishes: [], ...link },
      ],
    );
  const CHEAPER = 'updatePlans(all: true, portion: {end: "2020-06-01"}, patch: {fee: 1}) { count }';

  test.each([{ plan: 'Plan/p' }, { past: ['Plan/p'] }, { wishes: ['Plan/p'] }])(
    'cannot split it: %o',
    async (link) => {
      const plans = await linked(link);
      for (const call of [
        CHEAPER,
        'deletePlans(all: true, portion: {start: "2020-03-01", end: "2020-06-01"}) { count }',
      ])
        expect(await failure(plans, `mutation { ${call} }`)).toMatchObject({
          code: 'STILL_LINKED',
          message: expect.stringContaining('Member/m'),
        });
      expect(plans.graph.head).toBe(1);
    },
  );

  test('can shorten it, and split it once the link is gone', async () => {
    const plans = await linked({ plan: 'Plan/p' });
    await data(plans, 'mutation { deletePlans(all: true, portion: {end: "2020-02-01"}) { count } }');
    expect((await data(plans, '{ member(id: "Member/m") { plan { from } } }')).member.plan.from).toBe(
      '2020-02-01',
    );
    await data(plans, `mutation { updateMember(id: "Member/m", patch: {plan: null}) { id } ${CHEAPER} }`);
    expect((await data(plans, '{ plans { nodes { fee } } }')).plans.nodes).toEqual([{ fee: 1 }, { fee: 10 }]);
  });
});

test('a bulk write refuses an empty filter on a required link, and takes one on an optional link', async () => {
  const linked = await storeWith([
    { '@type': 'Class', '@id': 'Shelf', name: 'xsd:string' },
    { '@type': 'Class', '@id': 'Item', price: 'xsd:int', shelf: 'Shelf', spare: optional('Shelf') },
  ]);
  const remove = (link) => `mutation { deleteItems(where: {price: {gt: 0}, ${link}: {}}) { count } }`;
  expect((await failure(linked, remove('shelf'))).message).toContain('"shelf" has no condition');
  expect(await data(linked, remove('spare'))).toEqual({ deleteItems: { count: 0 } });
});
