import { createHash } from 'node:crypto';
import { cpSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { attachStorage, openStorage } from '../../../src/storage/open-storage.js';
import { SMALLEST } from '../../../src/storage/rocks/database.js';
import { cleanUp, tempFolder } from '../../support/stores.js';
import { entriesIn } from '../support.js';

const SYNC = { sync: true };
const noReaders = async () => undefined;

/** Text that compression leaves as it is, so that a search of the files would find it. */
const secret = (name) =>
  String.fromCharCode(
    ...createHash('sha256')
      .update(name)
      .digest()
      .map((byte) => (byte % 127) + 1),
  );

const filesWith = (folder, text) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((each) => each.isFile() && each.name !== 'LOCK')
    .filter((each) => readFileSync(join(each.parentPath, each.name)).includes(text))
    .map(({ name }) => name);

async function open(folder) {
  const storage = await openStorage(folder, { create: true, sizes: SMALLEST });
  cleanUp(() => storage.close());
  return storage;
}

async function storeWith(batch) {
  const folder = tempFolder();
  const storage = await open(folder);
  await storage.write(batch, SYNC);
  await storage.close();
  return folder;
}

test('no file keeps what was deleted or replaced, in a table, the log or the manifest', async () => {
  const secrets = ['key', 'value', 'logged'].map(secret);
  const folder = await storeWith([`\0${secrets[0]}`, '', 'kept', secrets[1]]);
  const storage = await open(folder);
  await storage.write(['logged', secrets[2]], SYNC);
  await storage.write([`\0${secrets[0]}`, null, 'kept', 'new', 'logged', null], SYNC);
  for (const text of secrets) expect(filesWith(folder, text)).not.toEqual([]);
  const tables = readdirSync(folder).filter((name) => name.endsWith('.sst'));
  const oldTables = tables.map((name) => readFileSync(join(folder, name)));

  await storage.purge(noReaders);
  for (const text of [...secrets, ...oldTables]) expect(filesWith(folder, text)).toEqual([]);
  await storage.write(['later', ''], SYNC);
  await storage.close();
  expect(await entriesIn(await open(folder))).toEqual([
    ['kept', 'new'],
    ['later', ''],
  ]);
});

test('reads go on, and other openers are kept out', async () => {
  const folder = tempFolder();
  const storage = await open(folder);
  const entries = Array.from({ length: 5000 }, (_, i) => [`k${10_000 + i}`, String(i)]);
  await storage.write(entries.flat(), SYNC);
  let attaching, isDone;
  const purging = storage
    .purge(async () => {
      attaching = attachStorage(storage.handle());
      await expect(open(folder)).rejects.toMatchObject({ code: 'STORE_LOCKED' });
    })
    .finally(() => (isDone = true));
  const writing = storage.write(['z', 'during'], SYNC);
  while (!isDone) {
    expect(await storage.getMany(['k10007'])).toEqual(['7']);
    await new Promise((resolve) => setTimeout(resolve));
  }
  await Promise.all([purging, writing]);
  expect(await entriesIn(await attaching)).toEqual([...entries, ['z', 'during']]);
});

test.each([
  ['partial', 'old'],
  ['whole', 'copied'],
  ['moving', 'copied'],
])('a purge that was killed with its copy %s is cleared up on opening', async (stage, expected) => {
  const [folder, copy] = [await storeWith(['k', 'old']), await storeWith(['k', 'copied'])];
  const staged = join(folder, 'PURGE', stage);
  mkdirSync(staged, { recursive: true });
  cpSync(copy, staged, { recursive: true });
  if (stage === 'whole') rmSync(join(folder, 'CURRENT'));
  if (stage === 'moving') {
    for (const name of readdirSync(folder)) if (!/^(PURGE|ACK)/.test(name)) rmSync(join(folder, name));
    renameSync(join(staged, 'CURRENT'), join(folder, 'CURRENT'));
  }
  expect(await entriesIn(await open(folder))).toEqual([['k', expected]]);
  expect(readdirSync(folder).filter((name) => name.startsWith('PURGE'))).toEqual([]);
});

test('writes go on while it copies, and the copy has them all', async () => {
  const folder = tempFolder();
  const storage = await open(folder);
  const expected = new Map(Array.from({ length: 20_000 }, (_, i) => [`k${100_000 + i}`, 'old']));
  await storage.write([...expected].flat(), SYNC);
  let [writes, beforeSwitch, isDone] = [0, 0, false];
  const purging = storage.purge(async () => void (beforeSwitch = writes)).finally(() => (isDone = true));
  for (; !isDone; writes++) {
    const [changed, deleted] = [7919, 104_729].map((step) => `k${100_000 + ((writes * step) % 30_000)}`);
    await storage.write([changed, String(writes), deleted, null], SYNC);
    expected.set(changed, String(writes)).delete(deleted);
  }
  await purging;
  expect(beforeSwitch).toBeGreaterThan(5);
  await storage.close();
  expect(new Map(await entriesIn(await open(folder)))).toEqual(expected);
});

test('one that is cancelled leaves the store as it was', async () => {
  const folder = await storeWith(['k', 'v']);
  const storage = await open(folder);
  await expect(storage.purge(noReaders, { signal: AbortSignal.abort() })).rejects.toThrow();
  expect(await entriesIn(storage)).toEqual([['k', 'v']]);
  expect(readdirSync(folder).filter((name) => name.startsWith('PURGE'))).toEqual([]);
});
