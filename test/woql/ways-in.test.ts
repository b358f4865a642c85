import { SignJWT } from 'jose';
import TerminusClient from 'terminusdb';
import { beforeAll, describe, expect, it } from 'vitest';
import { Store } from '../../src/store.js';
import { data, failure, served } from '../support/api.js';
import { hasRealData } from '../support/stores.js';
import { ANN, BOB, congress, CY, DI, json, people, readLines, sorted, string, v, W } from './support.js';

describe.skipIf(!hasRealData)('the official client, on the congress data', () => {
  let url, store, terms, committees;
  const client = () =>
    new TerminusClient.WOQLClient(url, { organization: 'admin', db: 'congress', user: 'ada' });
  const column = async (query, name) =>
    (await client().query(query)).bindings.map((binding) => binding[name]);

  beforeAll(async () => {
    store = new Store(await congress());
    url = await served(store);
    terms = readLines('congress/Term.csv')
      .slice(1)
      .map((line) => {
        const [code, person, office, party, state, , start, end] = line.split(',');
        return { id: `Term/${code}`, person: `Person/${person}`, office, party, state, start, end };
      });
    committees = readLines('congress/committees.jsonl').map((line) => JSON.parse(line));
  });

  it("gets TerminusDB's envelope", async () => {
    const query = W.and(
      W.triple('v:t', 'code', string('W000178-1')),
      W.triple('v:t', 'start', 'v:s'),
      W.opt(W.triple('v:t', 'state', 'v:x')),
    );
    expect(await client().query(query)).toEqual({
      '@type': 'api:WoqlResponse',
      'api:status': 'api:success',
      'api:variable_names': ['t', 's', 'x'],
      bindings: [{ t: 'Term/W000178-1', s: { '@type': 'xsd:date', '@value': '1789-04-30' }, x: null }],
      inserts: 0,
      deletes: 0,
      transaction_retry_count: 0,
    });
  });

  it('slices, groups and relates terms', async () => {
    const sliced = await column(W.triple_slice('v:t', 'start', 'v:s', '2001-01-03', '2003-01-07'), 't');
    expect(sliced.sort()).toEqual(
      terms
        .filter(({ start }) => start >= '2001-01-03' && start < '2003-01-07')
        .map(({ id }) => id)
        .sort(),
    );

    const senators = W.group_by(
      'v:state',
      'v:t',
      'v:all',
      W.and(W.triple('v:t', 'office', 'sen'), W.triple('v:t', 'state', 'v:state')),
    );
    const { bindings } = await client().query(W.and(senators, W.length('v:all', 'v:n')));
    expect(bindings).toHaveLength(50);
    for (const { state, n } of bindings) {
      expect(n['@value']).toBe(
        terms.filter((term) => term.office === 'sen' && term.state === state['@value']).length,
      );
    }

    const spans = [W.triple('v:t', 'start', 'v:s'), W.triple('v:t', 'end', 'v:e')];
    const during = await column(
      W.and(...spans, W.interval_relation('during', 'v:s', 'v:e', '1960-01-01', '1975-01-01')),
      't',
    );
    const expected = terms
      .filter(({ start, end }) => start > '1960-01-01' && end < '1975-01-01')
      .map(({ id }) => id)
      .sort();
    expect([during.length > 5, during.sort()]).toEqual([true, expected]);
    const indexed = {
      '@type': 'TemporalRelation',
      left: v('t'),
      relation: string('during'),
      right: string('1960-01-01/1975-01-01'),
    };
    expect((await column(W.and(W.isa('v:t', 'Term'), indexed), 't')).sort()).toEqual(expected);
  });

  it('answers a cyclic join and a path', async () => {
    const both = W.and(
      W.triple('v:sub', 'parent', 'v:top'),
      W.triple('v:sub', 'members', 'v:p'),
      W.triple('v:top', 'members', 'v:p'),
    );
    const byId = new Map(committees.map((committee) => [`Committee/${committee.code}`, committee]));
    const seats = committees.flatMap(({ parent, members = [] }) =>
      members.filter((id) => byId.get(parent)?.members?.includes(id)),
    );
    expect(await column(W.count('v:n', both), 'n')).toEqual([
      { '@type': 'xsd:decimal', '@value': seats.length },
    ]);

    const [person] = seats;
    const reached = committees
      .filter(({ members }) => members?.includes(person))
      .flatMap(({ code, parent }) => [`Committee/${code}`, parent ?? []].flat());
    expect((await column(W.path(person, '<members,parent*', 'v:c'), 'c')).sort()).toEqual(
      [...new Set(reached)].sort(),
    );
  });

  it('writes from a file that it sends, and reads an earlier commit', async () => {
    const person = W.doc({ '@type': 'Person', code: 'v:code', firstName: 'Zoë', lastName: 'v:last' });
    const query = W.and(
      W.get(W.as('code', 'v:code').as('last', 'v:last')).post('/anywhere/new.csv'),
      W.insert_document(person),
    );
    const resources = [{ filename: 'new.csv', data: 'code,last\n007,Ågren\nX2,"Ng, Jr."\n' }];
    expect(await client().query(query, 'Add two', false, '', false, resources)).toMatchObject({
      inserts: 8,
      deletes: 0,
    });
    const { commits } = await data(store, '{ commits { nodes { number author message } } }');
    expect(commits.nodes).toContainEqual({ number: 2, author: 'ada', message: 'Add two' });

    const name = W.triple('Person/007', 'lastName', 'v:n');
    expect(await column(name, 'n')).toEqual([string('Ågren')]);
    const past = client();
    past.ref('1');
    expect((await past.query(name)).bindings).toEqual([]);
  });

  it('gets a 400 for a bad query or a runaway one, and the server goes on', async () => {
    await expect(client().query(W.isa('v:t', 'Terms'))).rejects.toMatchObject({
      status: 400,
      data: {
        'api:status': 'api:failure',
        'api:error': { 'api:code': 'BAD_USER_INPUT' },
        'api:message': expect.stringContaining('"Term"'),
      },
    });
    await expect(client().query(W.and(W.isa('v:a', 'Term'), W.isa('v:b', 'Term')))).rejects.toMatchObject({
      status: 400,
      data: { 'api:error': { 'api:code': 'LIMIT_EXCEEDED' } },
    });
    expect(await column(W.triple('Term/W000178-1', 'office', 'v:o'), 'o')).toEqual(['@schema:Office/prez']);
  });
});

