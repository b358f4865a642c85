import { setTimeout } from 'node:timers/promises';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { Graph } from '../../../src/graph/graph.js';
import { verify } from '../../../src/graph/maintenance/verify.js';
import { openStorage } from '../../../src/storage/open-storage.js';
import { hasPostgres, newCluster, PASSWORD, sql } from '../../support/postgres.js';
import { cleanUp, commit, openGraph } from '../../support/stores.js';
import { startGateway } from '../support/cli.js';
import { DISK_FULL, openFaulty } from '../support/faulty.js';
import * as sensors from '../support/readings.js';

const eventually = (check) => vi.waitFor(check, { timeout: 60_000 });

const keyed = (id, fields) => ({
  '@type': 'Class',
  '@id': id,
  '@key': { '@type': 'Lexical', '@fields': ['name'] },
  name: 'xsd:string',
  ...fields,
});
const SCHEMA = [keyed('Ticket', {}), keyed('Desk', { last: 'xsd:string' })];
const desk = (last) => ({ '@type': 'Desk', name: 'main', last });

/** Two changes in one commit: a ticket of its own, and the desk that every writer contends for. */
const takeTicket = (name) => `mutation {
  createTicket(input: {name: "${name}"}) { id }
  upsertDesk(input: {name: "main", last: "${name}"}) { id }
}`;

/** The events of a subscription over SSE, as they come. */
async function subscribe(gateway, query) {
  const stop = new AbortController();
  cleanUp(() => stop.abort());
  const response = await gateway.post({ query }, 'text/event-stream', stop.signal);
  let text = '';
  const sink = new WritableStream({ write: (part) => void (text += part) });
  response.body
    .pipeThrough(new TextDecoderStream())
    .pipeTo(sink)
    .catch(() => undefined);
  return () => [...text.matchAll(/^data: (.+)\n/gm)].map(([, json]) => JSON.parse(json));
}

