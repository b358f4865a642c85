import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { codegen } from '@graphql-codegen/core';
import * as typescript from '@graphql-codegen/typescript';
import * as operations from '@graphql-codegen/typescript-operations';
import { Client, fetchExchange, subscriptionExchange } from '@urql/core';
import { buildClientSchema, getIntrospectionQuery, parse, printSchema } from 'graphql';
import { serverAudits } from 'graphql-http';
import ts from 'typescript';
import { describe, expect, it, onTestFinished } from 'vitest';
import { SAMPLE_QUERY } from '../../src/example/questions.js';
import { EXAMPLE_SCHEMA } from '../../src/example/schema.js';
import { served, storeWith } from '../support/api.js';
import { hasRealData, realData, tempFolder } from '../support/stores.js';
import { addPerson, bearer, eventually, metric, post, smallStore, start, term, wsClient } from './support.js';

describe('the graphql-http audit', async () => {
  const url = `${await served(await smallStore())}/graphql`;
  it.each(serverAudits({ url }).map(({ name, fn }) => [name, fn]))('%s', async (_name, audit) => {
    const { status, reason } = await audit();
    expect({ status, reason }).toEqual({ status: 'ok' });
  });
});

describe('GraphQL Code Generator', () => {
  /** What the compiler says of the types that are generated from a server's introspection, with some code that uses them. */
  async function diagnostics(documentSchema, query, usage) {
    const { url } = await start({}, await storeWith(documentSchema));
    const schema = buildClientSchema((await post(url, getIntrospectionQuery())).json.data);
    const generate = (plugin, config) =>
      codegen({
        filename: 'types.ts',
        schema: parse(printSchema(schema)),
        documents: [{ document: parse(query) }],
        config: { scalars: { DateTime: 'string' }, ...config },
        plugins: [{ plugin: {} }],
        pluginMap: { plugin },
      });
    const folder = tempFolder();
    const files = {
      'schema.ts': await generate(typescript, {}),
      'operations.ts': `${await generate(operations, {})}\n${usage}`,
    };
    for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
    const options = { strict: true, noEmit: true, lib: ['lib.es5.d.ts'], types: [] };
    const program = ts.createProgram(
      Object.keys(files).map((name) => join(folder, name)),
      options,
    );
    return ts
      .getPreEmitDiagnostics(program)
      .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n'));
  }

  it("makes types that compile from the example's schema", async () => {
    const usage = `
      import type { IncidentWhere } from './schema';
      export const where: IncidentWhere = { when: { intersects: { at: '2025-03-25' } } };
      export const title = ({ incidents }: ActiveInAWindowQuery): string => incidents.nodes[0].title;
      // @ts-expect-error An open incident has no end.
      export const end = ({ incidents }: ActiveInAWindowQuery): string => incidents.nodes[0].resolvedAt;`;
    expect(await diagnostics(EXAMPLE_SCHEMA, SAMPLE_QUERY, usage)).toEqual([]);
  });

  it.skipIf(!hasRealData)('makes types that compile from the congress schema', async () => {
    const schema = JSON.parse(readFileSync(realData('congress/schema.json'), 'utf8'));
    const query = `
      query Terms($where: TermWhere) { terms(where: $where) { nodes { office person { lastName } } } }
      mutation Add($input: TermInput!) { createTerm(input: $input) { id } }
      subscription Follow { termChanges { kind document { when { start } } } }`;
    const usage = `
      export const variables: TermsQueryVariables = { where: { office: { eq: 'sen' } } };
      export const name = ({ terms }: TermsQuery): string => terms.nodes[0].person.lastName;
      // @ts-expect-error There is no such office.
      export const wrong: TermsQueryVariables = { where: { office: { eq: 'king' } } };`;
    expect(await diagnostics(schema, query, usage)).toEqual([]);
  });
});

describe('urql', () => {
  const auth = { token: 't' };
  const client = (url, options = {}) =>
    new Client({
      url: `${url}/graphql`,
      exchanges: [fetchExchange],
      fetchOptions: { headers: bearer('t') },
      ...options,
    });

  it('pages through every document once', async () => {
    const codes = Array.from({ length: 25 }, (_, i) => String(i + 10));
    const { url } = await start({ auth }, await smallStore(codes.map((code) => term(code))));
    const query = `query ($after: String) {
      terms(first: 10, after: $after, orderBy: { code: ASC }) { nodes { code } pageInfo { hasNextPage endCursor } }
    }`;
    const pages = [];
    for (let info = { hasNextPage: true, endCursor: null }; info.hasNextPage;) {
      const { terms } = (await client(url).query(query, { after: info.endCursor })).data;
      pages.push(terms.nodes.map(({ code }) => code));
      info = terms.pageInfo;
    }
    expect(pages).toEqual([codes.slice(0, 10), codes.slice(10, 20), codes.slice(20)]);
  });

  function overWebSocket(url) {
    const sockets = wsClient(url, bearer('t'));
    const forwardSubscription = (request) => ({
      subscribe: (sink) => ({ unsubscribe: sockets.subscribe(request, sink) }),
    });
    return { exchanges: [subscriptionExchange({ forwardSubscription }), fetchExchange] };
  }

  it.each([
    ['SSE', () => ({ fetchSubscriptions: true })],
    ['graphql-ws', overWebSocket],
  ])('subscribes over %s, and sees its own mutations', async (_transport, options) => {
    const { url } = await start({ auth });
    const urql = client(url, options(url));
    const seen = [];
    const { unsubscribe } = urql
      .subscription('subscription { personChanges(afterCommit: 1) { id: documentId } }', {})
      .subscribe(({ data, error }) => seen.push(error ?? data.personChanges.id));
    onTestFinished(() => unsubscribe());
    for (const name of ['b', 'c']) expect((await urql.mutation(addPerson(name), {})).error).toBeUndefined();
    await eventually(() => seen).toEqual(['Person/b', 'Person/c']);
    unsubscribe();
    await eventually(() => metric(url, 'subscriptions', 't')).toBe(0);
  });
});
