import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { resolve } from 'node:path';
import { buffer, text } from 'node:stream/consumers';
import { cleanUp } from '../../support/stores.js';

const MAIN = resolve(import.meta.dirname, '../../../dist/cli/main.js');

function start(args, env = {}) {
  const inherited = Object.entries(process.env).filter(([name]) => !/^MEANWHILE_(?!ROCKSDB)/.test(name));
  return spawn(process.execPath, [MAIN, ...args], { env: { ...Object.fromEntries(inherited), ...env } });
}

export async function meanwhile(args, { env = {}, input = undefined } = {}) {
  const child = start(args, env);
  child.stdin.end(input);
  const [stdout, stderr, [status]] = await Promise.all([
    buffer(child.stdout),
    text(child.stderr),
    once(child, 'exit'),
  ]);
  return { status, stdout, stderr };
}

/** `meanwhile serve`, in a process of its own. */
export async function startGateway(args, env = {}) {
  const child = start(['serve', '--port=0', ...args], env);
  const exited = once(child, 'exit');
  const kill = () => (child.kill('SIGKILL'), exited);
  cleanUp(kill);
  let log = '';
  child.stdout.resume();
  const url = await new Promise((listening, failed) => {
    child.stderr.on('data', (data) => {
      const [, origin] = /(http:\/\/127\.0\.0\.1:\d+)\//.exec((log += data)) ?? [];
      if (origin) listening(origin);
    });
    exited.then(() => failed(new Error(log)));
  });
  const post = (body, accept, signal?) =>
    fetch(`${url}/graphql`, {
      method: 'POST',
      headers: { 'content-type': 'application/json', accept },
      body: JSON.stringify(body),
      signal,
    });
  const ask = async (query, extensions?) => (await post({ query, extensions }, 'application/json')).json();
  return { url, kill, ask, post, log: () => log };
}
