import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { freePort } from '../../../scripts/postgres-programs.js';
import { COMMITS } from '../../../src/graph/format/keys.js';
import { startingWith } from '../../../src/order-keys/range.js';
import { hasPostgres, newDatabase, PASSWORD } from '../../support/postgres.js';
import { cleanUp, commit, openGraph, tempFolder } from '../../support/stores.js';
import { meanwhile, startGateway } from '../support/cli.js';
import { readings, roundsIn, SCHEMA, SENSOR } from '../support/readings.js';

const SOUND = /^Commit 2 is sound: 21 documents, \d+ index entries\.\n$/;

async function newStore() {
  const folder = tempFolder();
  const graph = await openGraph(folder);
  await commit(graph, { schema: SCHEMA, put: [SENSOR, ...readings(10, 1)] });
  await commit(graph, { put: readings(20, 2) });
  await graph.close();
  return folder;
}

let store, file;
beforeAll(async () => {
  [store, file] = [await newStore(), join(tempFolder(), 'store.backup')];
  expect(await meanwhile(['backup', '--store', store, file])).toMatchObject({
    status: 0,
    stderr: `Wrote ${file}.\n`,
  });
});

test('a backup restores to a store that verify passes, at any commit', async () => {
  const copy = join(tempFolder(), 'copy');
  expect((await meanwhile(['restore', '--store', copy, file])).stderr).toBe(
    `Restored ${copy} to commit 2.\n`,
  );
  expect(String((await meanwhile(['verify', '--store', copy])).stdout)).toMatch(SOUND);
  expect(String((await meanwhile(['verify', '--store', copy, '--commit=1'])).stdout)).toMatch(
    /^Commit 1 is sound: 11 /,
  );
});

test.skipIf(!hasPostgres)('a store is piped into PostgreSQL and out again unchanged', async () => {
  const url = await newDatabase();
  const input = readFileSync(file);
  const { status, stderr } = await meanwhile(['restore', '--store', url, '-'], { input });
  expect([status, stderr.includes(PASSWORD)]).toEqual([0, false]);
  const { stdout } = await meanwhile(['backup'], { env: { MEANWHILE_STORE: url } });
  expect(stdout).toEqual(input);
});

test('a running server gives a backup to a caller with its token', async () => {
  const env = { MEANWHILE_TOKEN: 'a-token-that-is-long-enough-for-anyone' };
  const gateway = await startGateway(['--store', store], env);
  const [taken, copy] = [join(tempFolder(), 'taken'), tempFolder()];
  expect((await meanwhile(['backup', '--url', gateway.url, taken])).stderr).toMatch(/UNAUTHENTICATED/);
  expect(existsSync(taken)).toBe(false);
  expect((await meanwhile(['backup', '--url', `${gateway.url}/graphql`, taken], { env })).status).toBe(0);
  await gateway.kill();
  await meanwhile(['restore', '--store', copy, taken]);
  expect(await roundsIn(await (await openGraph(copy)).read())).toEqual({ 2: 20 });
});

test('a download that is not a whole backup leaves the last one in place', async () => {
  const half = readFileSync(file).subarray(0, 300);
  const server = createServer(({ url }, response) => {
    if (url === '/cut/backup') response.write(half, () => response.destroy());
    else response.end(url === '/short/backup' ? half : '<p>Sign in');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  cleanUp(() => server.close());
  const origin = `http://127.0.0.1:${server.address().port}`;
  const folder = tempFolder();
  writeFileSync(join(folder, 'last'), 'good');
  for (const [url, message] of [
    [`${origin}/cut`, /The request to .* failed/],
    [`${origin}/short`, /cut short/],
    [origin, /not a backup/],
    [`http://127.0.0.1:${await freePort()}`, /ECONNREFUSED/],
  ]) {
    const result = await meanwhile(['backup', '--url', url, join(folder, 'last')]);
    expect(result).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
  }
  expect(readdirSync(folder)).toEqual(['last']);
  expect(readFileSync(join(folder, 'last'), 'utf8')).toBe('good');
});

test('verify prints what is wrong, and fails', async () => {
  const folder = await newStore();
  const graph = await openGraph(folder);
  const [key] = (await graph.storage.scan(startingWith(COMMITS), 1, true)).rows;
  await graph.storage.write([key, null], { sync: true });
  await graph.close();
  const { status, stdout, stderr } = await meanwhile(['verify', '--store', folder]);
  expect([status, String(stdout)]).toEqual([1, 'Commit 2 is missing.\n']);
  expect(stderr).toMatch(/commit 2 has a problem.*STORE_CORRUPT/);
});

test('a mistake in the arguments is explained, and makes no store', async () => {
  const unmade = join(tempFolder(), 'unmade');
  const mistakes = [
    [['backup', 'out'], /either --store or --url/],
    [['backup', '--url', 'nonsense'], /--url must be like/],
    [['backup', '--store', store, join(unmade, 'out')], /cannot be written: ENOENT/],
    [['restore', '--store', unmade, join(unmade, 'absent')], /cannot be read: ENOENT/],
    [['restore', '--store', unmade, store], /it is a folder/],
  ];
  for (const [args, message] of mistakes) {
    expect(await meanwhile(args)).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
  }
  expect(existsSync(unmade)).toBe(false);
});
