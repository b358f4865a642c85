import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { meanwhile as run } from '../graph/support/cli.js';
import { cleanUp, tempFolder } from '../support/stores.js';

const CLI = 'dist/cli/main.js';

async function meanwhile(args, options?) {
  const { stdout, ...rest } = await run(args, options);
  return { stdout: String(stdout), ...rest };
}

const store = join(tempFolder(), 'store');
beforeAll(async () =>
  expect(await meanwhile(['import', '--store', store, 'examples/operations'])).toMatchObject({
    status: 0,
    stdout: '',
  }),
);

test('sdl prints the schema', async () => {
  expect(await meanwhile(['sdl', '--store', store])).toEqual({
    status: 0,
    stdout: readFileSync('schema.graphql', 'utf8'),
    stderr: '',
  });
});

test("query takes variables and standard input, and the process's zone does not matter", async () => {
  const input =
    'query ($day: DateTime) { readings(where: {takenAt: {eq: $day}}, first: 1) { totalCount nodes { takenAt } } }';
  const { stdout } = await meanwhile(['query', '-', '--variables', '{"day": "2025-03-09"}'], {
    input,
    env: { TZ: 'Pacific/Kiritimati', MEANWHILE_STORE: store },
  });
  expect(JSON.parse(stdout)).toEqual({
    data: { readings: { totalCount: 144, nodes: [{ takenAt: '2025-03-09T00:00:00Z' }] } },
  });
});

test('a response with errors is printed, and exits non-zero', async () => {
  const { status, stdout } = await meanwhile([
    'query',
    '--store',
    store,
    '{ shifts(after: "forged") { totalCount } }',
  ]);
  expect([status, JSON.parse(stdout).errors[0].extensions.code]).toEqual([1, 'BAD_CURSOR']);
});

test('a bad file names its line, field and value, and the store stays as it was', async () => {
  const file = join(tempFolder(), 'more.jsonl');
  const shift = { '@type': 'Shift', code: 'new', engineer: 'x', from: '2025-05-01', until: '2025-05-02' };
  writeFileSync(
    file,
    [shift, { ...shift, code: 'bad', until: 'soon' }].map((json) => JSON.stringify(json)).join('\n'),
  );
  expect(await meanwhile(['import', '--store', store, file])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/more.jsonl:2.*"until".*"soon"/),
  });
  expect((await meanwhile(['query', '--store', store, '{ storeInfo { commit } }'])).stdout).toContain(
    '"commit": 1',
  );
});

test('reading a store that is not there makes none', async () => {
  const missing = join(tempFolder(), 'typo');
  expect(await meanwhile(['sdl', '--store', missing])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('[STORE_NOT_FOUND]'),
  });
  expect(existsSync(missing)).toBe(false);
});

test('a port in use is named', async () => {
  const other = createServer().listen(0, '127.0.0.1');
  await once(other, 'listening');
  const { port } = other.address();
  expect(await meanwhile(['serve', '--store', store, '--port', String(port)])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(`Port ${port}`),
  });
  other.close();
});

test('demo serves the example, with its questions in GraphiQL', async () => {
  const child = spawn(process.execPath, [CLI, 'demo', '--port', '0']);
  cleanUp(() => child.kill());
  let said = '';
  while (!/http:\S+graphql/.test(said)) said += (await once(child.stderr, 'data'))[0];
  const [url] = /http:\S+graphql/.exec(said);
  expect(said).toContain('synthetic');
  expect(await (await fetch(url, { headers: { accept: 'text/html' } })).text()).toContain('who was on call');
  expect(await (await fetch(`${url}?query={services{totalCount}}`)).json()).toEqual({
    data: { services: { totalCount: 6 } },
  });
  child.kill('SIGTERM');
  expect(await once(child, 'exit')).toEqual([0, null]);
});
