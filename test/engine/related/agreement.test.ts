/** Joins in time, and parents by their children's figures, against brute force. */
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { COSTS } from '../../../src/engine/columns/choose-rows.js';
import { WINDOW, WindowedTimelines } from '../../../src/engine/related/windowed-timelines.js';
import { Store } from '../../../src/store.js';
import { data, failure } from '../../support/api.js';
import { ALL_RELATIONS, naiveHolds } from '../../support/naive-time.js';
import { commit, openGraph, SMALL, tempFolder } from '../../support/stores.js';

const SEED = Number(process.env.SEED ?? 1);
const optional = (type) => ({ '@type': 'Optional', '@class': type });
const MEMBER = { role: 'member' };
const reads = (where) => ({ access: { member: { read: { where, history: true } } } });
const SCHEMA = [
  {
    '@type': 'Class',
    '@id': 'Team',
    '@metadata': reads({ open: { eq: true } }),
    city: optional('xsd:string'),
    open: 'xsd:boolean',
  },
  {
    '@type': 'Class',
    '@id': 'Job',
    '@metadata': { temporal: { start: 'start', end: 'end' }, ...reads({ open: { eq: true } }) },
    ...{ start: optional('xsd:dateTime'), end: optional('xsd:dateTime'), open: 'xsd:boolean' },
    ...{ team: optional('Team'), level: optional('xsd:int'), helpers: { '@type': 'Set', '@class': 'Team' } },
  },
  { '@type': 'Class', '@id': 'Shift', '@inherits': 'Job' },
  {
    '@type': 'Class',
    '@id': 'Call',
    '@metadata': { temporal: { at: 'at' }, ...reads({ open: { eq: true } }) },
    ...{
      at: optional('xsd:dateTime'),
      open: 'xsd:boolean',
      team: optional('Team'),
      level: optional('xsd:decimal'),
    },
  },
];

/** A tick is half a second, so that half of all times have a fraction. */
const iso = (tick) =>
  Number.isFinite(tick) ? new Date(Date.UTC(2025, 0, 1) + 500 * tick).toISOString() : null;

function world(seed, count, ticks) {
  let state = seed * 7919 + 1;
  const below = (limit) => (state = (state * 48_271) % 2_147_483_647) % limit;
  const pick = (items) => items[below(items.length)];
  const teams = [0, 1, 2, 3].map((n) => ({
    id: `Team/${n}`,
    type: 'Team',
    city: pick(['a', 'a', 'b', null]),
    open: n !== seed % 4,
  }));
  const timed = Array.from({ length: count }, (_, n) => {
    const [type, start] = [['Job', 'Job', 'Shift', 'Call'][n % 4], below(ticks)];
    const interval = [
      below(30) ? start : -Infinity,
      below(30) ? start + pick([0, 1, 2, 3, 5, 9, ticks]) : Infinity,
    ];
    const span = type === 'Call' ? [start, start] : interval;
    const values = {
      team: pick([...teams, teams[0], {}]).id ?? null,
      level: pick([1, 2, 3, null]),
      open: below(5) > 0,
    };
    const helpers = type === 'Call' ? undefined : teams.filter(() => below(3) === 0).map(({ id }) => id);
    return {
      id: `${type}/${n}`,
      type,
      ...values,
      helpers,
      span: below(15) && span.some(Number.isFinite) ? span : undefined,
    };
  });
  return { docs: [...teams, ...timed], pick };
}

function json({ id, type, span, ...values }) {
  const [start, end] = (span ?? []).map(iso);
  return {
    '@id': id,
    '@type': type,
    ...values,
    ...(type === 'Call' ? { at: start } : type !== 'Team' && { start, end }),
  };
}

const CLASSES = { jobs: ['Job', 'Shift'], shifts: ['Shift'], calls: ['Call'] };

/** What one caller sees at one valid time. */
class Naive {
  constructor(
    all,
    isMember,
    readonly valid,
  ) {
    this.docs = all.filter(({ open }) => open || !isMember);
  }

  of(field) {
    const isValid = ({ span }) => !this.valid || !span || naiveHolds(span, 'intersects', this.valid);
    return this.docs.filter((doc) => CLASSES[field].includes(doc.type) && isValid(doc));
  }

