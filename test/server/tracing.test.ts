import { useOpenTelemetry } from '@envelop/opentelemetry';
import {
  BasicTracerProvider,
  InMemorySpanExporter,
  SimpleSpanProcessor,
} from '@opentelemetry/sdk-trace-base';
import { expect, it } from 'vitest';
import { addPerson, COUNT, eventually, metric, next, post, start, STREAMS, TRANSPORTS } from './support.js';

/** `traced` gives each finished span as its parent's name and its own. */
async function tracedServer(options = {}) {
  const exporter = new InMemorySpanExporter();
  const provider = new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] });
  const server = await start({ plugins: [useOpenTelemetry({ resolvers: true }, provider)], ...options });
  function traced() {
    const spans = exporter.getFinishedSpans();
    const names = new Map(spans.map((span) => [span.spanContext().spanId, span.name]));
    return spans.map(({ name, parentSpanId }) => `${names.get(parentSpanId) ?? 'root'} > ${name}`).sort();
  }
  return { ...server, traced };
}

it.each(Object.entries(TRANSPORTS))(
  'a query and a mutation over %s have resolver spans',
  async (_name, ask) => {
    const { url, traced } = await tracedServer();
    const read = await ask(url, { query: 'query Read { terms { nodes { code } } }' });
    expect(read).toEqual({ data: { terms: { nodes: [{ code: '1' }] } } });
    expect((await ask(url, { query: addPerson('b') })).data).toEqual({ upsertPerson: { id: 'Person/b' } });
    await eventually(traced).toEqual([
      'mutation.anonymous > Mutation.upsertPerson',
      'mutation.anonymous > Person.id',
      'query.Read > Query.terms',
      'query.Read > Term.code',
      'query.Read > TermConnection.nodes',
      'root > mutation.anonymous',
      'root > query.Read',
    ]);
  },
);

it("a subscription's events have resolver spans", async () => {
  const { url, store, traced } = await tracedServer();
  const stream = await STREAMS['graphql-ws'](url, { query: 'subscription { personChanges { kind } }' });
  const event = next(stream);
  await eventually(() => metric(url, 'subscriptions')).toBe(1);
  await store.query(addPerson('b'));
  expect((await event).errors).toBeUndefined();
  await eventually(() => traced().join()).toContain('> Subscription.personChanges');
});

it("a resolver's inner query shares the mutation's commit, and later fields keep their own context", async () => {
  const { url, store, traced } = await tracedServer({
    typeDefs: 'extend type Mutation { hire: Person! }',
    resolvers: {
      Mutation: { hire: async (_root, _args, { query }) => (await query(addPerson('b'))).data.upsertPerson },
    },
  });
  const { json } = await post(url, 'mutation { hire { name } upsertPerson(input: { name: "c" }) { name } }');
  expect(json.data).toEqual({ hire: { name: 'b' }, upsertPerson: { name: 'c' } });
  expect(store.graph.head).toBe(2);
  await eventually(traced).toContain('mutation.anonymous > Mutation.hire');
});

it('one context object that a plugin gives to every request is not written to', async () => {
  const contextValue = Object.freeze({});
  const onExecute = ({ executeFn, setExecuteFn }) =>
    setExecuteFn((args) => executeFn({ ...args, contextValue }));
  const { url } = await start({ plugins: [{ onExecute, onSchemaChange() {} }] });
  expect((await post(url, COUNT)).json).toEqual({ data: { terms: { totalCount: 1 } } });
});