describe.skipIf(!hasPostgres)('on one PostgreSQL database', () => {
  let cluster;
  beforeAll(async () => void (cluster = await newCluster()));

  async function newStore() {
    const url = await cluster.newDatabase();
    const graph = await openGraph(url);
    await commit(graph, { schema: SCHEMA, put: [desk('none')] });
    return { url, graph };
  }

  test('two gateways lose nothing and agree, while one is killed and while the database crashes', async () => {
    const { url, graph } = await newStore();
    const gateways = await Promise.all([1, 2].map(() => startGateway(['--store', url])));
    const events = await subscribe(
      gateways[0],
      'subscription { ticketChanges(afterCommit: 1) { commit { number } document { name } } }',
    );

    const acknowledged = [new Map(), new Map()];
    let writing = true;
    const writers = [0, 1, 2, 3, 4, 5].map(async (writer) => {
      for (let n = 0; writing; n++) {
        const name = `w${writer}n${n}`;
        const answer = await gateways[writer % 2].ask(takeTicket(name)).catch(() => undefined);
        if (answer && !answer.errors) acknowledged[writer % 2].set(name, answer.extensions.commit);
        else await setTimeout(20);
      }
    });
    async function progressOn(...sides) {
      const goals = sides.map((side) => acknowledged[side].size + 15);
      await eventually(() =>
        sides.forEach((side, i) => expect(acknowledged[side].size).toBeGreaterThan(goals[i])),
      );
    }
    try {
      await progressOn(0, 1);
      await gateways[1].kill();
      await progressOn(0);
      gateways[1] = await startGateway(['--store', url]);
      await progressOn(0, 1);
      for (const how of ['crash', 'clean']) {
        await cluster.stop(how);
        await cluster.start();
        await progressOn(0, 1);
      }
    } finally {
      writing = false;
      await Promise.all(writers);
    }

    const head = await graph.read();
    expect((await verify(head)).problems).toEqual([]);
    // The subscriber saw each commit once, in order, whichever gateway made it.
    await eventually(() => expect(events().length).toBeGreaterThanOrEqual(head.commit - 1));
    expect(events().filter(({ errors }) => errors)).toEqual([]);
    const tickets = new Map(
      events().map(({ data: { ticketChanges } }) => [
        ticketChanges.document.name,
        ticketChanges.commit.number,
      ]),
    );
    expect([...tickets.values()]).toEqual(Array.from({ length: head.commit - 1 }, (_, i) => i + 2));
    for (const [name, number] of acknowledged.flatMap((each) => [...each]))
      expect(tickets.get(name)).toBe(number);
    for (const [name, number] of tickets)
      expect((await (await head.at(number)).document('Desk/main')).get('last')).toBe(name);

    const nodes = [...tickets.keys()].sort().map((name) => ({ name }));
    for (const gateway of gateways) {
      expect(
        await gateway.ask('{ tickets(first: 10000) { nodes { name } } desk(id: "Desk/main") { last } }'),
      ).toEqual({
        data: { tickets: { nodes }, desk: { last: [...tickets.keys()].at(-1) } },
      });
      expect(gateway.log()).not.toContain(PASSWORD);
    }
  });

  test('a graph forgets the documents and the schema that another has replaced', async () => {
    const { url, graph } = await newStore();
    const other = await openGraph(url);
    const deskOf = async () => (await other.read()).document('Desk/main');
    expect(await deskOf()).toBe(await deskOf());
    await commit(graph, { put: [desk('next')] });
    expect((await deskOf()).get('last')).toBe('next');
    await commit(graph, {
      schema: [keyed('Desk', { last: 'xsd:string', floor: 'xsd:int' })],
      put: [{ ...desk('next'), floor: 3 }],
    });
    expect((await deskOf()).get('floor')).toBe(3);
  });

  test('a load is hidden from other graphs, and taken back by the next that writes if it is left unfinished', async () => {
    const url = await cluster.newDatabase();
    const { graph, disk } = await openFaulty(url);
    await commit(graph, { schema: sensors.SCHEMA, put: [sensors.SENSOR, ...sensors.readings(20, 1)] });
    const roundsElsewhere = async () => sensors.roundsIn(await (await openGraph(url)).read());
    await sensors.load(graph, sensors.readings(30, 2), async () =>
      expect(await roundsElsewhere()).toEqual({ 1: 20 }),
    );
    disk.writesLeft = 2;
    await expect(sensors.load(graph, sensors.readings(40, 3))).rejects.toMatchObject(DISK_FULL);
    expect(await roundsElsewhere()).toEqual({ 2: 30 });
    await commit(await openGraph(url), { put: sensors.readings(1, 4) });
    expect(await roundsElsewhere()).toEqual({ 2: 29, 4: 1 });
    expect((await verify(await graph.read())).problems).toEqual([]);
  });

  test('a streaming replica serves reads, never older than a commit that is named, and is spared when away', async () => {
    const { url, graph } = await newStore();
    const standby = await cluster.replica();
    const copy = standby.url(new URL(url).pathname.slice(1));
    const openReader = async () => {
      const reader = await Graph.open(await openStorage(url, { create: false, replicas: [copy] }));
      cleanUp(() => reader.close());
      return reader;
    };
    const lastIn = async (snapshot) => (await snapshot.document('Desk/main')).get('last');
    const gateway = await startGateway(['--store', url, '--replica', copy]);
    const lastThrough = async (extensions?) =>
      (await gateway.ask('{ desk(id: "Desk/main") { last } }', extensions)).data.desk.last;

    // With the replica held back, and one reader not yet told of new commits, an old answer shows who gave it.
    const storage = await openStorage(url, { create: false, replicas: [copy] });
    storage.sharing.watch = () => undefined;
    const unaware = await Graph.open(storage);
    cleanUp(() => unaware.close());
    await sql(copy, 'SELECT pg_wal_replay_pause()');
    await eventually(async () =>
      expect(await sql(copy, 'SELECT pg_get_wal_replay_pause_state() AS state')).toEqual([
        { state: 'paused' },
      ]),
    );
    const minCommit = await commit(graph, { put: [desk('fresh')] });
    expect(await lastThrough({ minCommit })).toBe('fresh');
    expect(await lastIn(await unaware.read())).toBe('none');
    expect(await lastIn(await unaware.read({ atLeast: minCommit }))).toBe('fresh');
    expect(await lastIn(await unaware.read())).toBe('fresh');
    await expect(unaware.read({ atLeast: minCommit + 1 })).rejects.toMatchObject({ code: 'UNKNOWN_COMMIT' });

    // Once it has caught up, it answers with no primary at all.
    await sql(copy, 'SELECT pg_wal_replay_resume()');
    await eventually(async () => expect((await (await openGraph(copy)).read()).commit).toBe(minCommit));
    await cluster.stop('clean');
    expect(await lastThrough({ minCommit })).toBe('fresh');
    await cluster.start();

    // A read that began on the replica ends on the primary, and a gateway starts without it.
    const begun = await (await openReader()).read();
    await standby.stop('crash');
    expect(await lastIn(begun)).toBe('fresh');
    expect(await lastThrough()).toBe('fresh');
    const { sharing } = (await openReader()).storage;
    expect(sharing.replica()).toBeUndefined();
    await standby.start();
    await eventually(() => expect(sharing.replica()).toBeDefined());
  });
});
