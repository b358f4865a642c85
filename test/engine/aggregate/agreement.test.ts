import fc from 'fast-check';
import { expect, test } from 'vitest';
import { verify } from '../../../src/graph/maintenance/verify.js';
import { Store } from '../../../src/store.js';
import { data } from '../../support/api.js';
import { commit, graphWith } from '../../support/stores.js';
import * as naive from './support/naive.js';
import { byIds, HOUR, instants, iso, nanosOf, runs, sample, SCHEMA, toDocument } from './support/runs.js';

const DAYS = 20;
const anyRun = runs(DAYS, { awkward: true });

const QUERY = `query ($where: RunWhere, $asOf: AsOf, $every: Duration!, $start: DateTime!, $end: DateTime!) {
  runs(where: $where, asOf: $asOf) {
    totalCount
    aggregate { ${naive.FIGURES} }
    groups(by: [kind]) { key { kind } ${naive.FIGURES} }
    buckets(every: $every, start: $start, end: $end, timeZone: "America/New_York", on: when) {
      start end seconds peak ${naive.FIGURES}
      groups(by: [kind]) { key { kind } ${naive.FIGURES} }
    }
  }
}`;

const windows = (most) =>
  fc
    .tuple(instants(DAYS), fc.integer({ min: 1, max: most }))
    .map(([from, hours]) => [from, from + BigInt(hours) * HOUR]);

const questions = fc.record({
  window: windows(150),
  every: fc.constantFrom('P1D', 'P2D', 'PT12H', 'PT17H0.5S', 'P1M'),
  filter: fc.option(fc.tuple(fc.constantFrom(...Object.keys(naive.RELATIONS)), windows(300)), { freq: 2 }),
});

/** Asks for all of the documents, and for each by its id, and expects the naive answer of both. */
async function check(store, all, { window, every, filter }, asOf) {
  const matches = filter ? naive.related(all, filter[0], ...filter[1]) : all;
  const where = filter ? { when: { [filter[0]]: { start: iso(filter[1][0]), end: iso(filter[1][1]) } } } : {};
  const variables = { asOf, every, start: iso(window[0]), end: iso(window[1]) };
  const { runs: answer } = await data(store, QUERY, { ...variables, where });
  expect(answer).toEqual({
    totalCount: matches.length,
    aggregate: naive.figures(matches),
    groups: naive.groups(matches),
    buckets: answer.buckets.map(({ start, end }) => {
      const [from, to] = [nanosOf(start), nanosOf(end)];
      const inside = naive.related(matches, 'intersects', from, to);
      const activity = { seconds: naive.seconds(inside, from, to), peak: naive.peak(inside, from) };
      return { start, end, ...activity, ...naive.figures(inside), groups: naive.groups(inside) };
    }),
  });
  expect([answer.buckets[0].start, answer.buckets.at(-1).end]).toEqual([variables.start, variables.end]);
  const fetched = await data(store, QUERY, { ...variables, where: { ...where, ...byIds(all) } });
  expect(fetched.runs).toEqual(answer);
}

test('columns, documents and a naive computation agree through inserts, updates and deletes, now and in the past', async () => {
  const current = new Map(sample(anyRun, 3200).map((run) => [run.id, run]));
  const graph = await graphWith(SCHEMA, [...current.values()].map(toDocument));
  const store = new Store(graph);
  const history = [{ number: graph.head, all: [...current.values()] }];
  const ids = fc.noBias(fc.nat(4500));
  const edits = fc.record({
    put: fc.array(fc.tuple(ids, anyRun), { maxLength: 120, size: 'max' }),
    remove: fc.array(ids, { maxLength: 40, size: 'max' }),
    leastOf: fc.constantFrom('size', 'price', 'level', 'start'),
  });

  const property = fc.asyncProperty(
    edits,
    questions,
    fc.nat(),
    async ({ put, remove, leastOf }, question, past) => {
      const written = put.map(([id, run]) => ({ ...run, id }));
      for (const run of written) current.set(run.id, run);
      const minimum = [...current.values()]
        .filter((run) => run[leastOf] !== undefined)
        .reduce((a, b) => (b[leastOf] < a[leastOf] ? b : a));
      const removed = [...remove, minimum.id].filter((id) => current.delete(id));
      const number = await commit(graph, {
        put: written.map(toDocument),
        remove: removed.map((id) => `Run/${id}`),
      });
      history.push({ number, all: [...current.values()] });

      await check(store, history.at(-1).all, question);
      const earlier = history[past % history.length];
      await check(store, earlier.all, question, { commit: earlier.number });
      expect((await verify(await graph.read())).problems).toEqual([]);
    },
  );
  // Each case builds on the store that the last one left, so none can be shrunk alone.
  await fc.assert(property, { numRuns: 16, endOnFailure: true });
});

test('they agree when commits are small and share a sync', async () => {
  const all = sample(anyRun, 1700, 2);
  const graph = await graphWith(SCHEMA, all.slice(0, 1500).map(toDocument));
  await Promise.all([
    ...all.slice(1500).map((run) => commit(graph, { put: [toDocument(run)] })),
    ...all.slice(0, 30).map(({ id }) => commit(graph, { remove: [`Run/${id}`] })),
  ]);
  expect((await verify(await graph.read())).problems).toEqual([]);
  await fc.assert(
    fc.asyncProperty(questions, (question) => check(new Store(graph), all.slice(30), question)),
    { numRuns: 8 },
  );
});

test('they agree when thousands of documents have one span', async () => {
  const [question] = fc.sample(questions, 1);
  const [start, end] = question.window;
  const all = sample(anyRun, 2600, 3).map((run) => ({ ...run, start, end }));
  const graph = await graphWith(SCHEMA, all.map(toDocument));
  await commit(graph, { remove: all.slice(0, 20).map(({ id }) => `Run/${id}`) });
  await check(new Store(graph), all.slice(20), { ...question, filter: null });
});
