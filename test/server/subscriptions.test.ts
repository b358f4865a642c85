import { once } from 'node:events';
import { describe, expect, it } from 'vitest';
import { data } from '../support/api.js';
import { commit } from '../support/stores.js';
import {
  addPerson,
  COUNT,
  eventually,
  firstError,
  metric,
  next,
  post,
  rawGet,
  rawSocket,
  rawWebSocket,
  SCHEMA,
  start,
  STREAMS,
  term,
  TRANSPORTS,
} from './support.js';

const PEOPLE = 'subscription { personChanges { kind id: documentId commit { number } } }';

describe.each(Object.entries(STREAMS))('over %s', (_transport, open) => {
  it('replays what was missed, then follows, with no gap or repeat', async () => {
    const { url, store } = await start();
    for (const name of ['p2', 'p3']) await data(store, addPerson(name));
    const stream = await open(url, { query: PEOPLE.replace('Changes', 'Changes(afterCommit: 2)') });
    for (let i = 4; i <= 20; i++) await post(url, addPerson(`p${i}`));
    for (let i = 3; i <= 20; i++)
      expect((await next(stream)).data.personChanges).toEqual({
        kind: 'ADDED',
        id: `Person/p${i}`,
        commit: { number: i },
      });
  });

  it('gives back its place when it is refused, or its client leaves', async () => {
    const { url, log } = await start();
    for (const [query, code] of [
      ['subscription { nothing }', 'GRAPHQL_VALIDATION_FAILED'],
      ['subscription { personChanges(afterCommit: 9) { id: documentId } }', 'UNKNOWN_COMMIT'],
    ])
      expect(firstError(await next(await open(url, { query }))).code).toBe(code);
    expect(await metric(url, 'subscriptions')).toBe(0);
    const stream = await open(url, { query: PEOPLE });
    await eventually(() => metric(url, 'subscriptions')).toBe(1);
    await stream.leave();
    await eventually(() => metric(url, 'subscriptions')).toBe(0);
    expect(log.filter(({ level }) => level === 'error')).toEqual([]);
  });

  it('subscribes to a class that was added while the server ran', async () => {
    const { url, store } = await start();
    const params = { query: 'subscription { rooms: roomChanges(afterCommit: 1) { document { size } } }' };
    expect(firstError(await next(await open(url, params))).code).toBe('GRAPHQL_VALIDATION_FAILED');
    await addRooms(store);
    expect((await next(await open(url, params))).data).toEqual({ rooms: { document: { size: 3 } } });
  });
});

const addRooms = ({ graph }) =>
  commit(graph, {
    schema: [...SCHEMA, { '@type': 'Class', '@id': 'Room', size: 'xsd:int' }],
    put: [{ '@type': 'Room', size: 3 }],
  });

it.each(Object.entries(TRANSPORTS))(
  "a query over %s has its own commit's schema",
  async (_transport, ask) => {
    const { url, store } = await start();
    const query = '{ rooms { totalCount } }';
    expect(firstError(await ask(url, { query })).code).toBe('GRAPHQL_VALIDATION_FAILED');
    await addRooms(store);
    expect(await ask(url, { query })).toEqual({ data: { rooms: { totalCount: 1 } } });
    expect(firstError(await ask(url, { query, extensions: { asOf: { commit: 1 } } })).code).toBe(
      'GRAPHQL_VALIDATION_FAILED',
    );
  },
);

it('a subscription that cannot be streamed to its client is refused', async () => {
  const { url } = await start();
  expect(await post(url, PEOPLE, { accept: 'application/json' })).toMatchObject({ status: 406 });
  expect(await metric(url, 'subscriptions')).toBe(0);
});

