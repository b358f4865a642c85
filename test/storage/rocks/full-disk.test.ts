import { spawn, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { text } from 'node:stream/consumers';
import { describe, expect, test, vi } from 'vitest';
import { cleanUp, tempFolder } from '../../support/stores.js';

const MAIN = resolve(import.meta.dirname, '../../../dist/cli/main.js');
const MOUNT = 'mount -t tmpfs -o size=16m none "$0"';
const FULL = /The disk that holds the store ".*" is full\. Free/;

const canMount = spawnSync('unshare', ['-rm', 'sh', '-c', MOUNT, tempFolder()]).status === 0;
if (!canMount) console.warn('Skipping the tests of a full disk: a small volume cannot be mounted here.');

/** A volume of 16 MB, of which a file takes 12. Only the commands that are run through this object can see it. */
async function smallVolume() {
  const folder = tempFolder();
  const script = `${MOUNT} && head -c 12M /dev/zero > "$0/ballast" && echo ready && exec cat`;
  const holder = spawn('unshare', ['-rm', 'sh', '-c', script, folder]);
  cleanUp(() => holder.kill());
  await once(holder.stdout, 'data');
  const enter = [`--target=${holder.pid}`, '--user', '--mount', '--preserve-credentials'];
  const start = (...args) =>
    spawn('nsenter', [...enter, process.execPath, MAIN, ...args, '--store', join(folder, 'store')]);
  return {
    start,
    async run(...args) {
      const child = start(...args);
      const [stdout, stderr, [status]] = await Promise.all([
        text(child.stdout),
        text(child.stderr),
        once(child, 'exit'),
      ]);
      return { status, stdout, stderr };
    },
    freeSpace: () => rmSync(`/proc/${holder.pid}/root${folder}/ballast`),
  };
}

const longText = () => randomBytes(50_000).toString('hex');

/** The arguments of an import of so many notes, each of 100 kB. */
function importOf(count) {
  const [schema, notes] = ['schema.json', 'notes.jsonl'].map((name) => join(tempFolder(), name));
  writeFileSync(schema, JSON.stringify([{ '@type': 'Class', '@id': 'Note', text: 'xsd:string' }]));
  const lines = Array.from({ length: count }, () => JSON.stringify({ '@type': 'Note', text: longText() }));
  writeFileSync(notes, lines.join('\n'));
  return ['import', '--schema', schema, notes];
}

describe.skipIf(!canMount)('on a full disk', () => {
  test('an import says so in one line, and can be run again when there is room', async () => {
    const volume = await smallVolume();
    const failed = await volume.run(...importOf(60));
    expect(failed).toMatchObject({ status: 1, stderr: expect.stringMatching(FULL) });
    expect(failed.stderr).not.toMatch(/^\s+at /m);
    volume.freeSpace();
    expect(await volume.run(...importOf(2))).toMatchObject({ status: 0 });
    expect((await volume.run('query', '{ notes { totalCount } }')).stdout).toMatch(/"totalCount": ?2\b/);
  });

  test('a server goes on reading and is unhealthy, until space is freed', async () => {
    const volume = await smallVolume();
    await volume.run(...importOf(1));
    const server = volume.start('serve', '--port=0');
    cleanUp(() => server.kill('SIGKILL'));
    let log = '';
    server.stdout.resume();
    server.stderr.on('data', (part) => (log += part));
    const [origin] = await vi.waitUntil(() => /http:\/\/127\.0\.0\.1:\d+/.exec(log), { timeout: 60_000 });
    const ask = async (query, variables?) => {
      const request = { method: 'POST', headers: { 'content-type': 'application/json' } };
      return (
        await fetch(`${origin}/graphql`, { ...request, body: JSON.stringify({ query, variables }) })
      ).json();
    };
    const write = () =>
      ask('mutation ($t: String!) { createNote(input: {text: $t}) { id } }', { t: longText() });
    const count = async () => (await ask('{ notes { totalCount } }')).data.notes.totalCount;
    const health = async () => (await fetch(`${origin}/health`)).status;

    let notes = 1;
    let answer;
    while (!(answer = await write()).errors) notes++;
    expect(answer.errors[0].message).toMatch(FULL);
    expect((await write()).errors[0].message).toMatch(/Free at least \d+ MB/);
    expect([await health(), await count()]).toEqual([503, notes]);

    volume.freeSpace();
    await vi.waitFor(async () => expect(await health()).toBe(200), { timeout: 30_000, interval: 200 });
    expect((await write()).errors).toBeUndefined();
    expect(await count()).toBe(notes + 1);
    server.kill('SIGKILL');
    await once(server, 'exit');
    expect(await volume.run('verify')).toMatchObject({ status: 0 });
    expect((await volume.run('query', '{ notes { totalCount } }')).stdout).toContain(String(notes + 1));
  });
});
