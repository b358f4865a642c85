// The parts of the suite that time dashboards: against the peers, after a restart, and after updates.
import { rmSync } from 'node:fs';
import { openStore } from '../../../dist/index.js';
import { EPOCH, iso, seeded } from '../data.js';
import { serveStore } from '../gateway.js';
import { memory, stop } from '../processes.js';
import { eachWork, figure, ratio, row, summarise, table } from '../report.js';
import { below, KINDS, pick, tripCode } from './data.js';
import { postgresSide } from './tables.js';
import { gatewaySide, librarySide, medians } from './timing.js';

const WRITERS = 32;

/** A server that has been asked each question, so that the first to be timed is as warm as the last. */
export async function warmServer(location, questions) {
  const server = await serveStore(location);
  // A question that fails is reported when it is timed.
  for (const { ours, next } of [...questions, ...questions])
    await server.client.send(ours(next())).catch(() => {});
  return server;
}

export async function dashboards(setting, { peer, load }) {
  const peers = peer ? [await setting.duckdb(), postgresSide(await setting.tables())] : [];
  await compare(setting, 'dashboards', setting.dashboards, peers, load);
}

/** The same questions are asked over HTTP, and then of the library in this process. */
export async function joins(setting, { peer, load }) {
  const peers = peer ? [await setting.duckdb()] : [];
  const kinds = Object.entries({
    'joins in time': setting.timeJoins,
    'questions across links': setting.acrossLinks,
    'joins in WOQL': setting.woqlJoins,
  }).filter(([, questions]) => questions.length > 0);
  for (const [title, questions] of kinds) await compare(setting, title, questions, peers, load);
  const store = await openStore((await setting.store()).location);
  for (const [title, questions] of kinds)
    await race(
      `${setting.title}: ${title}, through the library`,
      questions,
      [librarySide(store), ...peers],
      load,
    );
  await store.close();
}

async function race(title, questions, sides, load) {
  table(
    `${title}, median ms`,
    'Question',
    'Meanwhile',
    ...sides.slice(1).flatMap(({ name }) => [name, 'Ratio']),
  );
  const results = await eachWork(questions, async (question) => {
    const [ours, ...theirs] = await medians(question, sides, load);
    row(question.name, ours, ...theirs.flatMap((time) => [time, ratio(time, ours)]));
    return { ratios: theirs.map((time) => time / ours) };
  });
  summarise(results, (ratios) => ['', ...ratios.flatMap((each) => ['', each])]);
}

export async function compare(setting, title, questions, peers, load) {
  if (questions.length === 0) return;
  const { child, client } = await warmServer((await setting.store()).location, questions);
  await race(`${setting.title}: ${title}`, questions, [gatewaySide(client), ...peers], load);
  console.log(`\nMeanwhile's memory after these: ${figure(memory(child))} MB.`);
  await stop(child);
}

/** Each question is the first that a new server is asked, as soon as it listens. The system's file cache stays warm. */
export async function restart(setting, { only, load }) {
  const { location } = await setting.store();
  table(`${setting.title}: the first dashboard after a restart, ms`, 'Question', 'First', 'Warm', 'Ratio');
  const questions = setting.dashboards.filter(({ isBasic }) => isBasic || only);
  await eachWork(questions, async (question) => {
    const { child, client, firstLatency } = await serveStore(location, question.ours(question.next()));
    try {
      const [warm] = await medians(question, [gatewaySide(client)], load);
      row(question.name, firstLatency, warm, ratio(firstLatency, warm));
    } finally {
      await stop(child);
    }
  });
}

/** One trip in a hundred gets a new kind and fare, and a tenth of those move to another time. */
function drawChanges({ rows, seconds }) {
  const random = seeded(6);
  const numbers = new Set();
  while (numbers.size < rows / 100) numbers.add(below(random, rows));
  return [...numbers].map((number) => {
    const start = EPOCH + below(random, seconds);
    const span = random() < 0.1 ? { startAt: iso(start), endAt: iso(start + 600) } : {};
    const patch = { kind: pick(random, KINDS), fare: (random() * 100).toFixed(2), ...span };
    return { code: tripCode(number), patch };
  });
}

/** Sends each change as a commit of its own, and gives the commits a second. */
async function send(client, changes) {
  const query = 'mutation ($id: ID!, $patch: TripPatch!) { updateTrip(id: $id, patch: $patch) { id } }';
  const queue = changes.values();
  const writer = async () => {
    for (const { code, patch } of queue)
      await client.send({ query, variables: { id: `Trip/${code}`, patch } });
  };
  const began = performance.now();
  await Promise.all(Array.from({ length: WRITERS }, writer));
  return (changes.length * 1000) / (performance.now() - began);
}

/** It changes DuckDB's table, so it must be the last part that asks DuckDB. */
export async function updates(setting, { peer, load }) {
  const copy = await setting.copyOfStore();
  const peers = peer ? [await setting.duckdb()] : [];
  const { child, client } = await warmServer(copy, setting.dashboards);
  // DuckDB takes its turns both times, so that they are alike.
  const time = async (question) => (await medians(question, [gatewaySide(client), ...peers], load))[0];

  table(
    `${setting.title}: dashboards after 1% are updated, median ms`,
    'Question',
    'Before',
    'After',
    'Ratio',
  );
  const timed = await eachWork(setting.dashboards, async (question) => ({ before: await time(question) }));
  const changes = drawChanges(setting.data);
  const rate = await send(client, changes);
  await peers[0]?.update(changes);
  const results = await eachWork(timed, async (question) => {
    const after = await time(question);
    row(question.name, question.before, after, ratio(after, question.before));
    return { ratios: [after / question.before] };
  });
  summarise(results, (ratios) => ['', '', ...ratios], Math.max);
  console.log(`\nThe updates were durable commits from ${WRITERS} clients, at ${figure(rate)} a second.`);
  await stop(child);
  rmSync(copy, { recursive: true });
}
