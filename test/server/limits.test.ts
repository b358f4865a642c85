import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { getIntrospectionQuery } from 'graphql';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { DEFAULT_LIMITS } from '../../src/limits.js';
import { served } from '../support/api.js';
import {
  addPerson,
  COUNT,
  eventually,
  firstError,
  holdReads,
  metric,
  next,
  post,
  rawSocket,
  rawWebSocket,
  send,
  smallStore,
  start,
  STREAMS,
  term,
  TRANSPORTS,
} from './support.js';

const times = (count, make) => Array.from({ length: count }, (_, i) => make(i)).join(' ');
const nest = (count, open, inner, close) => open.repeat(count) + inner + close.repeat(count);
const nots = (count) => JSON.parse(nest(count, '{"not":', '{}', '}'));
const WHERE = 'query ($where: TermWhere) { terms(where: $where) { totalCount } }';
const twoPages = (outer, inner) =>
  `terms(${outer}) { nodes { person { termsByPerson(${inner}) { nodes { id } } } } }`;
const HOURS = 'buckets(every: "PT1H", start: "2020-01-01T00:00:00Z", end: "2021-02-20T16:00:00Z")';
const INTROSPECTION = getIntrospectionQuery({
  specifiedByUrl: true,
  directiveIsRepeatable: true,
  schemaDescription: true,
  inputValueDeprecation: true,
});

/** Each is past one default limit. */
const HOSTILE = [
  ['tokens', 'many fields', `{ ${'__typename '.repeat(60_000)} }`],
  ['tokens', 'many comments', `${'#\n'.repeat(60_000)}{ __typename }`],
  [
    'tokens',
    'fragments that double',
    `{ ...f0 } ${times(40, (i) => `fragment f${i} on Query { ...f${i + 1} ...f${i + 1} }`)} fragment f40 on Query { __typename }`,
  ],
  [
    'tokens',
    'unused fragments that double',
    `{ __typename } ${times(40, (i) => `fragment f${i} on Query { ...f${i + 1} ...f${i + 1} }`)}`,
  ],
  [
    'depth',
    'fields',
    `{ term(id: "Term/1") { ${nest(11, 'person { termsByPerson(first: 1) { nodes {', 'id', '} } }')} } }`,
  ],
  ['depth', 'braces', nest(100_000, '{ a ', '', '}')],
  ['depth', 'inline fragments', `{ ${nest(5000, '... {', '__typename', '}')} }`],
  [
    'depth',
    'a chain of fragments',
    `{ ...f0 } ${times(5000, (i) => `fragment f${i} on Query { ...f${i + 1} }`)}`,
  ],
  ['depth', 'introspection', `{ __type(name: "Term") { ${nest(40, 'ofType {', 'name', '}')} } }`],
  ['aliases', 'plain', `{ ${times(1001, (i) => `a${i}: __typename`)} }`],
  [
    'aliases',
    'in a fragment',
    `{ ${times(40, (i) => `t${i}: term(id: "Term/1") { ...f }`)} } fragment f on Term { ${times(40, (i) => `a${i}: id`)} }`,
  ],
  ['inputDepth', 'a literal', `{ terms(where: ${nest(10_000, '{ not: ', '{}', '}')}) { totalCount } }`],
  ['inputDepth', 'a type', `query ($a: ${nest(10_000, '[', 'Int', ']')}) { __typename }`],
  ['inputDepth', 'a variable', WHERE, { where: nots(1000) }],
  [
    'inputDepth',
    'a variable in a literal',
    `query ($where: TermWhere) { terms(where: ${nest(40, '{ not: ', '$where', '}')}) { totalCount } }`,
    { where: nots(40) },
  ],
  ['inputValues', 'a long list', WHERE, { where: { or: Array(100_000).fill({}) } }],
  [
    'inputValues',
    'a variable used again',
    `query ($where: TermWhere) { ${times(200, (i) => `a${i}: terms(where: $where) { totalCount }`)} }`,
    { where: { or: Array(1000).fill({}) } },
  ],
  ['cost', 'literals', `{ ${twoPages('first: 10000', 'last: 10000')} }`],
  ['cost', 'variables', `query ($n: Int) { ${twoPages('first: $n', 'first: $n')} }`, { n: 5000 }],
  ['cost', "a variable's default", `query ($n: Int = 5000) { ${twoPages('first: $n', 'first: $n')} }`],
  [
    'cost',
    'a fragment',
    `{ terms(first: 10000) { ...page } } fragment page on TermConnection { nodes { history(first: 1000) { nodes { id } } } }`,
  ],
  ['cost', 'buckets in a page', `{ people(first: 1000) { nodes { termsByPerson { ${HOURS} { count } } } } }`],
  [
    'cost',
    'repeated introspection',
    INTROSPECTION.replace(
      '__schema {',
      `${times(20, (i) => `s${i}: __schema { types { ...FullType } }`)} __schema {`,
    ),
  ],
];

