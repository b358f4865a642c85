import { hash } from 'node:crypto';
import { ApolloClient, gql, HttpLink, InMemoryCache } from '@apollo/client';
import { BatchHttpLink } from '@apollo/client/link/batch-http';
import { PersistedQueryLink } from '@apollo/client/link/persisted-queries';
import { relayStylePagination } from '@apollo/client/utilities';
import { expect, it, onTestFinished } from 'vitest';
import { eventually } from '../server/support.js';
import { data } from '../support/api.js';
import { manualFor, rename, serveTasks } from './support.js';

/** The manual's client or, with options, one that differs from it in them. */
async function connect(url, options?) {
  const { client: usual } = await (await manualFor(url))('apollo.ts');
  const client = options ? new ApolloClient({ link: usual.link, cache: usual.cache, ...options }) : usual;
  onTestFinished(() => client.stop());
  const ask = async (text, variables = {}) =>
    (await client.query({ query: gql(text), variables, fetchPolicy: 'network-only' })).data;
  return { client, ask, cached: (text) => client.readQuery({ query: gql(text) }) };
}

/** A `fetch` that keeps what it sends. */
function recorder() {
  const sent = [];
  const record = (url, init) => (
    sent.push(init.body ? JSON.parse(init.body) : init.method),
    fetch(url, init)
  );
  return { sent, fetch: record };
}

const LIST = '{ tasks { nodes { id title } } }';
const titles = ({ tasks }) => tasks.nodes.map(({ title }) => title);

it('updates a list by a mutation, and does not turn it back for the past', async () => {
  const { client, ask, cached } = await connect((await serveTasks()).url);
  await ask(LIST);
  await client.mutate({ mutation: gql(rename('new')) });
  const both =
    '{ now: task(id: "t0") { id title } then: task(id: "t0", asOf: { commit: 1 }) { id documentId title } }';
  await ask(both);
  await ask('{ tasks(asOf: { commit: 1 }) { nodes { id title } } }');
  const { now, then } = cached(both);
  expect([now.title, then.title, then.documentId]).toEqual(['new', 'old 0', 'Task/t0']);
  expect(titles(cached(LIST))).toEqual(['new', 'old 1', 'old 2']);
  const { node } = await ask('query ($id: ID!) { node(id: $id) { id ... on Task { title } } }', {
    id: then.id,
  });
  expect(node).toMatchObject({ id: then.id, title: 'old 0' });
});

it('keeps apart what one document links to at two valid times', async () => {
  const { ask, cached } = await connect((await serveTasks()).url);
  const at = (valid) => `{ team(id: "a", valid: ${valid}) { id tasksByTeam { nodes { id code } } } }`;
  const queries = ['{}', '{ at: "2020-02-01" }', '{ start: "2021-01-01" }'].map(at);
  for (const query of queries) await ask(query);
  const teams = queries.map((query) => cached(query).team);
  expect(teams.map(({ tasksByTeam }) => tasksByTeam.nodes.map(({ code }) => code).join())).toEqual([
    't0,t1,t2',
    't0',
    't1,t2',
  ]);
  const again = 'query ($id: ID!) { node(id: $id) { id ... on Team { tasksByTeam { nodes { id code } } } } }';
  for (const team of teams) expect((await ask(again, { id: team.id })).node).toEqual(team);
});

it('updates what was read under `valid` by a mutation', async () => {
  const { client, ask, cached } = await connect((await serveTasks()).url);
  const query = '{ team(id: "a", valid: { at: "2020-02-01" }) { id tasksByTeam { nodes { id title } } } }';
  await ask(query);
  await client.mutate({ mutation: gql(rename('new')) });
  expect(cached(query).team.tasksByTeam.nodes).toMatchObject([{ id: 'Task/t0', title: 'new' }]);
});

it('shows each row of a history, and follows a subscription that has `previous`', async () => {
  const { url, store } = await serveTasks();
  const { client, ask, cached } = await connect(url);
  await data(store, rename('second'));
  const change = 'id kind previous { id title } document { id title }';
  const history = `{ task(id: "t0") { id history { edges { node { ${change} } } } } }`;
  await Promise.all([ask(history), ask(LIST)]);
  const events = client
    .subscribe({ query: gql(`subscription { taskChanges(afterCommit: 1) { ${change} } }`) })
    .subscribe();
  onTestFinished(() => events.unsubscribe());
  await data(store, rename('third'));
  await eventually(() => titles(cached(LIST))[0]).toBe('third');
  const rows = cached(history).task.history.edges.map(({ node }) => [
    node.previous?.title,
    node.document.title,
  ]);
  expect(rows).toEqual([
    [undefined, 'old 0'],
    ['old 0', 'second'],
  ]);
});

it('pages with its own policy for connections, and refetches', async () => {
  const { url, store } = await serveTasks();
  const cache = new InMemoryCache({ typePolicies: { Query: { fields: { tasks: relayStylePagination() } } } });
  const { client } = await connect(url, { cache });
  const query = gql(
    'query ($after: String) { tasks(first: 2, after: $after) { edges { cursor node { id title } } pageInfo { endCursor hasNextPage } } }',
  );
  const shown = () => client.readQuery({ query }).tasks.edges.map(({ node }) => node.title);
  const { data: first } = await client.query({ query });
  const watched = client.watchQuery({ query });
  await watched.fetchMore({ variables: { after: first.tasks.pageInfo.endCursor } });
  expect(shown()).toEqual(['old 0', 'old 1', 'old 2']);
  await data(store, rename('new'));
  await watched.refetch();
  expect(shown()[0]).toBe('new');
});

it('batches', async () => {
  const { url } = await serveTasks();
  const { sent, fetch } = recorder();
  const { ask } = await connect(url, { link: new BatchHttpLink({ uri: `${url}/graphql`, fetch }) });
  const [list, { teams }] = await Promise.all([ask(LIST), ask('{ teams { totalCount } }')]);
  expect([titles(list).length, teams.totalCount, sent.map(({ length }) => length)]).toEqual([3, 1, [2]]);
});

it.each([false, true])(
  'sends a persisted query in full once, with GET: %s',
  async (useGETForHashedQueries) => {
    const { url } = await serveTasks();
    const { sent, fetch } = recorder();
    const persisted = new PersistedQueryLink({
      sha256: (text) => hash('sha256', text),
      useGETForHashedQueries,
    });
    const { ask } = await connect(url, {
      link: persisted.concat(new HttpLink({ uri: `${url}/graphql`, fetch })),
    });
    expect(await ask(LIST)).toEqual(await ask(LIST));
    expect(sent.map(({ query }) => query !== undefined)).toEqual([false, true, false]);
  },
);

it('gets what is deferred after the rest', async () => {
  const { client } = await connect((await serveTasks()).url);
  const query = gql('{ team(id: "a") { id ... @defer { tasksByTeam { totalCount } } } }');
  const seen = [];
  client.watchQuery({ query }).subscribe(({ data }) => data && seen.push(data.team.tasksByTeam?.totalCount));
  await eventually(() => seen).toEqual([undefined, 3]);
});