describe('a peer that does not read', () => {
  // Each event is 1 MB, so the system's buffers hold only a few.
  const NOTES = `subscription { termChanges { document { ${Array.from({ length: 20 }, (_, i) => `n${i}: note`).join(' ')} } } }`;
  const COMMITS = 80;

  async function flood({ graph }) {
    for (let i = 0; i < COMMITS; i++)
      await commit(graph, { put: [term('1', { note: String(i).padEnd(50_000) })] });
  }

  /** Each subscribes and reads nothing. It returns how to start reading. */
  const PEERS = {
    async SSE(url) {
      const socket = await rawSocket(url, rawGet(NOTES, 'text/event-stream'));
      return (onText) => socket.on('data', (part) => onText(String(part)));
    },
    async 'graphql-ws'(url) {
      const socket = await rawWebSocket(url);
      socket.send(JSON.stringify({ id: '1', type: 'subscribe', payload: { query: NOTES } }));
      socket.pause();
      return (onText) => socket.on('message', (part) => onText(String(part))).resume();
    },
  };

  describe.each(Object.entries(PEERS))('over %s', (_transport, subscribe) => {
    it('has nothing queued for it, and is told where to resume', async () => {
      const { url, store } = await start({ limits: { lag: 10, stallMs: Infinity } });
      const read = await subscribe(url);
      await eventually(() => metric(url, 'subscriptions')).toBe(1);
      await flood(store);
      let received = '';
      read((text) => (received += text.replace(/ {2,}/g, '')));
      await eventually(() => received).toContain('SLOW_SUBSCRIBER');
      const events = received.match(/"termChanges"/g).length;
      expect(events).toBeLessThan(COMMITS / 4);
      expect(received).toContain(`\\"afterCommit\\": ${1 + events}.`);
    });

    it('is closed', async () => {
      const { url, store } = await start({ limits: { stallMs: 300 } });
      await subscribe(url);
      await eventually(() => metric(url, 'graphql_operations_total{type="subscription"}')).toBe(1);
      await flood(store);
      await eventually(() => metric(url, 'subscriptions')).toBe(0);
      await eventually(() => metric(url, 'websockets')).toBe(0);
    });
  });

  it('is closed in the middle of a plain answer too', async () => {
    const { url, store } = await start({ limits: { stallMs: 300 } });
    await commit(store.graph, {
      put: Array.from({ length: 40 }, (_, i) => term(String(i), { note: ' '.repeat(50_000) })),
    });
    await rawSocket(url, rawGet(NOTES.replace('subscription { termChanges { document', '{ terms { nodes')));
    await eventually(() => metric(url, 'graphql_operations_total{type="query"}')).toBe(1);
    await eventually(() => metric(url, 'requests_in_flight')).toBe(0);
  });

  it('cannot pile up answers to its pings, or stay by sending pongs', async () => {
    const { url } = await start({ limits: { stallMs: 300 } });
    const socket = (await rawWebSocket(url)).on('error', () => undefined);
    socket.pause();
    const ping = JSON.stringify({ type: 'ping', payload: { text: 'x'.repeat(2 ** 20) } });
    let sent = 0;
    for (; sent < 500; sent++) {
      socket.pong();
      if (await new Promise((resolve) => socket.send(ping, resolve))) break;
    }
    expect(sent).toBeLessThan(100);
    await eventually(() => metric(url, 'websockets')).toBe(0);
  });
});

describe('a WebSocket', () => {
  it('stays open while it is quiet but answers pings', async () => {
    const socket = await rawWebSocket((await start({ limits: { stallMs: 400 } })).url);
    for (let i = 0; i < 3; i++) await once(socket, 'ping');
    socket.send(JSON.stringify({ id: '1', type: 'subscribe', payload: { query: COUNT } }));
    expect(JSON.parse((await once(socket, 'message'))[0]).payload.data).toEqual({ terms: { totalCount: 1 } });
  });

  it('gets the errors of an operation that never ran in an error message', async () => {
    const socket = await rawWebSocket((await start()).url);
    socket.send(JSON.stringify({ id: '1', type: 'subscribe', payload: { query: '{ nothing }' } }));
    expect(JSON.parse((await once(socket, 'message'))[0])).toMatchObject({
      type: 'error',
      payload: [{ locations: [{ line: 1, column: 3 }], extensions: { code: 'GRAPHQL_VALIDATION_FAILED' } }],
    });
  });

  const subscribe = JSON.stringify({ id: 'é'.repeat(200), type: 'subscribe', payload: { query: PEOPLE } });
  it.each([
    ['text that is not JSON', ['{'], 4400],
    ["a server's message", ['{"type": "connection_ack"}'], 4400],
    [
      'a ping that is too deep to echo',
      [`{"type": "ping", "payload": {"a": ${'['.repeat(3e4)}${']'.repeat(3e4)}}}`],
      4400,
    ],
    ['a long id twice', [subscribe, subscribe], 4409],
  ])('is closed for %s', async (_what, messages, code) => {
    const { url } = await start();
    const socket = await rawWebSocket(url);
    for (const message of messages) socket.send(message);
    expect((await once(socket, 'close'))[0]).toBe(code);
    await eventually(() => metric(url, 'subscriptions')).toBe(0);
  });
});
