// What the load scripts share: a real `meanwhile serve`, on the bundled example, under a memory cap.
import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { SignJWT } from 'jose';
import { loadExample } from '../dist/example/load.js';
import { openStore } from '../dist/index.js';

const MAIN = join(import.meta.dirname, '../dist/cli/main.js');

/** Runs some work against a server that is removed afterwards. Throws if the server logs an error or exits badly. */
export async function withServer({ heapMb }, work) {
  const folder = mkdtempSync(join(tmpdir(), 'meanwhile-load-'));
  let child;
  try {
    const store = await openStore(folder);
    await loadExample(store.graph);
    await store.close();

    const secret = randomUUID();
    const args = [`--max-old-space-size=${heapMb}`, MAIN, 'serve', '--store', folder, '--port=0'];
    child = spawn(process.execPath, args, { env: { MEANWHILE_JWT_SECRET: secret } });
    const exited = once(child, 'close');
    const log = [];
    await once(
      createInterface(child.stderr).on('line', (line) => log.push(line)),
      'line',
    );
    const token = await new SignJWT({ scope: 'admin', sub: 'load' })
      .setProtectedHeader({ alg: 'HS256' })
      .sign(Buffer.from(secret));
    await work(new Server(JSON.parse(log[0]).url, `Bearer ${token}`));

    child.kill('SIGTERM');
    const [status] = await exited;
    if (status !== 0 || log.some((line) => !line.includes('"level":"info"')))
      throw new Error(`The server exited with ${status}, and logged:\n${log.join('\n')}`);
  } finally {
    child?.kill('SIGKILL');
    rmSync(folder, { recursive: true, force: true });
  }
}

class Server {
  constructor(url, authorization) {
    this.url = url;
    this.socketUrl = `${url.replace('http', 'ws')}/graphql`;
    this.authorization = authorization;
  }

  /** A POST of JSON if there is a body, and otherwise a GET. */
  fetch(path, { body, headers, signal } = {}) {
    return fetch(this.url + path, {
      method: body === undefined ? 'GET' : 'POST',
      headers: { authorization: this.authorization, 'content-type': 'application/json', ...headers },
      body,
      signal,
      duplex: 'half',
    });
  }

  /** Returns how to read one of them by name. */
  async metrics() {
    const text = await (await this.fetch('/metrics')).text();
    return (name) => Number(new RegExp(`^${name} (.+)$`, 'm').exec(text)[1]);
  }
}

export const megabytes = (bytes) => Math.round(bytes / 2 ** 20);
