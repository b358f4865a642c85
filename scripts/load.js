// A mixed load on loopback. It fails on any error, on a missed or repeated change, or if memory grows.
//   node scripts/load.js [--seconds 300] [--rate 100]
import { setTimeout } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { createClient } from 'graphql-ws';
import { WebSocket } from 'ws';
import { megabytes, withServer } from './load-server.js';

const { values } = parseArgs({
  options: { seconds: { type: 'string', default: '300' }, rate: { type: 'string', default: '100' } },
});
const [seconds, rate] = [Number(values.seconds), Number(values.rate)];
if (!(seconds >= 10 && rate > 0)) throw new Error('--seconds must be 10 or more, and --rate above zero.');

const CLIENTS = 8;
const SUBSCRIBERS = 4;
/** How much the last fifth of the run may hold over the middle fifth, by when the caches have filled. */
const GROWTH_ALLOWED = { heap: 1.15, rss: 1.15 };

const PAGE = `query ($span: TimeSpanInput!) {
  readings(where: { when: { intersects: $span } }) { nodes { takenAt latencyMs service { name } } }
}`;
const NESTED =
  '{ incidents(first: 10) { nodes { when { intersects { shifts(first: 5) { nodes { engineer } } } } } } }';
const BUCKETS =
  '{ readings { buckets(every: "P1D", start: "2025-01-01", end: "2025-04-01") { count avg { latencyMs } } } }';
const WRITE = 'mutation ($input: ServiceInput!) { upsertService(input: $input) { id } }';
const CHANGES = 'subscription { serviceChanges(afterCommit: 1) { commit { number } } }';
const WOQL = {
  '@type': 'IsA',
  element: { '@type': 'NodeValue', variable: 'service' },
  type: { '@type': 'NodeValue', node: '@schema:Service' },
};

const instant = (n) => new Date(Date.UTC(2025, 0, 1) + ((n * 7919) % 120_000) * 60_000).toISOString();
const span = (n) => ({ start: instant(n), end: '2025-04-01' });
const service = (n) => ({ name: `load-${n % 50}`, team: `team-${n}` });
const quantile = (numbers, share) =>
  numbers.toSorted((a, b) => a - b)[Math.floor((numbers.length - 1) * share)];

const socketClient = ({ socketUrl: url, authorization }) =>
  createClient({ url, webSocketImpl: WebSocket, connectionParams: { authorization }, retryAttempts: 0 });

function checked(result) {
  if (result.errors) throw new Error(result.errors[0].message);
  return result.data;
}

/** Each kind of work, and its share of the requests. */
function workload(server) {
  const get = async (path, body) => {
    const response = await server.fetch(path, { body: body && JSON.stringify(body) });
    const text = await response.text();
    if (!response.ok) throw new Error(`${response.status} ${text}`);
    return text;
  };
  const ask = async (query, variables) => checked(JSON.parse(await get('/graphql', { query, variables })));
  const first = async (results) => {
    for await (const result of results) return checked(result);
  };
  return [
    ['page', 45, (n) => ask(PAGE, { span: span(n) })],
    [
      'new document',
      15,
      (n) => ask(`{ shifts(where: { when: { covers: { at: "${instant(n)}" } } }) { totalCount } }`),
    ],
    ['nested', 10, () => ask(NESTED)],
    ['buckets', 5, () => ask(BUCKETS)],
    ['as of', 5, () => ask('{ services(asOf: { commit: 1 }) { nodes { name team } } }')],
    ['mutation', 10, (n) => ask(WRITE, { input: service(n) })],
    ['new WebSocket', 3, () => first(socketClient(server).iterate({ query: NESTED }))],
    ['SSE, left early', 3, () => first(overSse(server, CHANGES.replace('1', '0')))],
    ['WOQL', 2, () => get('/api/woql/admin/load', { query: WOQL })],
    ['import', 1, (n) => get('/import', { '@type': 'Service', ...service(n) })],
    ['export', 1, () => get('/export?class=Shift')],
  ];
}

