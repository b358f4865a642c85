// A thread cannot load TypeScript, so these run the built package.
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { openStore } from '../../dist/index.js';
import { DEFAULT_LIMITS } from '../../dist/limits.js';
import { MEGABYTE, shares } from '../../dist/memory.js';
import { Thread } from '../../dist/server/threads/thread.js';
import { source } from '../formats/support.js';
import { data } from '../support/api.js';
import { cleanUp, commit, openGraph, tempFolder } from '../support/stores.js';
import { bearer, eventually, jwt, metric, post, SCHEMA, SECRET, start, term } from './support.js';

const TERMS = 400;
const PAGE = '{ terms(first: 400) { nodes { id note start when { end } person { name } } } }';
const NOTE = '{ term(id: "Term/0") { note } }';
const SLOW = `{ terms(first: 400) { nodes { ${'person { termsByPerson(first: 400) { nodes { '.repeat(3)} id ${'} } } '.repeat(3)} } } }`;

async function openTerms(afterwards = onTestFinished) {
  const folder = tempFolder();
  const graph = await openGraph(folder);
  const terms = Array.from({ length: TERMS }, (_, i) => term(String(i), { note: '0' }));
  await commit(graph, { schema: SCHEMA, put: [{ '@type': 'Person', name: 'a' }, ...terms] });
  await graph.close();
  const store = await openStore(folder);
  afterwards(() => store.close());
  return store;
}

const setNote = (note) => `mutation { updateTerm(id: "Term/0", patch: {note: "${note}"}) { id } }`;

async function startThread(store, limits = {}, afterwards = onTestFinished) {
  const faults = [];
  const thread = new Thread({
    graph: store.graph,
    start: { limits: { ...DEFAULT_LIMITS, cost: Infinity, ...limits }, schemaOptions: {} },
    report: (error) => faults.push(error),
  });
  afterwards(() => expect(faults).toEqual([]));
  await vi.waitUntil(() => thread.isReady, { timeout: 60_000, interval: 20 });
  const ask = async (query, { commit = store.graph.head, signal = new AbortController().signal } = {}) =>
    JSON.parse((await thread.run({ params: { query }, caller: { refusals: [] }, commit }, signal)).text);
  return { thread, ask };
}

/** A thread takes a while to load, so the tests that leave it running share one. */
const shared = await openTerms(cleanUp);
const { ask: askShared } = await startThread(shared, {}, cleanUp);

it("gives the answers that the store's own thread gives, errors included", async () => {
  const [store, ask] = [shared, askShared];
  for (const query of [
    PAGE,
    '{ terms(where: {person: {name: {eq: "a"}}}, last: 3) { totalCount edges { cursor node { id } } } }',
    '{ terms { buckets(every: "P1M", start: "2019-12-01", end: "2020-03-01") { start count } } }',
    '{ terms(after: "nonsense") { nodes { id } } }',
  ])
    expect(await ask(query)).toEqual(await store.query(query));
});

it('reads the commit that it is given, whatever was cached and whatever has been written since', async () => {
  const [store, ask] = [shared, askShared];
  for (let note = 1; note <= 20; note++) {
    await data(store, setNote(note));
    const [now, before] = await Promise.all([ask(NOTE), ask(NOTE, { commit: store.graph.head - 1 })]);
    expect([now.data.term.note, before.data.term.note]).toEqual([String(note), String(note - 1)]);
  }
});

it('follows a change of schema', async () => {
  const [store, ask] = [shared, askShared];
  await store.import(source('Room.csv', '@id,seats\nr1,12\n'));
  expect(await ask('{ rooms { nodes { seats } } }')).toEqual({ data: { rooms: { nodes: [{ seats: 12 }] } } });
});

it('stops a query that is cancelled, or that passes the time limit', async () => {
  const codeOf = async (answer) => (await answer).errors[0].extensions.code;
  const leave = new AbortController();
  const cancelled = askShared(SLOW, { signal: leave.signal });
  leave.abort();
  expect(await codeOf(cancelled)).toBe('CANCELLED');
  expect(await codeOf((await startThread(shared, { timeMs: 20 })).ask(SLOW))).toBe('TIMEOUT');
});

