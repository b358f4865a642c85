import { cpSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect } from 'vitest';
import { readCommits } from '../../../src/graph/history/commits.js';
import { verify } from '../../../src/graph/maintenance/verify.js';
import { collect } from '../../../src/graph/read/streams.js';
import { ALL } from '../../../src/order-keys/range.js';
import { openStorage } from '../../../src/storage/open-storage.js';
import { formatEndpoint } from '../../../src/time/span.js';
import { newDatabase, sql } from '../../support/postgres.js';
import { commit, tempFolder } from '../../support/stores.js';

export const fixture = (format, name) =>
  resolve(import.meta.dirname, `../../fixtures/format-${format}`, name);

export function copyOfFolder(format) {
  const folder = tempFolder();
  cpSync(fixture(format, 'store'), folder, { recursive: true });
  return folder;
}

export async function copyOfDatabase(format) {
  const url = await newDatabase();
  await sql(url, readFileSync(fixture(format, 'store.sql'), 'utf8'));
  return url;
}

export async function withStorage(location, work) {
  const storage = await openStorage(location, { create: true });
  return Promise.resolve(work(storage)).finally(() => storage.close());
}

/** Makes a store of format 2 from a backup, whose lines hold that store's own entries. */
export async function unpackFormat2(file, location) {
  const lines = String(gunzipSync(readFileSync(file)))
    .trimEnd()
    .split('\n');
  const entries = lines.slice(1, -1).flatMap((line) => JSON.parse(line));
  await withStorage(location, (storage) => storage.write([...entries, 'v', '2'], { sync: true }));
  return location;
}

export async function topLevelIn(snapshot) {
  return snapshot.json((await collect(snapshot.byId(ALL))).filter(({ type }) => !type.subdocument));
}

async function spanOf(snapshot, id) {
  const { start, end } = await snapshot.document(id);
  return `${formatEndpoint(start)}/${formatEndpoint(end)}`;
}

/** Checks all that a fixture holds, at each commit, and then writes to it. */
export async function expectFixture(graph, format) {
  const commits = JSON.parse(readFileSync(fixture(format, 'commits.json'), 'utf8'));
  const head = await graph.read();
  expect(head.commit).toBe(commits.length);
  const expected = new Map();
  for (const [i, { message, put = [], remove = [], note }] of commits.entries()) {
    for (const json of put) expected.set(json['@id'], json);
    for (const id of remove) expected.delete(id);
    const snapshot = await head.at(i + 1);
    expect(new Map((await topLevelIn(snapshot)).map((json) => [json['@id'], json]))).toEqual(expected);
    expect(await snapshot.note('note')).toBe(note);
    expect(await readCommits(head, [i + 1])).toMatchObject([{ author: 'fixture', message }]);
  }
  expect(await spanOf(head, 'Phase/flight')).toBe('2025-01-09T08:30:00Z/2025-01-12T00:00:00.000000001Z');
  // The clocks went forward in Paris that night.
  expect(await spanOf(head, 'Sample/é😀')).toBe('2025-03-29T12:00:00Z/2025-03-30T11:00:00Z');

  await commit(graph, { put: [{ '@type': 'Event', name: 'landing', at: '2025-02-01T00:00:00Z' }] });
  expect(await spanOf(await graph.read(), 'Phase/since')).toBe('2025-02-01T00:00:00Z/+∞');
  expect((await verify(await graph.read())).problems).toEqual([]);
}
