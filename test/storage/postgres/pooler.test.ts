import pg from 'pg';
import { describe, expect, test } from 'vitest';
import { hasPgBouncer, startPgBouncer } from '../../support/pgbouncer.js';
import { hasPostgres, newDatabase, sql } from '../../support/postgres.js';
import { open, putDesk, seatsIn, storeWithDesk } from './support.js';

const LEFT_IN_SESSION = `
  SELECT name FROM pg_settings WHERE source = 'session' AND name <> 'application_name'
  UNION ALL SELECT name FROM pg_prepared_statements`;

/** Holds every session of a pool at once, as other clients would, and lists what has been left in them. */
async function leftInSessions(url, size) {
  const clients = Array.from({ length: size }, () => new pg.Client(url));
  const left = [];
  for (const client of clients) {
    await client.connect();
    await client.query('BEGIN');
    left.push(...(await client.query(LEFT_IN_SESSION)).rows);
  }
  for (const client of clients) await client.query('COMMIT').then(() => client.end());
  return left;
}

describe.skipIf(!hasPostgres || !hasPgBouncer)('behind PgBouncer', () => {
  test.each([
    ['transaction', 3],
    ['session', 20],
  ])(
    'in %s mode, stores work one after another and together, and leave nothing behind',
    async (mode, size) => {
      const url = await startPgBouncer(await newDatabase(), { mode, size });
      await (await storeWithDesk(url)).close();
      const stores = [await open(url), await open(url)];
      await Promise.all(Array.from({ length: 10 }, (_, i) => putDesk(stores[i % 2], `d${i}`, 10)));
      for (const store of stores) expect(await seatsIn(store)).toEqual([1, 101]);
      for (const store of stores) await store.close();
      expect(await leftInSessions(url, size)).toEqual([]);
    },
  );

  test('reads and writes have their settings all the same', async () => {
    const direct = await newDatabase();
    const store = await storeWithDesk(await startPgBouncer(direct, { mode: 'transaction', size: 3 }));
    await sql(
      direct,
      `ALTER TABLE meanwhile_entries
       ADD CHECK (current_setting('idle_in_transaction_session_timeout') = '30s') NOT VALID`,
    );
    await putDesk(store, 'b', 2);
    const { rows } = await store.graph.storage.reading.pool.query('SHOW enable_seqscan');
    expect(rows).toEqual([{ enable_seqscan: 'off' }]);
  });

  test.each([
    ['statement', 3, /statement pooling mode/],
    ['transaction', 1, /second connection.*pool size/],
  ])('%s mode with a pool of %d is refused by name', async (mode, size, message) => {
    const url = await startPgBouncer(await newDatabase(), { mode, size });
    await expect(open(url)).rejects.toThrow(message);
    expect(await sql(url, LEFT_IN_SESSION)).toEqual([]);
  });
});
