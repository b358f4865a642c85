import { expect, it } from 'vitest';
import { openStore } from '../../src/index.js';
import { addPerson, COUNT, SCHEMA, start } from '../server/support.js';
import { data } from '../support/api.js';
import { commit, tempFolder } from '../support/stores.js';
import { examplesIn, overStdio } from './support.js';

it('serves a folder for reading, and lets go of it when the client leaves', async () => {
  const folder = tempFolder();
  const made = await openStore(folder);
  await made.import('examples/operations');
  await made.close();

  const { client, tools, call } = await overStdio(['--store', folder], { mode: 'auto' });
  expect(await tools()).toEqual(['describe', 'query']);
  const { text } = await call('describe');
  expect(Buffer.byteLength(text)).toBeLessThan(8000);
  expect(text).toContain('Root field: incidents. Documents: 45.');
  expect(examplesIn(text)).toHaveLength(5);
  for (const query of examplesIn(text)) expect((await call('query', { query })).isError, query).toBe(false);
  expect((await call('query', { query: 'mutation { deleteIncident(id: "INC-3") }' })).text).toContain(
    'may only read',
  );
  const costly =
    '{ readings(first: 10000) { nodes { when { before { readings(first: 10000) { nodes { id } } } } } } }';
  expect((await call('query', { query: costly })).text).toContain('LIMIT_EXCEEDED');
  await client.close();

  const store = await openStore(folder);
  expect(await data(store, '{ incidents { totalCount } }')).toEqual({ incidents: { totalCount: 45 } });
  await store.close();
});

it('acts as the caller whose claims it is given', async () => {
  const folder = tempFolder();
  const made = await openStore(folder);
  const access = { member: { read: { where: { name: { eq: { $claim: 'sub' } } } } } };
  const put = ['a', 'b'].map((name) => ({ '@type': 'Person', name }));
  await commit(made.graph, { schema: [{ ...SCHEMA[0], '@metadata': { access } }], put });
  await made.close();

  const { call } = await overStdio(['--store', folder, '--claims', '{"role": "member", "sub": "b"}']);
  const { json } = await call('query', { query: '{ people { nodes { name } } }' });
  expect(json).toEqual({ data: { people: { nodes: [{ name: 'b' }] } } });
});

it('reaches a server with its token, and writes with --write', async () => {
  const { url, store } = await start({ auth: { token: 'the-static-token' } });
  const env = { MEANWHILE_TOKEN: 'the-static-token' };
  const { call } = await overStdio(['--url', `${url}/mcp`, '--write'], { env });
  expect((await call('describe')).text).toContain('Root field: terms. Documents: 1.');
  expect((await call('mutate', { query: addPerson('b') })).isError).toBe(false);
  expect(await data(store, '{ people { totalCount } }')).toEqual({ people: { totalCount: 2 } });

  const stranger = await overStdio(['--url', url]);
  expect((await stranger.call('query', { query: COUNT })).text).toContain('UNAUTHENTICATED');
});
