import { describe, expect, it } from 'vitest';
import { ADA, ruledStore } from '../access/support.js';
import { addPerson, COUNT, jwt, SECRET, send, smallStore, start, term } from '../server/support.js';
import { data, storeWith } from '../support/api.js';
import { examplesIn, overHttp } from './support.js';

const auth = { jwtSecret: SECRET };
const codeOf = ({ isError, json }) => isError && json.errors[0].extensions.code;
const people = async (store) => (await data(store, '{ people { totalCount } }')).people.totalCount;

async function expectExamplesToRun({ call }) {
  const examples = examplesIn((await call('describe')).text);
  expect(examples).not.toEqual([]);
  for (const query of examples) expect((await call('query', { query })).json.errors, query).toBeUndefined();
}

it.each([
  ['legacy', '2025'],
  ['auto', '2026'],
])('a client in %s mode reads and writes', async (mode, year) => {
  const { url, store } = await start();
  const { client, tools, call } = await overHttp(url, { mode });
  expect(client.getNegotiatedProtocolVersion()).toMatch(year);
  expect(await tools()).toEqual(['describe', 'query', 'mutate']);
  const query = 'query ($id: ID!) { term(id: $id) { code } }';
  expect((await call('query', { query, variables: { id: '1' } })).json).toEqual({
    data: { term: { code: '1' } },
  });
  expect((await call('mutate', { query: addPerson('b'), message: 'Hired' })).isError).toBe(false);
  expect((await data(store, '{ commits { nodes { message } } }')).commits.nodes).toContainEqual({
    message: 'Hired',
  });
});

describe('describe', () => {
  it('gives counts, the extent in time, and examples that run', async () => {
    const later = term('2', { start: '2022-05-01', end: '2023-01-01' });
    const agent = await overHttp((await start({}, await smallStore([term('1'), later]))).url);
    const { text } = await agent.call('describe');
    expect(text).toContain(
      'terms. Documents: 2. They start from 2020-01-01T00:00:00Z to 2022-05-01T00:00:00Z.',
    );
    expect(text).toContain('people. Documents: 1. They have no place in time.');
    await expectExamplesToRun(agent);
  });

  it('gives the details of a class or of any type, and suggests a name', async () => {
    const { call } = await overHttp((await start()).url);
    const { text } = await call('describe', { name: 'Term' });
    for (const part of ['input TermWhere', 'type TermAggregate', 'deleteTerm(id: ID!', 'input TermPatch'])
      expect(text).toContain(part);
    expect(text).not.toContain('deletePerson');
    expect((await call('describe', { name: 'TimeSpanInput' })).text).toContain('startOf: ID # ');
    expect((await call('describe', { name: 'Persons' })).json.errors[0].message).toContain('"Person"');
  });

  it('copes with no classes, and with inheritance, open spans and reserved names', async () => {
    const empty = await overHttp((await start({}, await storeWith([]))).url);
    expect((await empty.call('describe')).text).toContain('no classes');
    const optionalDate = { '@type': 'Optional', '@class': 'xsd:date' };
    const schema = [
      {
        '@type': 'Class',
        '@id': 'Event',
        '@metadata': { temporal: { start: 'from', end: 'to' } },
        id: 'xsd:string',
        when: { '@type': 'Set', '@class': 'xsd:boolean' },
        from: optionalDate,
        to: optionalDate,
      },
      { '@type': 'Class', '@id': 'Query', '@inherits': 'Event' },
    ];
    const documents = [
      { '@type': 'Event', id: 'no start', to: '2001-01-01' },
      { '@type': 'Event', id: 'no time' },
      { '@type': 'Query', id: 'no end', from: '2000-01-01' },
    ];
    const agent = await overHttp((await start({}, await storeWith(schema, documents))).url);
    expect((await agent.call('describe')).text).toContain(
      'events. Documents: 3. They start from 2000-01-01T00:00:00Z to 2000-01-01T00:00:00Z.',
    );
    expect((await agent.call('describe', { name: 'Event' })).text).toContain('input EventWhere');
    await expectExamplesToRun(agent);
  });
});

