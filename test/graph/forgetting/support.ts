import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { expect } from 'vitest';
import { openArchive } from '../../../src/graph/maintenance/archive.js';
import { backup } from '../../../src/graph/maintenance/backup.js';
import { verify } from '../../../src/graph/maintenance/verify.js';
import { Store } from '../../../src/store.js';
import { entriesIn } from '../../storage/support.js';
import { data } from '../../support/api.js';
import { commit, openGraph } from '../../support/stores.js';

const optional = (type) => ({ '@type': 'Optional', '@class': type });
const lexical = (...fields) => ({ '@type': 'Lexical', '@fields': fields });

export const SCHEMA = [
  {
    '@type': 'Class',
    '@id': 'Person',
    '@key': lexical('handle'),
    handle: 'xsd:string',
    name: 'xsd:string',
    born: optional('xsd:dateTime'),
    home: optional('Address'),
    '@metadata': { temporal: { at: 'born' } },
  },
  {
    '@type': 'Class',
    '@id': 'Address',
    '@subdocument': [],
    '@key': { '@type': 'Random' },
    street: 'xsd:string',
  },
  {
    '@type': 'Class',
    '@id': 'Role',
    '@subdocument': [],
    '@key': lexical('title'),
    title: 'xsd:string',
    holder: 'Person',
  },
  {
    '@type': 'Class',
    '@id': 'Team',
    '@key': lexical('code'),
    code: 'xsd:string',
    motto: optional('xsd:string'),
    lead: optional('Person'),
    members: { '@type': 'Set', '@class': 'Person' },
    roles: { '@type': 'Set', '@class': 'Role' },
  },
  { '@type': 'Class', '@id': 'Shift', '@key': lexical('code'), code: 'xsd:string', worker: 'Person' },
  { '@type': 'Class', '@id': 'Payment', '@key': lexical('code'), code: 'xsd:string', shift: 'Shift' },
  { '@type': 'Class', '@id': 'Badge', '@key': lexical('wearer'), wearer: optional('Person') },
  {
    '@type': 'Class',
    '@id': 'Age',
    '@key': lexical('code'),
    code: 'xsd:string',
    from: optional('Person'),
    to: optional('Person'),
    '@metadata': { temporal: { start: 'from', end: 'to' } },
  },
];

export const person = (handle, fields = {}) => ({
  '@type': 'Person',
  handle,
  name: `Name of ${handle}`,
  ...fields,
});
export const team = (code, fields = {}) => ({ '@type': 'Team', code, ...fields });

/** A store in which each list of documents is one commit. */
export async function storeOf(location, first, ...rest) {
  const graph = await openGraph(location);
  await commit(graph, { schema: SCHEMA, put: first });
  for (const put of rest) await commit(graph, { put });
  return new Store(graph);
}

export const ERASE = 'mutation ($ids: [ID!]!, $cascade: Boolean) { erase(ids: $ids, cascade: $cascade) }';
export const erase = async (store, ids, cascade = false) =>
  (await data(store, ERASE, { ids, cascade })).erase;

const among = (texts, secrets) => secrets.filter((secret) => texts.some((text) => text.includes(secret)));

export async function inEntries(storage, secrets) {
  return among((await entriesIn(storage)).flat(), secrets);
}

export async function inBackup(graph, secrets) {
  const rows = [];
  const bytes = await buffer(backup(await graph.read()));
  for await (const some of (await openArchive([bytes])).entries) rows.push(...some.map(String));
  return among(rows, secrets);
}

/** Compression may hide text from this, so a test first shows that it finds what it then looks for. */
export function inFiles(folder, secrets) {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((each) => each.isFile() && each.name !== 'LOCK')
    .map((each) => readFileSync(join(each.parentPath, each.name)));
  return among(files, secrets);
}

export async function expectSound(graph) {
  expect((await verify(await graph.read())).problems).toEqual([]);
}

export async function expectForgotten(graph, secrets) {
  expect(await inEntries(graph.storage, secrets)).toEqual([]);
  expect(await inBackup(graph, secrets)).toEqual([]);
  await expectSound(graph);
}
