// The parts of the suite that write to copies of the data: bulk updates and then the past, and single durable writes.
import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { interleave } from '../client.js';
import { sender } from '../compare.js';
import { EPOCH, iso, seeded } from '../data.js';
import { serveStore } from '../gateway.js';
import { startPostGraphile } from '../peer.js';
import { stop } from '../processes.js';
import { count, eachWork, ratio, row, summarise, table } from '../report.js';
import { warmServer } from './dashboard-parts.js';
import { below, riderCode, stationCode, STATIONS, tripCode } from './data.js';
import { gatewaySide, medians } from './timing.js';

const COMMITS = 25;

/** Changes one integer of a fifth of the trips, which are spread over the whole year. Gives the seconds. */
async function updateAFifth({ rows }, update) {
  const size = Math.floor(rows / 5 / COMMITS);
  const began = performance.now();
  for (let from = 0; from < COMMITS * size; from += size)
    assert.equal(await update(tripCode(from), tripCode(from + size)), size);
  return (performance.now() - began) / 1000;
}

const UPDATE_MANY = `mutation ($from: String!, $to: String!) {
  updateTrips(where: {code: {gte: $from, lt: $to}}, patch: {passengers: 9}) { count }
}`;

/** The same work, of the store as it was just after the import. */
const atImport = (work) => ({
  ...work,
  ours: (values) => ({ ...work.ours(values), extensions: { asOf: { commit: 1 } } }),
});

export async function past(setting, { peer, load }) {
  const copy = await setting.copyOfStore();
  const { child, client } = await warmServer(copy, setting.dashboards);
  const ours = await updateAFifth(
    setting.data,
    async (from, to) =>
      (await client.data({ query: UPDATE_MANY, variables: { from, to } })).updateTrips.count,
  );
  const tables = peer ? await setting.copyOfTables() : undefined;
  const sql = 'UPDATE trips SET passengers = 9 WHERE code >= $1 AND code < $2';
  const theirs =
    tables &&
    (await updateAFifth(setting.data, async (...codes) => (await tables.pool.query(sql, codes)).rowCount));
  await tables?.drop();
  table(`${setting.title}: bulk updates, s`, 'Work', 'Meanwhile', 'PostgreSQL', 'Ratio');
  row(`${count(setting.data.rows / 5)} trips in ${COMMITS} commits`, ours, theirs, ratio(theirs, ours));

  table(
    `${setting.title}: the past after those updates, ms`,
    'Question',
    'The head',
    'asOf the import',
    'Ratio',
  );
  const timeQuestion = async (question) => (await medians(question, [gatewaySide(client)], load))[0];
  const timeBoth = async (work) => {
    if (work.next) return [await timeQuestion(work), await timeQuestion(atImport(work))];
    const senders = [work, atImport(work)].map(({ ours, draw }) => sender(client, ours, draw));
    return (await interleave(senders, { ...load, seconds: load.seconds * 0.3 })).map(({ p50 }) => p50);
  };
  const works = [...setting.dashboards, ...setting.pages].filter(({ isBasic }) => isBasic);
  const results = await eachWork(works, async (work) => {
    const [head, then] = await timeBoth(work);
    row(work.name, head, then, ratio(then, head));
    return { ratios: [then / head] };
  });
  summarise(results, (ratios) => ['', '', ...ratios], Math.max);
  await stop(child);
  rmSync(copy, { recursive: true });
}

function singleWrites({ rows, riders, seconds }) {
  let next = rows;
  const newTrip = (random) => {
    const start = EPOCH + below(random, seconds);
    const links = {
      station: stationCode(below(random, STATIONS, 3)),
      rider: riderCode(below(random, riders, 2)),
    };
    const values = { payment: 'card', fare: '12.50', distance: 3.5, passengers: 1 };
    return {
      trip: { code: tripCode(next++), ...links, ...values, startAt: iso(start), endAt: iso(start + 600) },
    };
  };
  const asking = (query, more) => (values) => ({
    query,
    variables: more ? { trip: { ...values.trip, ...more } } : values,
  });
  return [
    {
      name: 'create a trip',
      draw: newTrip,
      ours: asking('mutation ($trip: TripInput!) { createTrip(input: $trip) { code } }', { kind: 'car' }),
      peer: asking('mutation ($trip: TripInput!) { createTrip(input: {trip: $trip}) { trip { code } } }', {
        kind: 'car',
      }),
    },
    {
      name: 'change one integer of a trip',
      draw: (random) => ({ code: tripCode(below(random, rows)), passengers: 10 + below(random, 1e6) }),
      ours: asking(
        'mutation ($code: ID!, $passengers: Int!) { updateTrip(id: $code, patch: {passengers: $passengers}) { code } }',
      ),
      peer: asking(`mutation ($code: String!, $passengers: Int!) {
        updateTripByCode(input: {code: $code, tripPatch: {passengers: $passengers}}) { trip { code } }
      }`),
    },
  ];
}

export async function writes(setting, { peer: hasPeer, load }) {
  const copy = await setting.copyOfStore();
  const tables = hasPeer ? await setting.copyOfTables() : undefined;
  const [gateway, peer] = [await serveStore(copy), tables && (await startPostGraphile(tables))];
  table(
    `${setting.title}: durable writes, ${load.clients} clients`,
    'Work',
    'A second',
    'PostGraphile',
    'Ratio',
  );
  await eachWork(singleWrites(setting.data), async (work) => {
    const action =
      ({ client }, ask, random = seeded(8)) =>
      () =>
        client.send(ask(work.draw(random)));
    const [we, they] = await interleave(
      [action(gateway, work.ours), ...(peer ? [action(peer, work.peer)] : [])],
      load,
    );
    row(work.name, we.rate, they?.rate, ratio(we.rate, they?.rate));
  });
  for (const each of [gateway, peer]) await stop(each?.child);
  await tables?.drop();
  rmSync(copy, { recursive: true });
}
