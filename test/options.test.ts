import { expect, it } from 'vitest';
import { openStore } from '../src/index.js';
import { COUNT, smallStore } from './server/support.js';
import { tempFolder } from './support/stores.js';

const store = await smallStore();

it.each([
  ['create', () => openStore(tempFolder(), { creat: false })],
  ['variables', () => store.query(COUNT, { variable: {} })],
  ['signal', () => store.subscribe('subscription { commitAdded { number } }', { singal: undefined })],
  ['asOf', () => store.woql({ '@type': 'True' }, { asof: { commit: 0 } })],
  ['className', () => store.export({ format: 'jsonl', classname: 'Term' }).next()],
  ['commit', () => store.export({ format: 'jsonl', asOf: { comit: 1 } }).next()],
  ['predicate', () => store.tripleSlice({ predicat: 'name' }).next()],
  ['language', () => store.tripleSlice({ low: { value: 'a', langauge: 'en' } }).next()],
  ['federation', () => store.sdl({ federated: true })],
  ['readOnly', () => store.handler({ readonly: true })],
  ['allowedOrigins', () => store.serve({ port: 0, allowOrigins: [] })],
])('suggests "%s" for a misspelt option', async (name, call) => {
  await expect(async () => call()).rejects.toMatchObject({
    code: 'BAD_USER_INPUT',
    message: expect.stringContaining(`Did you mean "${name}"?`),
  });
});

it('refuses an option in the wrong place, or of the wrong kind', () => {
  expect(() => store.handler({ token: 'x' })).toThrow(/no option "token".*auth/);
  expect(() => store.handler({ allowAnonymous: 'false' })).toThrow('must be true or false');
  expect(() => store.handler({ ids: 'versioned' })).toThrow('no option "ids"');
});

it.each([
  ['A source of import() must be a path', () => store.import(null)],
  ['"sync" of import() must be true or false', () => store.import([], { sync: 'false' })],
  ['"ignore" of import() must be a list of strings', () => store.import([], { ignore: 'note' })],
  ['"create" of openStore() must be true or false', () => openStore(tempFolder(), { create: 'false' })],
  ['"claims" must be an object', () => store.query(COUNT, { claims: 'a secret' })],
  ['"jwtSecret" of "auth" must be a string', () => store.handler({ auth: { jwtSecret: ['a secret'] } })],
  ['options of "auth" must be an object', () => store.handler({ auth: 'a secret' })],
  ['"token" is empty', () => store.handler({ auth: { token: null } })],
])('says that %s, and does not show the value', async (message, call) => {
  const error = await (async () => call())().catch((error) => error);
  expect(error).toMatchObject({ code: 'BAD_USER_INPUT', message: expect.stringContaining(message) });
  expect(error.message).not.toContain('a secret');
});

it.each([
  ['"variables" of query() must be an object', () => store.query(COUNT, { variables: '{"first": 1}' })],
  ['must be an AbortSignal', () => store.query(COUNT, { signal: new AbortController() })],
  ['"port" of serve() must be a port number', () => store.serve({ port: 'http' })],
  ['the methods debug, info, warn and error', () => store.handler({ logger: { error() {} } })],
  ['an object of strings or bytes', () => store.woql({ '@type': 'True' }, { files: { 'a.csv': 5 } })],
  ['must be an object. Parse JSON text first', () => store.woql('{"@type": "True"}')],
  ['needs a folder', () => openStore(undefined)],
])('refuses an argument with: %s', async (message, call) => {
  await expect(async () => call()).rejects.toMatchObject({
    code: 'BAD_USER_INPUT',
    message: expect.stringContaining(message),
  });
});

it('takes null for an option as leaving it out', async () => {
  await store.handler({ limits: null, logger: null }).close();
  const insert = { '@type': 'InsertDocument', document: { '@type': 'Person', name: 'b' } };
  expect(await store.woql(insert, { asOf: null })).toMatchObject({ inserts: 2 });
});