  valueOf(doc, name) {
    const team = this.docs.find(({ id }) => id === doc.team);
    return (name === 'team' ? team?.id : name === 'team_city' ? team?.city : doc[name]) ?? null;
  }

  related(doc, field, { is, same, gap, level }) {
    const isNear = ({ span }) =>
      gap === undefined || Math.max(span[0] - doc.span[1], doc.span[0] - span[1]) <= gap;
    const isSame = (other, name) =>
      this.valueOf(doc, name) !== null && this.valueOf(doc, name) === this.valueOf(other, name);
    return this.of(field).filter(
      (other) =>
        naiveHolds(doc.span, is, other.span) &&
        isNear(other) &&
        same.every((name) => isSame(other, name)) &&
        (!level || other.level === level),
    );
  }
}

const idsOf = (docs) => docs.map(({ id }) => id).sort();
const ID = 'id: documentId';

/** A store whose second commit changes some of the first's documents. */
async function storeOf(count, ticks) {
  const [first, second] = [world(SEED, count, ticks), world(SEED + 1, count, ticks)];
  const graph = await openGraph(tempFolder(), SMALL);
  await commit(graph, { schema: SCHEMA, put: first.docs.map(json) });
  const latest = first.docs.map((doc, i) => (i % 3 === 0 ? second.docs[i] : doc));
  await commit(graph, { put: latest.map(json) });
  const store = new Store(graph);
  const { pick } = first;
  const someView = () => {
    const [past, isMember, valid] = [
      pick([true, false]),
      pick([true, false]),
      pick([undefined, undefined, [4, ticks / 2]]),
    ];
    const args = `asOf: {commit: ${past ? 1 : 2}}, first: 10000${valid ? `, valid: {start: "${iso(valid[0])}", end: "${iso(valid[1])}"}` : ''}`;
    const ask = async (query) => {
      const response = await store.query(query, isMember ? { claims: MEMBER } : {});
      expect(response.errors, query).toBeUndefined();
      return response.data.found;
    };
    return { args, ask, naive: new Naive(past ? first.docs : latest, isMember, valid) };
  };
  return { store, pick, someView };
}

/** With these costs, a condition on other documents is decided for each document alone, or for all at once. */
async function bothWays(work) {
  const { document } = COSTS;
  onTestFinished(() => void (COSTS.document = document));
  for (COSTS.document of [0, 1e9]) await work();
  COSTS.document = document;
}

function someJoin(pick, is) {
  const gap = /before|after|ced|ceeds/.test(is) ? pick([undefined, 0, 1, 4]) : undefined;
  const same = pick([[], ['team'], ['team'], ['level'], ['team_city'], ['team', 'level']]);
  const level = pick([undefined, undefined, 2]);
  const text = `same: [${same}]${gap === undefined ? '' : `, maxGap: "PT${gap / 2}S"`}${level ? `, where: {level: {eq: ${level}}}` : ''}`;
  return { is, same, gap, level, text };
}

let small;

describe.each(ALL_RELATIONS)('%s', (relation) => {
  test('as a filter, and as a connection of each document', async () => {
    const { pick, someView } = (small ??= await storeOf(40, 16));
    for (let round = 0; round < 5; round++) {
      const [{ args, ask, naive }, join] = [someView(), someJoin(pick, relation)];
      const [own, other, quantifier] = [
        pick(['jobs', 'calls']),
        pick(['jobs', 'jobs', 'shifts', 'calls']),
        pick(['some', 'none']),
      ];
      const hasSome = (doc) => naive.related(doc, other, join).some(({ id }) => id !== doc.id);
      const expected = idsOf(naive.of(own).filter((doc) => hasSome(doc) === (quantifier === 'some')));
      const query = `{ found: ${own}(${args}, where: {when: {${quantifier}: {${other}: {is: ${relation}, ${join.text}}}}}) { totalCount nodes { ${ID} } } }`;
      await bothWays(async () => {
        const { nodes, totalCount } = await ask(query);
        expect([idsOf(nodes), totalCount], query).toEqual([expected, expected.length]);
      });
      const nested = `{ found: ${own}(${args.replace('10000', '100')}) { nodes { ${ID} when { all: ${relation} { others: ${other}(${join.text}) { nodes { ${ID} } } } } } } }`;
      for (const { id, when } of (await ask(nested)).nodes) {
        const doc = naive.docs.find((each) => each.id === id);
        expect(idsOf(when?.all.others.nodes ?? []), nested).toEqual(idsOf(naive.related(doc, other, join)));
      }
    }
  });
});

