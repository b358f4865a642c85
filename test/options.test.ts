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