describe('the default limits', () => {
  let url;
  beforeAll(async () => {
    url = await served(await smallStore(Array.from({ length: 10_000 }, (_, i) => term(String(i)))));
  });

  describe.each(Object.entries(TRANSPORTS))('over %s', (_transport, ask) => {
    it.each(HOSTILE)('name "%s" for %s', async (limit, _what, query, variables = undefined) => {
      const result = await ask(url, { query, variables });
      expect(firstError(result)).toEqual({
        code: 'LIMIT_EXCEEDED',
        message: expect.stringContaining(`the limit "${limit}" is`),
      });
      expect(result).not.toHaveProperty('data');
    });
  });

  it.each(Object.entries(STREAMS))('hold for a subscription over %s', async (_transport, open) => {
    const query = `subscription { personChanges { document { ${twoPages('first: 5000', 'first: 5000').replace('terms', 'termsByPerson')} } } }`;
    expect(firstError(await next(await open(url, { query }))).message).toContain('"cost"');
  });

  it('hold for GET', async () => {
    const search = new URLSearchParams({ query: WHERE, variables: JSON.stringify({ where: nots(100) }) });
    expect((await send(`${url}/graphql?${search}`)).error.message).toContain('"inputDepth"');
  });

  it.each(['variables', 'extensions', 'operationName', 'query', 'other'])(
    'survive %s nested 15,000 deep',
    async (key) => {
      const deep = nest(15_000, '[', '', ']');
      const value = ['variables', 'extensions'].includes(key)
        ? `{"where": ${deep}, "message": ${deep}}`
        : deep;
      const body = `{"query": ${JSON.stringify(WHERE)}, "${key}": ${value}}`;
      const headers = { 'content-type': 'application/json', accept: 'application/graphql-response+json' };
      expect((await send(`${url}/graphql`, { method: 'POST', headers, body })).status).toBe(400);
    },
  );

  it('leave a cycle of fragments to validation', async () => {
    expect((await post(url, '{ ...a } fragment a on Query { ...a }')).error.code).toBe(
      'GRAPHQL_VALIDATION_FAILED',
    );
  });

  it.each([
    ['too many times to merge', `{ ${'terms { totalCount } '.repeat(2000)} }`],
    ['A name may have 1,000 characters', `{ ${'a'.repeat(1001)} }`],
  ])('say "%s"', async (message, query) => {
    expect((await post(url, query)).error).toEqual({
      code: 'LIMIT_EXCEEDED',
      message: expect.stringContaining(message),
    });
  });

  it.each([
    ['inputValues', `[${Array(300_000).fill(0)}]`],
    ['inputDepth', nest(500_000, '[', '', ']')],
  ])('refuse JSON that is far past "%s" before parsing it', async (limit, body) => {
    const response = await send(`${url}/graphql`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body,
    });
    expect(response).toMatchObject({ status: 413, error: { message: expect.stringContaining(limit) } });
    const socket = await rawWebSocket(url);
    socket.send(body);
    expect((await once(socket, 'close')).map(String)).toEqual(['1009', expect.stringContaining(limit)]);
  });

  it('count nothing inside a string', async () => {
    const variables = { where: { code: { eq: '\\"[,'.repeat(250_000) } } };
    expect((await post(url, { query: WHERE, variables })).json).toEqual({
      data: { terms: { totalCount: 0 } },
    });
  });

  it('leave a page that is too large to its own refusal', async () => {
    expect((await post(url, '{ terms(first: 2000000000) { nodes { id } } }')).error.message).toContain(
      '10,000 at most',
    );
  });

  it.each([
    [
      'two default pages',
      '{ terms { nodes { person { termsByPerson { nodes { id } } } } } }',
      (data) => data.terms.nodes[99].person.termsByPerson.nodes,
      100,
    ],
    [
      'a full page',
      '{ terms(first: 10000) { edges { cursor node { id code when { start end } person { id name } } } } }',
      (data) => data.terms.edges,
      10_000,
    ],
    [
      '10,000 buckets',
      `{ terms(first: 10000) { ${HOURS} { start end count seconds peak } } }`,
      (data) => data.terms.buckets,
      10_000,
    ],
    ['introspection', INTROSPECTION, (data) => data.__schema.types.filter(({ name }) => name === 'Term'), 1],
    [
      '1,000 mutations',
      `mutation { ${times(1000, (i) => `m${i}: upsertPerson(input: { name: "p${i}" }) { id }`)} }`,
      Object.keys,
      1000,
    ],
  ])('pass %s', async (_what, query, rows, count) => {
    const { json } = await post(url, query);
    expect(json.errors).toBeUndefined();
    expect(rows(json.data)).toHaveLength(count);
  });

  it('are all in the docs', () => {
    const page = readFileSync(new URL('../../docs/limits.md', import.meta.url), 'utf8').replace(/ +/g, ' ');
    for (const [name, value] of Object.entries(DEFAULT_LIMITS))
      expect(page).toContain(`| \`${name}\` | ${value.toLocaleString('en-US')}`);
  });
});

