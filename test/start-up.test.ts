import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { tempFolder } from './support/stores.js';

const PROGRAM = `
  import { Session } from 'node:inspector';
  import { openStore } from './dist/index.js';
  const store = await openStore(process.argv[1]);
  await store.query('{ storeInfo { commit } }');
  await store.close();
  const session = new Session();
  session.connect();
  session.on('Debugger.scriptParsed', ({ params }) => console.log(params.url));
  session.post('Debugger.enable');`;

it('loads nothing of servers, files or WOQL for a program that only queries', async () => {
  const args = ['--input-type=module', '-e', PROGRAM, tempFolder()];
  const loaded = (await promisify(execFile)(process.execPath, args)).stdout.split('\n');
  expect(loaded).toContainEqual(expect.stringContaining('/@pothos/core/'));
  const needless =
    /\/(jose|prom-client|ws|graphql-ws|pino|@fastify|@graphql-tools|graphql-yoga|n3|formats|woql\/clauses)\//;
  expect(loaded.filter((url) => needless.test(url))).toEqual([]);
});
