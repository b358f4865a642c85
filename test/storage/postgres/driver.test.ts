import { inspect } from 'node:util';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { freePort } from '../../../scripts/postgres-programs.js';
import { Meter } from '../../../src/graph/read/meter.js';
import { startingWith } from '../../../src/order-keys/range.js';
import { describeLocation } from '../../../src/storage/location.js';
import { openStorage } from '../../../src/storage/open-storage.js';
import { PostgresStorage } from '../../../src/storage/postgres/postgres-storage.js';
import { hasPostgres, newCluster, PASSWORD, sql } from '../../support/postgres.js';
import { cleanUp, tempFolder } from '../../support/stores.js';

const eventually = (check) => vi.waitFor(check, { timeout: 30_000 });
const LOST = /lost the write lock/;

async function open(url, options = {}) {
  const storage = await PostgresStorage.open(url, { create: true, patienceMs: 60_000, ...options });
  cleanUp(() => storage.close());
  return storage;
}

/** Holds the write lock until `finish` is called, and then writes. */
async function holdLock(storage, batch) {
  let finish, held;
  await new Promise((taken) => {
    held = storage.exclusively(async () => {
      await new Promise((resolve) => taken((finish = resolve)));
      await storage.write(batch);
    });
  });
  cleanUp(finish);
  return () => (finish(), held);
}

/** The error, which must not give the password away anywhere. */
async function refusal(location, options = {}) {
  const error = await openStorage(location, { create: true, ...options }).then(
    (storage) => storage.close(),
    (reason) => reason,
  );
  expect(inspect(error, { depth: 10, showHidden: true })).not.toMatch(/open-sesame|s3cret/);
  return `${error.code} ${error.message}`;
}

describe('a location', () => {
  test.each([
    ['data/store', 'data/store'],
    ['C:\\store', 'C:\\store'],
    ['postgres://me:s3cret@127.0.0.1:5432/db', 'postgres://127.0.0.1:5432/db'],
    ['postgresql://me:s3@cret@127.0.0.1/db?password=s3cret', 'postgresql://127.0.0.1/db'],
    ['postgres://me:1/s3cret@127.0.0.1/db', 'postgres://…'],
  ])('%s is shown as %s', (location, shown) => expect(describeLocation(location)).toBe(shown));

  test.each([
    ['postgres://127.0.0.1:1/s3cret@127.0.0.1/db', /malformed.*percent-encode/],
    ['postgres://me:x#s3cret@127.0.0.1/db', /malformed/],
    ['postgres://me:s3cret@127.0.0.1:port/db', /malformed/],
    ['mysql://me:s3cret@127.0.0.1/db', /mysql:\/\/127.0.0.1\/db is not a PostgreSQL URL/],
  ])('%s is refused', async (location, message) => expect(await refusal(location)).toMatch(message));

  test('that is a folder takes no replicas', async () => {
    expect(await refusal(tempFolder(), { replicas: ['postgres://me:s3cret@127.0.0.1/db'] })).toMatch(
      /no replicas/,
    );
  });
});

