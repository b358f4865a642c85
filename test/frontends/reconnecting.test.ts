import { gql } from '@apollo/client';
import { it, onTestFinished, vi } from 'vitest';
import { eventually, jwt, SECRET, start } from '../server/support.js';
import { data } from '../support/api.js';
import { manualFor, rename, serveTasks } from './support.js';

/** Follows the tasks with the manual's change feed, and with a live query through its Apollo client. */
async function follow(url, getToken?) {
  const load = await manualFor(url, getToken);
  const seen = { changes: [], live: undefined, errors: [], connections: 0 };
  const { socket } = await load('socket.ts');
  socket.on('connected', () => seen.connections++);
  onTestFinished(
    (await load('changes.ts')).followTasks(1, ({ document }) => seen.changes.push(document.title)),
  );
  const { client } = await load('apollo.ts');
  const live = client
    .subscribe({ query: gql('subscription { tasks(throttle: 0) { nodes { id title } } }') })
    .subscribe(({ data, error }) =>
      error ? seen.errors.push(error) : (seen.live = data.tasks.nodes[0].title),
    );
  onTestFinished(() => live.unsubscribe());
  return { seen, socket };
}

it('subscribes again after a restart, and misses nothing', async () => {
  const { url, store, server } = await serveTasks();
  const { seen, socket } = await follow(url);
  await data(store, rename('before'));
  await eventually(() => seen).toMatchObject({ changes: ['before'], live: 'before' });

  const refused = new Promise((resolve) => socket.on('error', resolve));
  await server.close();
  await data(store, rename('while away'));
  await refused;
  await start({ port: Number(new URL(url).port) }, store);
  await data(store, rename('after'));
  const changes = ['before', 'while away', 'after'];
  await eventually(() => seen).toEqual({ changes, live: 'after', errors: [], connections: 2 });
});

it('subscribes again with a new token when its token expires', async () => {
  const { url, store } = await serveTasks({ auth: { jwtSecret: SECRET } });
  const { seen } = await follow(url, () => jwt({ scope: 'read' }));
  await data(store, rename('before'));
  await eventually(() => seen).toMatchObject({ changes: ['before'], live: 'before' });

  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 2 * 3600_000 });
  onTestFinished(() => vi.useRealTimers());
  await data(store, rename('after'));
  await eventually(() => seen).toEqual({
    changes: ['before', 'after'],
    live: 'after',
    errors: [],
    connections: 2,
  });
});
