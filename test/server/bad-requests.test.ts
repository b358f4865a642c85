import { once } from 'node:events';
import { expect, it, vi } from 'vitest';
import { MeanwhileError } from '../../src/errors.js';
import { served } from '../support/api.js';
import {
  addPerson,
  COUNT,
  jwt,
  rawWebSocket,
  SECRET,
  send,
  smallStore,
  start,
  TRANSPORTS,
} from './support.js';

const store = await smallStore();
const url = await served(store);

const TRUE = '{"@type": "True"}';
const INSERT = JSON.stringify({ '@type': 'InsertDocument', document: { '@type': 'Person', name: 'Zoë' } });
const BRACKETS = '['.repeat(50_000) + ']'.repeat(50_000);
const csv = (text) => ['file', new Blob([text]), 'a.csv'];

async function postForm(...parts) {
  const body = new FormData();
  for (const part of parts) body.append(...part);
  return (await fetch(`${url}/api/woql/admin/db`, { method: 'POST', body })).json();
}

it.each([
  ['not valid UTF-8', [['payload', new Blob([Buffer.from(INSERT, 'latin1')])]]],
  ['"inputDepth"', [['payload', BRACKETS]]],
  [
    'more than one "payload"',
    [
      ['payload', TRUE],
      ['payload', INSERT],
    ],
  ],
  ['two different files named "a.csv"', [['payload', TRUE], csv('a'), csv('b')]],
])('refuses a WOQL form with: %s', async (message, parts) => {
  expect((await postForm(...parts))['api:message']).toContain(message);
  expect(store.graph.head).toBe(1);
});

it('takes the same file twice, and a query that was saved with a byte-order mark', async () => {
  const marked = `\uFEFF${TRUE}`;
  expect((await postForm(['payload', marked], csv('a'), csv('a'))).bindings).toEqual([{}]);
  expect((await send(`${url}/api/woql/a/b`, { method: 'POST', body: marked })).json.bindings).toEqual([{}]);
});

it.each(['/api/woql/a/b', '/mcp'])('measures the JSON for %s, whatever its media type', async (path) => {
  const headers = { 'content-type': 'application/graphql' };
  const { status, text } = await send(url + path, { method: 'POST', headers, body: BRACKETS });
  expect([status, text]).toEqual([413, expect.stringContaining('inputDepth')]);
});

it.each([
  ['GET', '/backup?asOf=0', 'There is no parameter "asOf"'],
  ['GET', '/export?clas=Term', 'Did you mean "class"?'],
  ['GET', '/export?class=Term&class=Person', '"class" has several values'],
  ['POST', '/import?dryRun=true&dryRun=false', '"dryRun" has several values'],
])('ignores no parameter of %s %s', async (method, path, message) => {
  expect((await send(url + path, { method })).error.message).toContain(message);
});

it('closes a WebSocket whose binary message is not UTF-8, and writes nothing', async () => {
  const socket = await rawWebSocket(url);
  const message = { id: '1', type: 'subscribe', payload: { query: addPerson('Zoë') } };
  socket.send(Buffer.from(JSON.stringify(message), 'latin1'));
  expect((await once(socket, 'close'))[0]).toBe(4400);
  expect(store.graph.head).toBe(1);
});

it('tells a WebSocket to try again, and logs why, if the store cannot be read as it connects', async () => {
  const own = await start({ auth: { jwtSecret: SECRET } });
  vi.spyOn(own.store.graph, 'read').mockRejectedValueOnce(new MeanwhileError('STORAGE_ERROR', 'No disk.'));
  const token = await jwt({ role: 'member' });
  expect(await TRANSPORTS['graphql-ws'](own.url, { query: COUNT }, token)).toEqual({ closed: 1013 });
  expect(own.log).toContainEqual(expect.objectContaining({ message: 'A request failed' }));
});
