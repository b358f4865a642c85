import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { WebSocket } from 'ws';
import { storeWith } from '../support/api.js';
import { tempFolder } from '../support/stores.js';
import { start } from '../server/support.js';

const key = { '@type': 'Lexical', '@fields': ['code'] };

/** A team with three tasks, one a year from 2020, served with no other options. */
export async function serveTasks(options = {}) {
  const schema = [
    { '@type': 'Class', '@id': 'Team', '@key': key, code: 'xsd:string' },
    {
      '@type': 'Class',
      '@id': 'Task',
      '@key': key,
      '@metadata': { temporal: { start: 'start', end: 'end' } },
      ...{ code: 'xsd:string', title: 'xsd:string', team: 'Team', start: 'xsd:date', end: 'xsd:date' },
    },
  ];
  const tasks = [0, 1, 2].map((i) => ({
    '@type': 'Task',
    ...{ code: `t${i}`, title: `old ${i}`, team: 'Team/a', start: `202${i}-01-01`, end: `202${i}-06-01` },
  }));
  const store = await storeWith(schema, [{ '@type': 'Team', code: 'a' }, ...tasks]);
  return start(options, store);
}

/** Saves the manual's files, with a server's address in place of its own, and returns how to import one of them. */
export async function manualFor(url, getToken = () => undefined) {
  const folder = tempFolder();
  symlinkSync(resolve('node_modules'), join(folder, 'node_modules'));
  const blocks = readFileSync('docs/frontends.md', 'utf8').matchAll(/^```ts title=(\S+)\n(.*?)^```/gms);
  for (const [, name, code] of blocks)
    writeFileSync(join(folder, name), code.replaceAll('localhost:4000', new URL(url).host));
  writeFileSync(
    join(folder, 'auth.ts'),
    'export let getToken; export const use = (own) => (getToken = own);',
  );
  const load = (name) => import(join(folder, name));
  (await load('auth.ts')).use(getToken);
  vi.stubGlobal('WebSocket', WebSocket);
  const { socket } = await load('socket.ts');
  // Disposing rejects if the client is still trying to connect.
  onTestFinished(() => void socket.dispose().catch(() => undefined));
  return load;
}

export const rename = (title) =>
  `mutation { updateTask(id: "t0", patch: { title: "${title}" }) { id title } }`;