it('query runs no mutation or subscription, even for a caller that may write', async () => {
  const { url, store } = await start();
  const { call } = await overHttp(url);
  for (const args of [
    { query: addPerson('b') },
    { query: `query A ${COUNT} ${addPerson('b').replace('mutation', 'mutation B')}`, operationName: 'B' },
    { query: 'subscription { terms { totalCount } }' },
  ])
    expect(codeOf(await call('query', args))).toBe('BAD_USER_INPUT');
  expect(codeOf(await call('query', { query: '{' }))).toBe('GRAPHQL_PARSE_FAILED');
  expect(codeOf(await call('query', { query: '{ trems }' }))).toBe('GRAPHQL_VALIDATION_FAILED');
  expect(await people(store)).toBe(1);
});

it('a long answer is cut between characters, and says what to do', async () => {
  const store = await smallStore([term('1', { note: '😀'.repeat(20_000) })]);
  const { call } = await overHttp((await start({}, store)).url);
  const read = await call('query', { query: '{ terms { nodes { note } } }' });
  expect(read.text).toMatch(
    /^INCOMPLETE: this answer has 80,0\d\d bytes, and is cut to 32,000\..*"first".*😀$/su,
  );
  expect(Buffer.byteLength(read.text)).toBeLessThanOrEqual(32_000);
  const query = 'mutation { updateTerm(id: "1", patch: { end: "2022-01-01" }) { note } }';
  expect((await call('mutate', { query })).text).toContain('do not send it again');
});

describe('the server', () => {
  it('asks for a token, and offers mutate only to one that may write', async () => {
    const { url, store } = await start({ auth });
    await expect(overHttp(url)).rejects.toThrow();
    const reader = await overHttp(url, { token: await jwt({ scope: 'read' }) });
    expect(await reader.tools()).toEqual(['describe', 'query']);
    await expect(reader.call('mutate', { query: addPerson('b') })).rejects.toThrow('mutate');
    expect((await reader.call('describe', { name: 'Term' })).text).not.toContain('deleteTerm');
    expect(await people(store)).toBe(1);
    expect(await (await overHttp(url, { token: await jwt({ scope: 'write' }) })).tools()).toContain('mutate');
    expect(await (await overHttp((await start({ readOnly: true })).url)).tools()).not.toContain('mutate');
  });

  it("shows a role only what the role's rules allow", async () => {
    const { url } = await start({ auth }, await ruledStore());
    const ada = await overHttp(url, { token: await jwt(ADA) });
    expect(await ada.tools()).toContain('mutate');
    expect((await ada.call('describe')).text).toContain('bookings. Documents: 2.');
    await expectExamplesToRun(ada);
    const reader = await overHttp(url, { token: await jwt({ ...ADA, scope: 'read' }) });
    expect(await reader.tools()).not.toContain('mutate');
  });

  it('applies its limits and its trusted documents', async () => {
    const limited = await overHttp((await start({ limits: { depth: 2 } })).url);
    const deep = { query: '{ terms { nodes { person { name } } } }' };
    expect(codeOf(await limited.call('query', deep))).toBe('LIMIT_EXCEEDED');
    const { url } = await start({ auth, trustedDocuments: { count: COUNT } });
    const { call } = await overHttp(url, { token: await jwt({ scope: 'read' }) });
    expect((await call('query', { query: COUNT })).isError).toBe(false);
    expect([codeOf(await call('query', deep)), codeOf(await call('describe'))]).toEqual([
      'FORBIDDEN',
      'FORBIDDEN',
    ]);
  });

  it('shows each operation to its plugins, and masks what they throw', async () => {
    const seen = [];
    const onParams = ({ params }) => {
      if (params.query !== COUNT) throw new Error('a secret');
      seen.push(params.query);
    };
    const { call } = await overHttp((await start({ plugins: [{ onParams }] })).url);
    expect((await call('query', { query: COUNT })).json).toEqual({ data: { terms: { totalCount: 1 } } });
    expect(seen).toEqual([COUNT]);
    expect((await call('query', { query: '{ __typename }' })).json.errors).toEqual([
      { message: 'Unexpected error.', extensions: { code: 'INTERNAL_SERVER_ERROR' } },
    ]);
  });

  it.each(['[{"jsonrpc": "2.0", "id": 1, "method": "ping"}]', '{', '{}'])(
    'refuses the body %s',
    async (body) => {
      const { url } = await start();
      const headers = { 'content-type': 'application/json', accept: 'application/json, text/event-stream' };
      expect((await send(`${url}/mcp`, { method: 'POST', headers, body })).status).toBe(400);
    },
  );
});
