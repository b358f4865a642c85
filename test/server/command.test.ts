import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { Readable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { beforeAll, expect, it, onTestFinished } from 'vitest';
import { commit, openGraph, tempFolder } from '../support/stores.js';
import { addPerson, bearer, COUNT, jwt, next, post, SCHEMA, SECRET, STREAMS } from './support.js';

const MAIN = resolve(import.meta.dirname, '../../dist/cli/main.js');
const folder = tempFolder();

beforeAll(async () => {
  const graph = await openGraph(folder);
  await commit(graph, { schema: SCHEMA, put: [{ '@type': 'Person', name: 'a' }] });
  await graph.close();
});

/** Resolves at the first line that it writes. */
async function serve(flags, env = {}) {
  const child = spawn(process.execPath, [MAIN, 'serve', '--store', folder, '--port=0', ...flags], { env });
  const exited = once(child, 'close').then(([status]) => status);
  onTestFinished(async () => void (child.kill('SIGKILL'), await exited));
  const lines = [];
  await once(
    createInterface(child.stderr).on('line', (line) => lines.push(line)),
    'line',
  );
  return { child, exited, lines, url: /http:\/\/127[\d.:]+/.exec(lines[0])?.[0] };
}

it('takes its secrets from the environment and the rest from flags, and drains on SIGTERM', async () => {
  const flags = [
    '--read-only',
    '--limit',
    'aliases=1',
    'timeMs=none',
    '--allow-origin',
    'https://app.example',
  ];
  const { child, exited, lines, url } = await serve(flags, {
    MEANWHILE_TOKEN: 'static',
    MEANWHILE_JWT_SECRET: SECRET,
  });
  const headers = { ...bearer('static'), origin: 'https://app.example' };
  expect((await post(url, COUNT)).status).toBe(401);
  expect((await post(url, COUNT, headers)).status).toBe(200);
  expect((await post(url, addPerson('b'), headers)).error.message).toBe('This server is read-only.');
  expect((await post(url, '{ a: __typename b: __typename }', headers)).error.message).toContain(
    '"aliases" is 1',
  );

  const query = 'subscription { personChanges(afterCommit: 0) { id: documentId } }';
  const stream = await STREAMS['graphql-ws'](url, { query }, await jwt({ scope: 'read' }));
  await next(stream);
  child.kill('SIGTERM');
  expect(await next(stream)).toEqual({ closed: 1001 });
  expect(await exited).toBe(0);
  expect(lines.map((line) => JSON.parse(line).msg)).toEqual(['Listening', 'Draining', 'Stopped']);
});

it.each([
  [['--host', '0.0.0.0'], {}, '--allow-anonymous'],
  [[], { MEANWHILE_TOKEN: '' }, 'is empty'],
  [['--limit', 'cost'], {}, 'timeMs=5000'],
])('refuses to start with %j and %j', async (flags, env, message) => {
  const { exited, lines } = await serve(flags, env);
  expect(await exited).toBe(1);
  expect(lines[0]).toContain(message);
});

it('refuses bodies that are larger than its heap, and goes on serving', async () => {
  const { url } = await serve([], { NODE_OPTIONS: '--max-old-space-size=128' });
  const megabyte = Buffer.alloc(2 ** 20, '[');
  const upload = async () => {
    // While its writes go through at once, fetch would never turn to read the answer.
    const body = Readable.from(Array(256).fill(megabyte)).map((part) => setImmediate(part));
    const headers = { 'content-type': 'application/json' };
    return (await fetch(`${url}/graphql`, { method: 'POST', headers, body, duplex: 'half' })).status;
  };
  expect(await Promise.all(Array.from({ length: 8 }, upload))).toEqual(Array(8).fill(413));
  expect((await post(url, COUNT)).json.data).toEqual({ terms: { totalCount: 0 } });
});
