import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { pipeline } from 'node:stream';
import { expect, test } from 'vitest';
import { hasPostgres, newCluster, sql } from '../../support/postgres.js';
import { cleanUp } from '../../support/stores.js';
import { open, putDesk, seatsIn, storeWithDesk } from './support.js';

/** Passes each new connection to whichever server is `current`. */
async function loadBalancer(current) {
  const balancer = { current, url: new URL(current.url()) };
  const server = createServer((socket) => {
    const upstream = connect(Number(new URL(balancer.current.url()).port), '127.0.0.1');
    pipeline(socket, upstream, socket, () => undefined);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  cleanUp(() => void server.close());
  balancer.url.port = String(server.address().port);
  return balancer;
}

test.skipIf(!hasPostgres)(
  'a read that began on one replica does not go on with another that is behind',
  async () => {
    const primary = await newCluster();
    const writer = await storeWithDesk(primary.url());
    const behind = await primary.replica();
    await sql(behind.url(), 'SELECT pg_wal_replay_pause()');
    await putDesk(writer, 'b', 2);
    const balancer = await loadBalancer(await primary.replica());
    const gateway = await open(primary.url(), { replicas: [balancer.url.href] });
    const snapshot = await gateway.graph.read();

    // While the one connection to the first replica is busy, the next read opens another.
    balancer.current = behind;
    const [replica] = gateway.graph.storage.sharing.replicas;
    const busy = await replica.database.pool.connect();
    const found = await snapshot.document('Desk/b').finally(() => busy.release());
    expect(found?.get('seats')).toBe(2);
    expect(await seatsIn(gateway)).toEqual([1, 3]);
  },
);