describe('the route', () => {
  let url;
  const post = async (body, { path = 'admin/db', headers = {} } = {}) => {
    const response = await fetch(new URL(`/api/woql/${path}`, url), { method: 'POST', body, headers });
    return { status: response.status, ...(await response.json()) };
  };
  const body = (query, rest = {}) => JSON.stringify({ query: json(query), ...rest });
  beforeAll(async () => void (url = await served(new Store(await people()))));

  it('keeps numbers exact', async () => {
    const text = body(W.eval(W.plus(123, 1), 'v:x')).replace('123', '12345678901234567890123');
    expect((await post(text)).bindings[0].x['@value']).toBe('12345678901234567890124');
  });

  it('lets a reader read but not write, and stops a query at the deadline', async () => {
    const secret = 'a secret that is long enough for HS256 to take';
    const guarded = await served(new Store(await people()), {
      auth: { jwtSecret: secret },
      limits: { timeMs: 2000 },
    });
    const clientWith = async (scope) => {
      const token = new SignJWT({ scope })
        .setProtectedHeader({ alg: 'HS256' })
        .setSubject('ada')
        .setExpirationTime('1h');
      const jwt = await token.sign(Buffer.from(secret));
      return new TerminusClient.WOQLClient(guarded, { organization: 'admin', db: 'db', jwt });
    };
    const [reader, writer] = [await clientWith('read'), await clientWith('read write')];
    await expect(reader.query(W.delete_document(DI))).rejects.toMatchObject({ status: 403 });
    const endless = W.count(
      'v:n',
      W.and(...[...'abcdefghi'].map((name) => W.triple(`v:s${name}`, `v:p${name}`, `v:o${name}`))),
    );
    await expect(reader.query(endless)).rejects.toMatchObject({
      status: 400,
      data: { 'api:error': { 'api:code': 'TIMEOUT' } },
    });
    expect((await reader.query(W.isa(DI, 'Person'))).bindings).toEqual([{}]);
    expect(await writer.query(W.delete_document(DI))).toMatchObject({ deletes: 3 });
  });

  it('gives a body that is too large, or that stalls, the status that it has on every route', async () => {
    const refusal = (status, code, limit) => ({
      status,
      'api:error': { 'api:code': code, 'api:message': expect.stringContaining(limit) },
    });
    expect(await post(' '.repeat(2 ** 21 + 1))).toMatchObject(refusal(413, 'LIMIT_EXCEEDED', 'bodyBytes'));

    const strict = await served(new Store(await people()), { limits: { importBytes: 10, stallMs: 200 } });
    const send = async (init) => {
      const response = await fetch(new URL('/api/woql/admin/db', strict), { method: 'POST', ...init });
      return { status: response.status, ...(await response.json()) };
    };
    const form = new FormData();
    form.set('payload', body(W.true()));
    expect(await send({ body: form })).toMatchObject(refusal(413, 'LIMIT_EXCEEDED', 'importBytes'));
    const stalled = new ReadableStream({ start: (stream) => stream.enqueue(Buffer.from('{')) });
    expect(await send({ body: stalled, duplex: 'half' })).toMatchObject(refusal(408, 'TIMEOUT', 'stallMs'));
  });

  it('refuses what is not a request', async () => {
    for (const [response, message] of [
      [await post('{'), 'not JSON'],
      [await post(body(W.true(), { commit_info: { message: 1 } })), 'commit_info.message'],
      [await post(body(W.true()), { path: 'admin/db/local/branch/dev' }), 'is not this store'],
      [await post('x', { headers: { 'content-type': 'multipart/form-data; boundary=b' } }), 'multipart'],
    ]) {
      expect(response).toMatchObject({
        status: 400,
        'api:error': { 'api:message': expect.stringContaining(message) },
      });
    }
  });
});