describe.skipIf(!hasPostgres)('PostgreSQL', () => {
  let cluster;
  beforeAll(async () => void (cluster = await newCluster()));

  test('says why it cannot open a store, and never the password', async () => {
    const url = await cluster.newDatabase();
    expect(await refusal(url.replace(PASSWORD, 's3cret'))).toMatch(/^STORAGE_ERROR .*authentication failed/);
    expect(await refusal(cluster.url('absent'))).toMatch(/^STORE_NOT_FOUND .*\/absent\. Create it/);
    expect(await refusal(url.replace(/:\d+/, `:${await freePort()}`))).toMatch(
      /^STORAGE_ERROR .*ECONNREFUSED/,
    );
    const other = await cluster.newDatabase();
    await open(other);
    expect(await refusal(url, { replicas: [other] })).toMatch(/is not a replica of this store/);
    expect(await refusal(url, { replicas: ['s3cret'] })).toMatch(/not a PostgreSQL URL/);
  });

  test('processes that start at once make one store, and write to it one at a time', async () => {
    const url = await cluster.newDatabase();
    const storages = await Promise.all([1, 2, 3, 4].map(() => open(url)));
    const increment = (storage) =>
      storage.exclusively(async () =>
        storage.write(['n', String(Number((await storage.getMany(['n']))[0] ?? 0) + 1)]),
      );
    await Promise.all(storages.flatMap((storage) => Array.from({ length: 10 }, () => increment(storage))));
    expect(await storages[0].getMany(['n'])).toEqual(['40']);
  });

  test('a batch that fails part of the way changes nothing', async () => {
    const url = await cluster.newDatabase();
    const storage = await open(url);
    await storage.write(['a', 'kept']);
    await sql(url, `ALTER TABLE meanwhile_entries ADD CHECK (key <> 'z')`);
    await expect(storage.write(['a', null, 'z', ''])).rejects.toMatchObject({ code: 'STORAGE_ERROR' });
    await storage.write(['b', 'new']);
    expect(await storage.getMany(['a', 'b'])).toEqual(['kept', 'new']);
  });

  test('a chunk reads no more rows than it returns, even with no statistics', async () => {
    const url = await cluster.newDatabase();
    const storage = await open(url);
    await sql(url, 'ALTER TABLE meanwhile_entries SET (autovacuum_enabled = false)');
    await storage.write(Array.from({ length: 20_000 }, (_, i) => [`k${i}`, '']).flat());
    for (let i = 0; i < 10; i++) await storage.scan(startingWith('k'), 500, i % 2 === 0);
    await storage.close();
    const rowsRead = `SELECT seq_tup_read + idx_tup_fetch AS n FROM pg_stat_user_tables WHERE relname = 'meanwhile_entries'`;
    await eventually(async () => expect(await sql(url, rowsRead)).toEqual([{ n: '5000' }]));
  });

  test("the database's own time limits do not break the wait for the lock", async () => {
    const url = await cluster.newDatabase();
    const first = await open(url);
    for (const limit of ['statement_timeout = 400', 'lock_timeout = 10'])
      await sql(url, `ALTER DATABASE ${url.split('/').at(-1)} SET ${limit}`);
    const second = await open(url);
    const finish = await holdLock(first, ['k', 'first']);
    const waiting = second.write(['k', 'second']);
    await sql(cluster.url(), 'SELECT pg_sleep(0.8)');
    await Promise.all([finish(), waiting]);
    expect(await first.getMany(['k'])).toEqual(['second']);
  });

  test.each([
    ['off', 'on'],
    ['remote_apply', 'remote_apply'],
  ])('where synchronous_commit is %s, a write has %s', async (setting, expected) => {
    const url = await cluster.newDatabase();
    await sql(url, `ALTER DATABASE ${url.split('/').at(-1)} SET synchronous_commit = ${setting}`);
    const storage = await open(url);
    await sql(
      url,
      `ALTER TABLE meanwhile_entries ADD seen TEXT DEFAULT current_setting('synchronous_commit')`,
    );
    await storage.write(['k', 'v']);
    expect(await sql(url, 'SELECT seen FROM meanwhile_entries')).toEqual([{ seen: expected }]);
  });

  test('sslmode=prefer connects to a server with no TLS, and require does not', async () => {
    const url = await cluster.newDatabase();
    const storage = await open(`${url}?sslmode=prefer&application_name=a%20b`);
    await storage.write(['k', 'v']);
    expect(await storage.getMany(['k'])).toEqual(['v']);
    expect(await refusal(`${url}?sslmode=require`)).toMatch(/does not support SSL/);
  });

  test('a write is tried again after a serialisation failure, and made once', async () => {
    const url = await cluster.newDatabase();
    const storage = await open(url);
    await sql(
      url,
      `CREATE SEQUENCE tries;
       CREATE FUNCTION conflict() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
         CASE nextval('tries') WHEN 1 THEN RAISE SQLSTATE '40001'; WHEN 2 THEN RAISE SQLSTATE '40003'; ELSE RETURN NULL; END CASE;
       END $$;
       CREATE CONSTRAINT TRIGGER conflict AFTER INSERT ON meanwhile_entries INITIALLY DEFERRED
         FOR EACH ROW EXECUTE FUNCTION conflict()`,
    );
    await storage.write(['k', 'v']);
    expect(await storage.getMany(['k'])).toEqual(['v']);
    expect(await sql(url, 'SELECT writes, last_value FROM meanwhile_fence, tries')).toEqual([
      { writes: '1', last_value: '3' },
    ]);
  });

  test('reads that are made together are one statement, and one batch to their meter', async () => {
    const storage = await open(await cluster.newDatabase());
    const parents = Array.from({ length: 100 }, (_, i) => `k${100 + i}.`);
    await storage.write(parents.flatMap((each) => [`${each}a`, 'A', `${each}b`, 'B']));
    const [query, meter] = [vi.spyOn(storage.reading.pool, 'query'), new Meter()];
    const reader = meter.watch(storage);
    const read = async (parent, i) => {
      const { rows } = await reader.scan(startingWith(parent), 1, i % 2 === 1);
      return reader.getMany([rows[0]]);
    };
    expect(await Promise.all(parents.map(read))).toEqual(parents.map((_, i) => ['AB'[i % 2]]));
    expect([query.mock.calls.length, meter.batches, meter.keysRead]).toEqual([2, 2, 200]);
  });

  describe('a process that has lost the lock cannot write', () => {
    test('when its connection was cut', async () => {
      const url = await cluster.newDatabase();
      const [first, second] = [await open(url), await open(url)];
      const finish = await holdLock(first, ['k', 'stale']);
      await sql(
        url,
        `SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE state = 'idle in transaction'`,
      );
      await second.write(['k', 'fresh']);
      await expect(finish()).rejects.toThrow(LOST);
      expect(await first.getMany(['k'])).toEqual(['fresh']);
      await first.write(['k', 'later']);
      expect(await second.getMany(['k'])).toEqual(['later']);
    });

    test('when it has not heard yet, and the new holder has not written yet', async () => {
      const url = await cluster.newDatabase();
      const [first, second] = [await open(url), await open(url)];
      const finishFirst = await holdLock(first, ['k', 'stale']);
      // As in a partition, the server gives up on the connection and the process is not told.
      first.lock.client.connection.stream.pause();
      await sql(
        url,
        `SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE state = 'idle in transaction'`,
      );
      const finishSecond = await holdLock(second, ['other', 'fresh']);
      await expect(first.write(['k', 'stale'])).rejects.toThrow(LOST);
      first.lock.client.connection.stream.resume();
      await expect(finishFirst()).rejects.toThrow(LOST);
      await finishSecond();
      expect(await first.getMany(['k', 'other'])).toEqual([undefined, 'fresh']);
    });

    test('when it froze for longer than its lease, though one that is only slow keeps it', async () => {
      const url = await cluster.newDatabase();
      const storage = await open(url, { leaseMs: 1000 });
      const finishSlowly = await holdLock(storage, ['k', 'slow']);
      await sql(url, 'SELECT pg_sleep(1.3)');
      await finishSlowly();
      const finishFrozen = await holdLock(storage, ['k', 'frozen']);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1300);
      await (await open(url)).write(['other', '']);
      await expect(finishFrozen()).rejects.toThrow(LOST);
      expect(await storage.getMany(['k'])).toEqual(['slow']);
    });
  });

  test('reads, writes and watchers wait out a crash, and report one that lasts', async () => {
    const url = await cluster.newDatabase();
    const [storage, other, impatient] = [
      await open(url),
      await open(url),
      await open(url, { patienceMs: 100 }),
    ];
    await storage.write(['k', 'before']);
    const listener = vi.fn();
    other.watch(listener);
    const finish = await holdLock(other, ['k', 'stale']);

    await cluster.stop('crash');
    await expect(impatient.getMany(['k'])).rejects.toMatchObject({ code: 'STORAGE_ERROR' });
    await expect(impatient.write(['k', null])).rejects.toMatchObject({ code: 'STORAGE_ERROR' });
    const waiting = [storage.getMany(['k']), storage.write(['new', 'after'])];
    listener.mockClear();
    await cluster.start();

    expect(await Promise.all(waiting)).toEqual([['before'], undefined]);
    await expect(finish()).rejects.toThrow(LOST);
    await eventually(() => expect(listener).toHaveBeenCalled());
    expect(await impatient.getMany(['k', 'new'])).toEqual(['before', 'after']);
  });
});