describe('a limit that is set', async () => {
  const shared = await smallStore();

  it.each([
    ['tokens', 6, COUNT],
    ['depth', 3, '{ terms { ... on TermConnection { nodes { id } } } }'],
    ['aliases', 2, '{ a: __typename b: __typename }'],
    ['inputDepth', 3, '{ terms(where: { code: { in: ["1"] } }) { totalCount } }'],
    ['inputDepth', 3, WHERE, { where: { code: { in: ['1'] } } }],
    ['inputValues', 4, WHERE, { where: { code: { in: ['1'] } } }],
    ['cost', 2 + 3 * (3 + 5), `{ ${twoPages('first: 3', 'first: 5')} }`],
    ['bodyBytes', JSON.stringify({ query: COUNT }).length, COUNT],
  ])('passes %s of exactly %i', async (name, value, query, variables = undefined) => {
    const ask = async (limit) =>
      post((await start({ limits: { [name]: limit } }, shared)).url, { query, variables });
    expect((await ask(value)).error).toBeUndefined();
    expect((await ask(value - 1)).error.message).toContain(`the limit "${name}" is ${value - 1}`);
  });

  it.each(Object.entries(TRANSPORTS))('stops default pages at the cost, over %s', async (_transport, ask) => {
    const store = await smallStore(Array.from({ length: 20 }, (_, i) => term(String(i))));
    const { url } = await start({ limits: { cost: 1000 } }, store);
    const query = `{ terms { ${nest(5, 'edges { node { person { termsByPerson {', 'nodes { id }', '} } } }')} } }`;
    expect(await ask(url, { query })).toEqual({
      errors: [
        { message: expect.stringContaining('the limit "cost" is'), extensions: { code: 'LIMIT_EXCEEDED' } },
      ],
    });
  });

  it('works out the cost of a cached document anew for its variables', async () => {
    const { url } = await start({ limits: { cost: 50 } });
    const query = 'query ($n: Int) { terms(first: $n) { nodes { id } } }';
    const codes = [];
    for (const n of [10, 60, 10, 70, 10])
      codes.push((await post(url, { query, variables: { n } })).error?.code);
    expect(codes).toEqual([undefined, 'LIMIT_EXCEEDED', undefined, 'LIMIT_EXCEEDED', undefined]);
  });

  it('closes a WebSocket whose message is too large', async () => {
    const socket = await rawWebSocket((await start({ limits: { bodyBytes: 100 } })).url);
    socket.send('x'.repeat(101));
    expect((await once(socket, 'close'))[0]).toBe(1009);
  });

  it('refuses a declared length before any of the body has come', async () => {
    const head = 'POST /graphql HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9000000000\r\n\r\n';
    const socket = await rawSocket((await start()).url, head);
    expect(String((await once(socket, 'data'))[0])).toMatch(/^HTTP\/1.1 413/);
  });

  it.each(['/graphql', '/import'])('ends a body for %s that stops arriving', async (path) => {
    const { url } = await start({ limits: { stallMs: 100 } });
    const head = `POST ${path} HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\nContent-Length: 99\r\n\r\n{`;
    expect(await text(await rawSocket(url, head))).toMatch(/^HTTP\/1.1 408.*stallMs/s);
  });

  it.each(Object.entries(TRANSPORTS))('stops a query over %s at the time limit', async (_transport, ask) => {
    const { url } = await start(
      { limits: { timeMs: 1 } },
      await smallStore(Array.from({ length: 1000 }, (_, i) => term(String(i)))),
    );
    const query =
      '{ terms(first: 1000) { nodes { when { equals { terms(first: 1000) { nodes { id } } } } } } }';
    expect(firstError(await ask(url, { query }))).toEqual({
      code: 'TIMEOUT',
      message: expect.stringContaining('1 ms'),
    });
  });

  it('refuses requests past those in flight, on every transport, but not health or metrics', async () => {
    const { url } = await start({ limits: { requests: 2 } });
    const reads = holdReads();
    const query = '{ terms { nodes { id } } }';
    const held = [TRANSPORTS.POST(url, { query }), TRANSPORTS['graphql-ws'](url, { query })];
    await eventually(() => metric(url, 'requests_in_flight')).toBe(2);
    for (const ask of Object.values(TRANSPORTS))
      expect(firstError(await ask(url, { query })).message).toContain('"requests" is 2');
    expect(await send(`${url}/export`)).toMatchObject({ status: 429, headers: { 'retry-after': '1' } });
    expect((await send(`${url}/health`)).status).toBe(200);
    reads.release();
    for (const result of await Promise.all(held)) expect(result.data.terms.nodes).toHaveLength(1);
    await eventually(() => metric(url, 'requests_in_flight')).toBe(0);
  });

  it('counts waiting writes apart from requests, on every transport', async () => {
    const { url, store } = await start({ limits: { requests: 1, writes: 5 } });
    const posted = (path, type, body) => () =>
      send(url + path, { method: 'POST', headers: { 'content-type': type }, body });
    const person = { '@type': 'Person', name: 'posted' };
    const document = { '@type': 'Value', dictionary: { '@type': 'DictionaryTemplate', data: [] } };
    const routes = [
      posted('/import', 'application/x-ndjson', JSON.stringify(person)),
      posted(
        '/api/woql',
        'application/json',
        JSON.stringify({ query: { '@type': 'InsertDocument', document } }),
      ),
      posted('/graphql', 'application/json', JSON.stringify([{ query: addPerson('batched') }])),
    ];
    const mutations = [TRANSPORTS.POST, TRANSPORTS['graphql-ws']].map(
      (ask, i) => () => ask(url, { query: addPerson(`p${i}`) }),
    );
    let release;
    const released = new Promise((resolve) => (release = resolve));
    onTestFinished(() => release());
    const waiting = [store.graph.write({}, () => released)];
    for (const [i, write] of [...mutations, ...routes].entries()) {
      waiting.push(write());
      await eventually(() => metric(url, 'writes_in_flight')).toBe(i + 1);
    }
    for (const write of mutations) expect(firstError(await write()).message).toContain('"writes" is 5');
    for (const write of routes.slice(0, 2))
      expect(await write()).toMatchObject({ status: 429, headers: { 'retry-after': '1' } });
    for (const ask of Object.values(TRANSPORTS)) {
      await eventually(() => metric(url, 'requests_in_flight')).toBe(0);
      expect((await ask(url, { query: COUNT })).data.terms.totalCount).toBe(1);
    }
    release();
    for (const result of (await Promise.all(waiting)).slice(1, 3)) expect(result.errors).toBeUndefined();
    await eventually(() => metric(url, 'writes_in_flight')).toBe(0);
  });

  it.each(Object.entries(STREAMS))(
    'counts subscriptions over %s apart from requests',
    async (_transport, open) => {
      const { url } = await start({ limits: { subscriptions: 1, requests: 1 } });
      const params = { query: 'subscription { termChanges(afterCommit: 0) { id } }' };
      const first = await open(url, params);
      expect((await next(first)).errors).toBeUndefined();
      expect((await post(url, COUNT)).status).toBe(200);
      expect(firstError(await next(await open(url, params))).message).toContain('"subscriptions" is 1');
      await first.leave();
      await eventually(() => metric(url, 'subscriptions')).toBe(0);
      expect((await next(await open(url, params))).errors).toBeUndefined();
    },
  );

  it('counts WebSockets', async () => {
    const { url } = await start({ limits: { sockets: 1 } });
    const first = await rawWebSocket(url);
    await expect(rawWebSocket(url)).rejects.toThrow('429');
    first.close();
    await eventually(() => metric(url, 'websockets')).toBe(0);
  });
});