async function* overSse(server, query) {
  const headers = { accept: 'text/event-stream' };
  const { body } = await server.fetch('/graphql', { headers, body: JSON.stringify({ query }) });
  let rest = '';
  for await (const part of body.pipeThrough(new TextDecoderStream())) {
    const lines = (rest + part).split('\n');
    rest = lines.pop();
    for (const line of lines) if (line.startsWith('data: ')) yield JSON.parse(line.slice('data: '.length));
  }
}

const failures = [];

/** Every commit of the run changes one service, so a subscriber must see each number in turn. */
function follow(results) {
  const subscriber = { seen: 1, isDone: false };
  (async () => {
    for await (const result of results) {
      if (subscriber.isDone) return;
      const { number } = checked(result).serviceChanges.commit;
      if (number !== ++subscriber.seen) throw new Error(`got commit ${number}, not ${subscriber.seen}`);
    }
  })().catch((error) => failures.push(`subscriber: ${error.message ?? error.reason}`));
  return subscriber;
}

await withServer({ heapMb: 256 }, async (server) => {
  const kinds = workload(server).map(([name, share, run]) => ({ name, share, run, times: [] }));
  const wheel = kinds.flatMap((kind) => Array(kind.share).fill(kind));
  const subscribers = Array.from({ length: SUBSCRIBERS }, (_, i) =>
    follow(i % 2 ? overSse(server, CHANGES) : socketClient(server).iterate({ query: CHANGES })),
  );
  const started = performance.now();
  const elapsed = () => (performance.now() - started) / 1000;

  let issued = 0;
  async function client() {
    while (elapsed() < seconds) {
      const n = issued++;
      await setTimeout(Math.max(n / rate - elapsed(), 0) * 1000);
      const kind = wheel[(n * 37) % wheel.length];
      const begun = performance.now();
      await kind.run(n).catch((error) => failures.push(`${kind.name}: ${error.message ?? error.reason}`));
      kind.times.push(performance.now() - begun);
    }
  }

  const fifths = Array.from({ length: 5 }, () => ({ heap: [], rss: [] }));
  async function watchMemory() {
    for (let at = 0; at < seconds; await setTimeout(500), at = elapsed()) {
      const read = await server.metrics();
      const { heap, rss } = fifths[Math.floor((at / seconds) * fifths.length)];
      heap.push(read('nodejs_heap_size_used_bytes'));
      rss.push(read('process_resident_memory_bytes'));
    }
  }

  await Promise.all([watchMemory(), ...Array.from({ length: CLIENTS }, client)]);
  const head = (await server.metrics())('meanwhile_head_commit');
  for (let i = 0; i < 100 && subscribers.some(({ seen }) => seen < head); i++) await setTimeout(100);
  for (const subscriber of subscribers) {
    subscriber.isDone = true;
    if (subscriber.seen !== head) failures.push(`subscriber: reached commit ${subscriber.seen} of ${head}`);
  }
  const open = (await server.metrics())('meanwhile_subscriptions');
  if (open !== SUBSCRIBERS) failures.push(`${open} subscriptions are open, not ${SUBSCRIBERS}`);

  // The least heap is what a collection leaves.
  const memory = fifths.map(({ heap, rss }) => ({
    heap: megabytes(quantile(heap, 0)),
    rss: megabytes(quantile(rss, 0.5)),
  }));
  for (const [name, allowed] of Object.entries(GROWTH_ALLOWED)) {
    const [before, after] = [memory[2][name], memory[4][name]];
    if (after > before * allowed) failures.push(`${name} grew from ${before} MB to ${after} MB`);
  }
  const ms = (times, share) => Number(quantile(times, share)?.toFixed(1));
  console.table(
    kinds.map(({ name, times }) => ({
      name,
      count: times.length,
      'p50 ms': ms(times, 0.5),
      'p99 ms': ms(times, 0.99),
    })),
  );
  console.log('Memory in each fifth of the run, in MB: the least heap, and the median resident size.');
  console.table(memory);
  console.log(`${issued} requests, ${head - 1} commits, ${failures.length} failures.`);
});

for (const failure of new Set(failures)) console.error(failure);
process.exitCode = failures.length > 0 ? 1 : 0;
