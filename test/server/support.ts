import { once } from 'node:events';
import { request as httpRequest } from 'node:http';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { createClient } from 'graphql-ws';
import { SignJWT } from 'jose';
import { expect, onTestFinished, vi } from 'vitest';
import { WebSocket } from 'ws';
import { Meter } from '../../src/graph/read/meter.js';
import { storeWith } from '../support/api.js';

export const SCHEMA = [
  {
    '@type': 'Class',
    '@id': 'Person',
    '@key': { '@type': 'Lexical', '@fields': ['name'] },
    name: 'xsd:string',
  },
  {
    '@type': 'Class',
    '@id': 'Term',
    '@key': { '@type': 'Lexical', '@fields': ['code'] },
    '@metadata': { temporal: { start: 'start', end: 'end' } },
    code: 'xsd:string',
    person: 'Person',
    note: { '@type': 'Optional', '@class': 'xsd:string' },
    start: 'xsd:date',
    end: 'xsd:date',
  },
];

export const term = (code, more = {}) => ({
  '@type': 'Term',
  code,
  person: 'Person/a',
  start: '2020-01-01',
  end: '2021-01-01',
  ...more,
});

export const smallStore = (terms = [term('1')]) =>
  storeWith(SCHEMA, [{ '@type': 'Person', name: 'a' }, ...terms]);

export const COUNT = '{ terms { totalCount } }';
export const addPerson = (name) => `mutation { upsertPerson(input: { name: "${name}" }) { id } }`;

export const SECRET = 'a secret of at least thirty-two bytes, for tests';

export function jwt(claims, secret = SECRET) {
  const exp = Math.floor(Date.now() / 1000) + 3600;
  return new SignJWT({ exp, ...claims })
    .setProtectedHeader({ alg: 'HS256' })
    .sign(new TextEncoder().encode(secret));
}

export const bearer = (token) => (token === undefined ? {} : { authorization: `Bearer ${token}` });

export function memoryLogger() {
  const lines = [];
  const at = (level) => (fields, message) => lines.push({ level, ...fields, message });
  return { lines, debug: at('debug'), info: at('info'), warn: at('warn'), error: at('error') };
}

/** Serves a store until the test ends. */
export async function start(options = {}, store = undefined) {
  store ??= await smallStore();
  const logger = memoryLogger();
  const server = await store.serve({
    port: 0,
    logger,
    ...options,
    limits: { drainMs: 500, ...options.limits },
  });
  onTestFinished(() => server.close());
  return { store, server, url: server.url, log: logger.lines };
}

/** Unlike `fetch`, it sends any header. */
export async function send(url, { method = 'GET', headers = {}, body = undefined, ...options } = {}) {
  const request = httpRequest(url, { method, headers, agent: false, ...options });
  const [response] = await once(request.end(body), 'response');
  const answer = await text(response);
  const isJson =
    response.headers['content-type']?.includes('json') && !response.headers['content-type'].includes('nd');
  const json = isJson && /^\{.*\}$/.test(answer) ? JSON.parse(answer) : undefined;
  return {
    status: response.statusCode,
    headers: response.headers,
    text: answer,
    json,
    error: firstError(json),
  };
}

export const firstError = (result) =>
  result?.errors && { message: result.errors[0].message, code: result.errors[0].extensions?.code };

export function post(url, params, headers = {}) {
  return send(`${url}/graphql`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', connection: 'keep-alive', ...headers },
    body: JSON.stringify(typeof params === 'string' ? { query: params } : params),
  });
}

/** A result for each event. A refusal before the stream is the one result. */
async function overSse(url, params, token) {
  const leave = new AbortController();
  onTestFinished(() => leave.abort());
  const response = await fetch(`${url}/graphql`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', accept: 'text/event-stream', ...bearer(token) },
    body: JSON.stringify(params),
    signal: leave.signal,
  });
  async function* results() {
    if (!response.ok) return yield await response.json();
    let rest = '';
    for await (const part of response.body.pipeThrough(new TextDecoderStream())) {
      const events = (rest + part).split('\n\n');
      rest = events.pop();
      for (const event of events)
        if (event.startsWith('event: next')) yield JSON.parse(event.split('\ndata: ')[1]);
    }
  }
  return { results: results(), leave: () => leave.abort() };
}

export const wsUrl = (url) => `${url.replace('http', 'ws')}/graphql`;

export function wsClient(url, connectionParams = undefined) {
  const client = createClient({
    url: wsUrl(url),
    webSocketImpl: WebSocket,
    connectionParams,
    retryAttempts: 0,
  });
  onTestFinished(() => client.terminate());
  return client;
}

/** An `error` message is a result, and a close is `{ closed: code }`. */
async function overWebSocket(url, params, token) {
  const source = wsClient(url, bearer(token)).iterate(params);
  async function* results() {
    try {
      yield* source;
    } catch (error) {
      yield Array.isArray(error) ? { errors: error } : { closed: error.code };
    }
  }
  return { results: results(), leave: () => source.return() };
}

export const STREAMS = { SSE: overSse, 'graphql-ws': overWebSocket };

export const next = async ({ results }) => (await results.next()).value;

/** Why a stream ended: the code of its last result's error, or the one that closed its WebSocket. */
export const endOf = (result) => result.closed ?? firstError(result)?.code;

/** Each way to get one result. */
export const TRANSPORTS = {
  POST: async (url, params, token) => (await post(url, params, bearer(token))).json,
  SSE: async (...args) => next(await overSse(...args)),
  'graphql-ws': async (...args) => next(await overWebSocket(...args)),
};

/** A graphql-ws connection, acknowledged, for a test that speaks the protocol itself. */
export async function rawWebSocket(url, options = {}) {
  const socket = new WebSocket(wsUrl(url), 'graphql-transport-ws', options);
  onTestFinished(() => socket.terminate());
  await once(socket, 'open');
  socket.send(JSON.stringify({ type: 'connection_init' }));
  await once(socket, 'message');
  return socket;
}

/** A connection that has sent some text, and reads nothing unless it is told to. */
export async function rawSocket(url, request) {
  const socket = connect(Number(new URL(url).port), '127.0.0.1').on('error', () => undefined);
  onTestFinished(() => void socket.destroy());
  await once(socket, 'connect');
  socket.write(request);
  return socket;
}

export const rawGet = (query, accept = 'application/json') =>
  `GET /graphql?${new URLSearchParams({ query })} HTTP/1.1\r\nHost: localhost\r\nAccept: ${accept}\r\n\r\n`;

export const eventually = (read) => expect.poll(read, { timeout: 60_000, interval: 20 });

export async function metric(url, name, token = undefined) {
  const { text } = await send(`${url}/metrics`, { headers: bearer(token) });
  const line = text.split('\n').find((each) => each.startsWith(`meanwhile_${name} `));
  return Number(line?.split(' ').at(-1) ?? 0);
}

/** Makes every read wait until `release`, at the steps where it checks whether it should stop. */
export function holdReads() {
  const { tick } = Meter.prototype;
  let release;
  let held = new Promise((resolve) => (release = () => resolve((held = undefined))));
  const spy = vi.spyOn(Meter.prototype, 'tick').mockImplementation(function () {
    return held ?? tick.call(this);
  });
  onTestFinished(() => (release(), spy.mockRestore()));
  return { release, count: () => spy.mock.calls.length };
}