test('a filter agrees where one key has hundreds of spans, some of them very long', async () => {
  const { pick, someView } = await storeOf(700, 3000);
  for (const relation of ALL_RELATIONS) {
    const [{ args, ask, naive }, join] = [someView(), someJoin(pick, relation)];
    const from = pick([0, 1500]);
    const isInWindow = ({ span }) => naiveHolds(span, 'intersects', [from, 3000]);
    const hasSome = (doc) => naive.related(doc, 'jobs', join).some(({ id }) => id !== doc.id);
    const when = `intersects: {start: "${iso(from)}", end: "${iso(3000)}"}, some: {jobs: {is: ${relation}, ${join.text}}}`;
    const query = `{ found: jobs(${args}, where: {when: {${when}}}) { totalCount } }`;
    expect((await ask(query)).totalCount, query).toBe(
      naive.of('jobs').filter(isInWindow).filter(hasSome).length,
    );
  }
});

test('a filter agrees where short spans fill many windows of time, and each of several runs spans them all', async () => {
  const [{ spans }, { document }] = [WINDOW, COSTS];
  const prefersOrder = vi.spyOn(WindowedTimelines.prototype, 'prefersOrder', 'get');
  onTestFinished(() => {
    [WINDOW.spans, COSTS.document] = [spans, document];
    prefersOrder.mockRestore();
  });
  [WINDOW.spans, COSTS.document] = [16, 1e9];
  const { docs: all, pick } = world(SEED, 900, 1200);
  const docs = all.filter(({ span }) => !span || span[1] - span[0] < 10);
  const graph = await openGraph(tempFolder(), { ...SMALL, runRows: 150, recordChanges: 10 });
  await commit(graph, { schema: SCHEMA, put: docs.slice(0, 4).map(json) });
  for (const third of [0, 1, 2])
    await commit(graph, { put: docs.filter((_, i) => i >= 4 && i % 3 === third).map(json) });
  const [store, naive] = [new Store(graph), new Naive(docs, false, undefined)];
  for (const relation of ALL_RELATIONS) {
    const [join, quantifier] = [someJoin(pick, relation), pick(['some', 'none'])];
    const hasSome = (doc) => naive.related(doc, 'jobs', join).some(({ id }) => id !== doc.id);
    const query = `{ jobs(first: 10000, where: {when: {${quantifier}: {jobs: {is: ${relation}, ${join.text}}}}}) { nodes { ${ID} } } }`;
    expect(idsOf((await store.query(query)).data.jobs.nodes), query).toEqual(
      idsOf(naive.of('jobs').filter((doc) => hasSome(doc) === (quantifier === 'some'))),
    );
  }
  expect(prefersOrder).toHaveReturnedWith(true);
});

test('parents are filtered and sorted by the figures of their children', async () => {
  const { pick, someView } = await storeOf(24, 16);
  for (let round = 0; round < 24; round++) {
    const [{ args, ask, naive }, link, least, count] = [
      someView(),
      pick(['team', 'helpers']),
      pick([1, 3]),
      pick([0, 1, 3]),
    ];
    const [name, where] = [
      `jobsBy${link === 'team' ? 'Team' : 'Helpers'}`,
      `where: {level: {gte: ${least}}}`,
    ];
    const levelsOf = ({ id }) =>
      naive
        .of('jobs')
        .filter((job) => [job[link]].flat().includes(id) && job.level >= least)
        .map(({ level }) => level);
    const teams = naive.docs.filter(({ type }) => type === 'Team');
    const sum = (team) => levelsOf(team).reduce((a, b) => a + b, 0);
    const [having, holds] = pick([
      [`count: {gt: ${count}}`, (team) => levelsOf(team).length > count],
      [`count: {lte: ${count}}`, (team) => levelsOf(team).length <= count],
      [`sum: {level: {lt: ${3 * count}}}`, (team) => sum(team) > 0 && sum(team) < 3 * count],
    ]);
    const filtered = `{ found: teams(${args}, where: {${name}: {${where}, having: {${having}}}}) { nodes { ${ID} } } }`;
    await bothWays(async () =>
      expect(idsOf((await ask(filtered)).nodes), filtered).toEqual(idsOf(teams.filter(holds))),
    );

    const sign = pick([1, -1]);
    const order = `orderBy: [{${name}: {${where}, sum: {level: ${sign > 0 ? 'ASC' : 'DESC'}}}}, {id: ASC}]`;
    const rank = (team) => (sum(team) === 0 ? 1000 : sign * sum(team));
    const [seen, page] = [
      [],
      (after) =>
        `{ found: teams(${args.replace('10000', '2')}, ${order}, after: ${after}) { nodes { ${ID} } pageInfo { endCursor } } }`,
    ];
    for (let after = null, i = 0; i < 2; i++) {
      const { nodes, pageInfo } = await ask(page(JSON.stringify(after)));
      [after] = [pageInfo.endCursor, seen.push(...nodes.map(({ id }) => id))];
    }
    expect(seen, order).toEqual(teams.toSorted((a, b) => rank(a) - rank(b)).map(({ id }) => id));
  }
});

