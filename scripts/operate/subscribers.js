// Times a write beside idle subscribers of several kinds, and measures memory while an import wakes some.
// Usage: node scripts/operate/subscribers.js [--documents 20000] [--subscribers 10000] [--writes 300] [--rows 2000]
/** @import { Store } from '../../dist/index.js' */
import { setTimeout } from 'node:timers/promises';
import {
  dataOf,
  fileOf,
  minute,
  percentile,
  printTable,
  readCounts,
  STATIONS,
  timed,
  trip,
  withStore,
} from './setting.js';

const { documents, subscribers, writes, rows } = readCounts({
  documents: 20_000,
  subscribers: 10_000,
  writes: 300,
  rows: 2000,
});
/** How many subscribers get every row of the import. */
const READERS = 100;

const trips = (/** @type {string} */ where) => `tripChanges(where: ${where})`;

/** No write matches any of these. @type {Record<string, (n: number) => [field: string, claims?: Record<string, string>]>} */
const KINDS = {
  'another class': () => ['taskChanges'],
  'a rider each': (n) => [trips(`{ kind: { eq: "pool" }, rider: { eq: "nobody ${n}" } }`)],
  'a window each': (n) => [
    trips(`{ when: { intersects: { start: "${minute(-n - 60)}", end: "${minute(-n)}" } } }`),
  ],
  'a station, by name': (n) => [trips(`{ from: { name: { eq: "station ${STATIONS / 2 + n}" } } }`)],
  'a live query each': (n) => [`trips(where: { rider: { eq: "nobody ${n}" } })`],
  'a rule each': (n) => ['tripChanges', { role: 'rider', sub: `nobody ${n}` }],
};
const access = { Trip: { rider: { read: { where: { rider: { eq: { $claim: 'sub' } } } } } } };

/** @param {Store} store @param {number} count @param {(typeof KINDS)[string]} kind */
async function subscribe(store, count, kind) {
  const seen = { events: 0 };
  const streams = /** @type {AsyncIterableIterator<unknown>[]} */ ([]);
  for (let n = 0; n < count; n++) {
    const [field, claims] = kind(n);
    const stream = await store.subscribe(`subscription { ${field} { __typename } }`, claims && { claims });
    // A live query answers at once.
    if (field.startsWith('trips(')) await stream.next();
    streams.push(stream);
    void (async () => {
      for await (const { errors } of stream) {
        if (errors) throw new Error(errors[0].message);
        seen.events++;
      }
    })();
  }
  return { seen, end: () => Promise.all(streams.map((stream) => stream.return?.())) };
}

/** @param {() => boolean} isDone */
async function until(isDone) {
  while (!isDone()) await setTimeout(5);
}

let next = documents;

/** @param {Store} store */
const write = (store) =>
  dataOf(store, 'mutation ($input: TripInput!) { createTrip(input: $input) { id } }', {
    input: trip(next++),
  });

/** Commits are dispatched in order, so the event of a new one comes after the work for all before it. @param {Store} store */
async function dispatched(store) {
  const commits = await store.subscribe('subscription { commitAdded { number } }');
  await write(store);
  await commits.next();
  await commits.return?.();
}

/** The median time of a write, and its share of the process's CPU time until every subscriber is up to date. @param {Store} store */
async function timeWrites(store) {
  for (let i = 0; i < writes; i++) await write(store);
  await dispatched(store);
  const times = [];
  const began = process.cpuUsage();
  for (let i = 0; i < writes; i++) times.push(await timed(() => write(store)));
  await dispatched(store);
  const { user, system } = process.cpuUsage(began);
  return { ms: percentile(times, 0.5), cpu: (user + system) / 1000 / writes };
}

/** @param {Store} store @param {number} idle @param {number} readers */
async function importBeside(store, idle, readers) {
  const quiet = await subscribe(store, idle, KINDS['a rider each']);
  const reading = await subscribe(store, readers, () => ['tripChanges']);
  await dispatched(store);
  const before = process.memoryUsage.rss();
  let peak = before;
  const watch = setInterval(() => (peak = Math.max(peak, process.memoryUsage.rss())), 5);
  const ms = await timed(() => store.import(fileOf('Trip', (next += rows) - rows, rows, trip)));
  await dispatched(store);
  await until(() => reading.seen.events >= readers * rows);
  clearInterval(watch);
  await Promise.all([quiet.end(), reading.end()]);
  return [`${idle} idle, ${readers} that get every row`, ms, before / 2 ** 20, peak / 2 ** 20];
}

await withStore({ documents, access }, async (store) => {
  const imports = [await importBeside(store, 0, 0)];
  imports.push(await importBeside(store, 0, READERS), await importBeside(store, subscribers, 0));
  printTable([`An import of ${rows} rows beside`, 'ms', 'Resident before, MB', 'Peak, MB'], imports);
  console.log();

  const table = [];
  for (const [name, kind] of Object.entries(KINDS)) {
    const alone = await timeWrites(store);
    const { seen, end } = await subscribe(store, subscribers, kind);
    const { ms, cpu } = await timeWrites(store);
    await end();
    if (seen.events > 0) throw new Error(`The subscribers to ${name} were not idle.`);
    table.push([name, alone.ms, ms, ms / alone.ms, alone.cpu, cpu, cpu / alone.cpu]);
  }
  const header = ['Alone, ms', 'Beside them, ms', 'Times', 'CPU alone, ms', 'CPU beside them, ms', 'Times'];
  printTable([`A write, with ${subscribers} subscribers to`, ...header], table);
});
