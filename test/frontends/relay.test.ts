import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import relay from 'relay-runtime';
import { expect, it, onTestFinished } from 'vitest';
import { eventually, start } from '../server/support.js';
import { data } from '../support/api.js';
import { tempFolder } from '../support/stores.js';
import { manualFor, rename, serveTasks } from './support.js';

const require = createRequire(import.meta.url);

const DOCUMENTS = [
  'query appListQuery($after: String) { tasks(first: 2, after: $after) @connection(key: "app_tasks") { edges { node { title } } } }',
  'query appPastQuery { task(id: "t0", asOf: { commit: 1 }) { id title ...app_task } }',
  'fragment app_task on Task @refetchable(queryName: "appTaskQuery") { title }',
  'query appValidQuery { once: team(id: "a", valid: { at: "2020-02-01" }) { tasksByTeam { totalCount } } ever: team(id: "a") { tasksByTeam { totalCount } } }',
  'query appHistoryQuery { task(id: "t0") { history(first: 10) @connection(key: "app_history") { edges { node { kind document { title } } } } } }',
  'mutation appMutation { updateTask(id: "t0", patch: { title: "second" }) { title } }',
  'subscription appSubscription { taskChanges(afterCommit: 2) { previous { title } document { title } } }',
];

async function compile(store, documents = DOCUMENTS) {
  const folder = tempFolder();
  mkdirSync(join(folder, 'src'));
  const files = {
    'schema.graphql': await store.sdl(),
    'src/app.js': documents.map((text) => `graphql\`${text}\`;`).join('\n'),
    'persisted.json': '{}',
    'relay.config.json': JSON.stringify({
      ...{ src: 'src', schema: 'schema.graphql', language: 'javascript', eagerEsModules: false },
      persistConfig: { file: 'persisted.json' },
    }),
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  execFileSync(require('relay-compiler'), ['--noWatchman'], { cwd: folder, stdio: 'pipe' });
  const load = (name) => require(join(folder, `src/__generated__/${name}.graphql.js`));
  return { load, manifest: join(folder, 'persisted.json') };
}

it('compiles, and runs from its manifest: paging, a mutation, the past, valid time, history and a subscription', async () => {
  const { store } = await serveTasks();
  const { load, manifest } = await compile(store);
  expect(Object.keys(JSON.parse(readFileSync(manifest, 'utf8')))).toHaveLength(DOCUMENTS.length);
  const { url } = await start({ trustedDocuments: manifest }, store);
  const { environment } = await (await manualFor(url))('relay.ts');
  const fetch = (name, variables = {}) => relay.fetchQuery(environment, load(name), variables).toPromise();
  const cached = (name) => environment.lookup(relay.createOperationDescriptor(load(name), {}).fragment).data;
  const titles = () => cached('appListQuery').tasks.edges.map(({ node }) => node.title);

  const { tasks } = await fetch('appListQuery');
  await fetch('appListQuery', { after: tasks.pageInfo.endCursor });
  await new Promise((onCompleted, onError) =>
    relay.commitMutation(environment, { mutation: load('appMutation'), variables: {}, onCompleted, onError }),
  );
  const { task: past } = await fetch('appPastQuery');
  await fetch('appTaskQuery', { id: past.id });
  expect([cached('appPastQuery').task.title, titles()]).toEqual(['old 0', ['second', 'old 1', 'old 2']]);

  expect(await fetch('appValidQuery')).toEqual({
    once: { tasksByTeam: { totalCount: 1 } },
    ever: { tasksByTeam: { totalCount: 3 } },
  });

  await fetch('appHistoryQuery');
  const { dispose } = relay.requestSubscription(environment, {
    subscription: load('appSubscription'),
    variables: {},
  });
  onTestFinished(dispose);
  await data(store, rename('third'));
  await eventually(() => titles()[0]).toBe('third');
  const rows = cached('appHistoryQuery').task.history.edges.map(({ node }) => [
    node.kind,
    node.document.title,
  ]);
  expect(rows).toEqual([
    ['ADDED', 'old 0'],
    ['UPDATED', 'second'],
  ]);
});

it('fills what is deferred or streamed, in a query, a mutation and a subscription', async () => {
  const { store } = await serveTasks();
  const { load, manifest } = await compile(store, [
    'fragment app_title on Task { title }',
    'query appQuery { task(id: "t0") { ...app_title @defer } tasks { nodes @stream(initialCount: 1) { code } } }',
    'mutation appMutation { updateTask(id: "t0", patch: { title: "second" }) { ...app_title @defer } }',
    'subscription appSubscription { taskChanges(afterCommit: 2) { document { ...app_title @defer } } }',
  ]);
  const { url } = await start({ trustedDocuments: manifest }, store);
  const { environment } = await (await manualFor(url))('relay.ts');
  const { task, tasks } = await relay.fetchQuery(environment, load('appQuery'), {}).toPromise();
  const title = () => environment.lookup(relay.getSelector(load('app_title'), task)).data.title;
  expect([title(), tasks.nodes.length]).toEqual(['old 0', 3]);

  await new Promise((onCompleted, onError) =>
    relay.commitMutation(environment, { mutation: load('appMutation'), variables: {}, onCompleted, onError }),
  );
  expect(title()).toBe('second');

  const subscription = load('appSubscription');
  onTestFinished(relay.requestSubscription(environment, { subscription, variables: {} }).dispose);
  for (const next of ['third', 'fourth']) {
    await data(store, rename(next));
    await eventually(title).toBe(next);
  }
});