describe('the GraphQL fields', () => {
  let store;
  beforeAll(async () => void (store = new Store(await people())));
  const age = json(W.triple(DI, 'age', 'v:a'));
  const READ = 'query ($q: JSON!, $asOf: AsOf) { woql(query: $q, asOf: $asOf) { variables bindings } }';

  /** Follows the cursors two at a time. */
  async function pages(field, selection) {
    const nodes = [];
    for (let after = null, more = true; more;) {
      const query = `query ($after: String) { page: ${field}, first: 2, after: $after) { nodes { ${selection} } totalCount pageInfo { endCursor hasNextPage hasPreviousPage } } }`;
      const { page } = await data(store, query, { after });
      expect(page.pageInfo.hasPreviousPage).toBe(after !== null);
      nodes.push(...page.nodes);
      [after, more] = [page.pageInfo.endCursor, page.pageInfo.hasNextPage];
      if (!more) expect(page.totalCount).toBe(nodes.length);
    }
    return nodes;
  }

  it('path gives documents, nearest first', async () => {
    expect(await pages(`path(from: "${BOB}", pattern: "knows+ | age"`, 'id ... on Person { age }')).toEqual([
      { id: CY, age: 10 },
      { id: ANN, age: 70 },
      { id: BOB, age: 40 },
    ]);
    expect((await failure(store, '{ path(from: "x", pattern: "parnt+") { totalCount } }')).message).toContain(
      'Did you mean "parent"?',
    );
  });

  it('quads gives triples', async () => {
    const nodes = await pages(
      `quads(filter: "; :parent | <${CY}>;; {literal}"`,
      'subject predicate object { node value }',
    );
    expect(
      sorted(
        nodes.map(({ subject, predicate, object }) => [subject, predicate, object.node ?? object.value]),
      ),
    ).toEqual([
      [BOB, 'parent', ANN],
      [CY, 'age', '10'],
      [CY, 'name', 'Cy'],
      [CY, 'parent', BOB],
    ]);
    expect((await failure(store, '{ quads(filter: "a a") { totalCount } }')).message).toContain(
      'At position 3',
    );
  });

  it('woql reads as a query, and writes only as a mutation', async () => {
    const update = json(W.update_triple(DI, 'age', 41));
    expect(await failure(store, READ, { q: update })).toMatchObject({
      code: 'BAD_USER_INPUT',
      message: expect.stringContaining('mutation'),
    });
    const both =
      'mutation ($a: JSON!, $b: JSON!) { a: woql(query: $a) { inserts deletes } b: woql(query: $b) { bindings } }';
    await failure(store, both, { a: update, b: {} });
    expect(store.graph.head).toBe(1);

    const now = [{ a: { '@type': 'xsd:int', '@value': 41 } }];
    expect(await data(store, both, { a: update, b: age })).toEqual({
      a: { inserts: 1, deletes: 1 },
      b: { bindings: now },
    });
    expect((await data(store, READ, { q: JSON.stringify(age) })).woql).toEqual({
      variables: ['a'],
      bindings: now,
    });
    expect((await data(store, READ, { q: age, asOf: { commit: 1 } })).woql.bindings[0].a['@value']).toBe(40);
  });

  it('woql takes files, and explains itself', async () => {
    const q = json(
      W.and(W.get(W.as('n', 'v:n')).post('a.csv'), W.triple('v:p', 'name', 'v:n'), W.less('v:n', 'C')),
    );
    const { data: found, extensions } = await store.query(
      'query ($q: JSON!, $f: JSON) { woql(query: $q, files: $f) { bindings } }',
      {
        variables: { q, f: { 'a.csv': 'n\nAnn\nCy\n' } },
        extensions: { explain: true },
      },
    );
    expect(found.woql.bindings).toEqual([{ n: string('Ann'), p: ANN }]);
    expect(extensions.explain.plans.woql).toContain('triple_slice(?p, @schema:name, ?n < "C")');
  });
});