it('is stopped before its store closes, and hands back the queries that it had', async () => {
  const store = await openTerms();
  const { thread } = await startThread(store);
  const job = { params: { query: SLOW }, caller: { refusals: [] }, commit: store.graph.head };
  const waiting = thread.run(job, new AbortController().signal);
  await store.close();
  expect(thread.isReady).toBe(false);
  expect(await waiting).toBeUndefined();
});

it('has a heap within the budget, and says so to those who wait if it dies', async () => {
  const { thread, ask } = await startThread(shared);
  expect(thread.worker.resourceLimits.maxOldGenerationSizeMb).toBeCloseTo(shares().heap / MEGABYTE, 0);
  const waiting = expect(ask(SLOW)).rejects.toMatchObject({ code: 'UNAVAILABLE' });
  await thread.worker.terminate();
  await waiting;
});

it('starts only under load, and then every client still reads its own writes', async () => {
  const store = await openTerms();
  const { url, log } = await start({ threads: 2 }, store);
  const expected = await store.query(PAGE);
  expect((await post(url, PAGE)).json).toEqual(expected);
  expect(await metric(url, 'query_threads')).toBe(1);

  const crowd = () => Promise.all(Array.from({ length: 24 }, () => post(url, PAGE)));
  await eventually(() => crowd().then(() => metric(url, 'query_threads'))).toBe(2);
  for (let note = 1; note <= 5; note++) {
    await post(url, setNote(note));
    const current = await store.query(PAGE);
    expect(current.data.terms.nodes[0].note).toBe(String(note));
    for (const { json } of await crowd()) expect(json).toEqual(current);
  }
  expect(log.filter(({ level }) => level === 'error')).toEqual([]);
});

it.each([0, 1.5, 65, '2'])('refuses %j threads', async (threads) => {
  await expect(shared.serve({ port: 0, threads })).rejects.toThrow(/"threads" is .* from 1 to 64/);
});

function writeConfig(text) {
  const file = join(tempFolder(), 'config.mjs');
  writeFileSync(file, text);
  return file;
}

it("runs a config module's resolvers on every thread, with the caller's claims", async () => {
  const config = writeConfig(`import { isMainThread } from 'node:worker_threads';
    export default {
      typeDefs: 'extend type Query { who: String! }',
      resolvers: { Query: { who: (_root, _args, { claims }) => claims.sub + (isMainThread ? ' here' : ' there') } },
    };`);
  const { url } = await start({ config, threads: 2, auth: { jwtSecret: SECRET } }, await openTerms());
  const headers = bearer(await jwt({ scope: 'read', sub: 'u1' }));
  const ask = async () => (await post(url, '{ who terms(first: 50) { nodes { id } } }', headers)).json.data;
  const burst = async () =>
    (await Promise.all(Array.from({ length: 24 }, ask))).map(
      ({ who, terms }) => `${who} ${terms.nodes[0].id}`,
    );
  await eventually(burst).toContain('u1 there Term/0');
});

it.each([
  ['\nthrow new Error("no")', 'config.mjs:2: no'],
  [
    'export default { typedefs: "" }',
    'config.mjs: serve() has no option "typedefs". Did you mean "typeDefs"?',
  ],
  ['export default { typeDefs: "extend type Nothing { a: Int }" }', 'config.mjs: "typeDefs"'],
])('names the config module that says %j', async (text, message) => {
  // Vitest would load the module itself, so another process does.
  const store = tempFolder();
  await (await openStore(store)).close();
  const args = ['dist/cli/main.js', 'serve', '--port=0', '--store', store, '--config', writeConfig(text)];
  const { status, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8', timeout: 60_000 });
  expect([status, stderr]).toEqual([1, expect.stringContaining(message)]);
});