test.each([[undefined], [MEMBER]])(
  'a subscription and a live query follow a join, for the claims %j',
  async (claims) => {
    const { store, pick } = await storeOf(20, 16);
    for (const where of [
      '{when: {some: {calls: {is: covers, same: [team]}}}}',
      '{when: {none: {jobs: {is: succeeds, same: [team_city], maxGap: "PT2S"}}}}',
      '{team: {callsByTeam: {having: {count: {gt: 1}}}}}',
    ]) {
      const fields = `jobs(where: ${where}) { nodes { ${ID} } }`;
      const matches = async () =>
        idsOf((await store.query(`{ ${fields} }`, claims && { claims })).data.jobs.nodes);
      const held = new Set(await matches());
      let latest;
      const feed = await store.subscribe(
        `subscription { jobChanges(where: ${where}) { document { ${ID} } previous { ${ID} } kind } }`,
        claims && { claims },
      );
      const live = await store.subscribe(`subscription { ${fields.replace('(', '(throttle: 0, ')} }`, {
        ...(claims && { claims }),
      });
      void (async () => {
        for await (const { data } of feed)
          if (data.jobChanges.kind === 'REMOVED') held.delete(data.jobChanges.previous.id);
          else held.add(data.jobChanges.document.id);
      })();
      void (async () => {
        for await (const { data } of live) latest = idsOf(data.jobs.nodes);
      })();
      for (let round = 0; round < 12; round++) {
        await commit(store.graph, { put: [json(pick(world(SEED + 2 + round, 20, 16).docs))] });
        const expected = await matches();
        await expect
          .poll(() => [[...held].sort(), latest], { interval: 2, timeout: 20_000 })
          .toEqual([expected, expected]);
      }
      await Promise.all([feed.return(), live.return()]);
    }
  },
);

test('a join names fields that differ with "as", shows in the plan, and refuses what has no meaning', async () => {
  const { store } = await storeOf(8, 16);
  const filter = (join) => `{ calls(where: {when: {some: {jobs: {${join}}}}}) { plan } }`;
  expect(
    (await data(store, filter('is: after, same: [team], as: ["id"], maxGap: "30m"'))).calls.plan,
  ).toContain('time_join(?call after ?call.Job, @id = team, gap <= PT30M)');
  for (const [query, message] of [
    [filter('is: during, maxGap: "1h"'), 'cannot go with "during"'],
    [filter('is: after, maxGap: "P1M"'), 'has no months'],
    [filter('is: after, same: [start]'), 'Call has no field "start"'],
    [filter('is: after, same: [team], as: ["level"]'), 'is a document, but the level of Call is a number'],
    [filter('is: after, same: [team, level], as: ["team"]'), 'Give one for each'],
    ['{ calls(where: {when: {some: {}}}) { totalCount } }', 'names no class'],
    [
      '{ span(input: {at: "2025-01-01"}) { before { jobs(same: [team]) { totalCount } } } }',
      'needs a document',
    ],
    ['{ teams(where: {jobsByTeam: {where: {}}}) { totalCount } }', 'needs "having"'],
    ['{ jobs(where: {helpers: {having: {count: {gt: 1}}}}) { totalCount } }', 'not a back-link'],
  ])
    expect(await failure(store, query), query).toMatchObject({
      code: 'BAD_USER_INPUT',
      message: expect.stringContaining(message),
    });
});
