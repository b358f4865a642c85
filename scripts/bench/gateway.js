// Meanwhile's side: the command line, as a user would run it.
import { join } from 'node:path';
import { freePort } from '../postgres-programs.js';
import { Client } from './client.js';
import { diskMegabytes, measure, start, until } from './processes.js';

export const CLI = join(import.meta.dirname, '../../dist/cli/main.js');

/** Runs a command on a store. Gives its time in seconds and its peak memory in megabytes. */
export const command = (name, store, ...args) =>
  measure(process.execPath, [CLI, name, '--store', store, ...args]);

export async function importStore(store, schema, files) {
  return { ...(await command('import', store, '--schema', schema, ...files)), disk: diskMegabytes(store) };
}

/** Starts a server. `firstAnswer` is the seconds from then until it has answered `request`. */
export async function serveStore(
  store,
  request = { query: '{ __typename }' },
  { env = {}, token = '' } = {},
) {
  const port = await freePort();
  const client = new Client(`http://127.0.0.1:${port}`);
  const began = performance.now();
  const child = start(process.execPath, [CLI, 'serve', '--store', store, '--port', String(port)], {
    env: { ...process.env, ...env },
  });
  let sent;
  await until(child, () => ((sent = performance.now()), client.send(request, token)));
  return {
    child,
    client,
    firstAnswer: (performance.now() - began) / 1000,
    firstLatency: performance.now() - sent,
  };
}
