import { once } from 'node:events';
import { createServer } from 'node:http';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { ruledStore } from '../access/support.js';
import { meanwhile } from '../graph/support/cli.js';
import { served } from '../support/api.js';

const env = { MEANWHILE_TOKEN: 'secret' };
const ROOMS = '{ rooms { totalCount } }';

let url;
beforeAll(async () => {
  url = new URL(await served(await ruledStore(), { auth: { token: 'secret' } })).origin;
});

async function query(args, options = { env }) {
  const { status, stdout, stderr } = await meanwhile(['query', ...args], options);
  return { status, stderr, ...(stdout.length > 0 && JSON.parse(String(stdout))) };
}

test('query --url sends the token, the variables, the message and the role', async () => {
  const create = 'mutation ($name: String!) { createRoom(input: {name: $name, open: true}) { id } }';
  expect(
    await query(['--url', url, create, '--variables', '{"name": "C"}', '--message', 'Add C']),
  ).toMatchObject({
    status: 0,
    data: { createRoom: { id: 'Room/C' } },
  });
  expect(
    (await query(['--url', url, '{ commits(last: 9) { nodes { message } } }'])).data.commits.nodes,
  ).toContainEqual({
    message: 'Add C',
  });
  const asRole = await query(['--url', url, '--role', 'anonymous', '{ bookings { totalCount } }']);
  expect(asRole).toMatchObject({
    status: 1,
    errors: [{ message: expect.stringContaining('Cannot query field') }],
  });
});

test.each([
  [() => ['--url', url, '--claims', '{}'], env, '--claims cannot go with --url'],
  [() => ['--url', url], { MEANWHILE_TOKEN: 'wrong' }, 'the token that is in MEANWHILE_TOKEN'],
  [() => ['--url', url.replace('http', 'https')], env, 'Try http://'],
  [() => [], env, 'Give either --store or --url.'],
])('query says what is wrong: case %#', async (flags, env, message) => {
  expect(await query([...flags(), ROOMS], { env })).toEqual({
    status: 1,
    stderr: expect.stringContaining(message),
  });
});

test('query says when the address is not that of a GraphQL server', async () => {
  const other = createServer((_, response) => response.end('<html></html>')).listen(0, '127.0.0.1');
  await once(other, 'listening');
  onTestFinished(() => void other.close());
  const { stderr } = await query(['--url', `http://127.0.0.1:${other.address().port}`, ROOMS]);
  expect(stderr).toContain('which is not a GraphQL response. Check --url.');
});
