import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { vi } from 'vitest';
import { freePort, owner } from '../../scripts/postgres-programs.js';
import { sql } from './postgres.js';
import { cleanUp, tempFolder } from './stores.js';

const PROGRAM = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin']
  .map((folder) => join(folder, 'pgbouncer'))
  .find((path) => existsSync(path));

/** Use `describe.skipIf(!hasPgBouncer)`. */
export const hasPgBouncer = PROGRAM !== undefined;

if (!hasPgBouncer) console.warn('Skipping the tests behind PgBouncer: it is not installed.');

/** Starts a pooler on loopback in front of a database, and returns the URL of that database through it. */
export async function startPgBouncer(databaseUrl, { mode, size }) {
  const [folder, url, port] = [tempFolder(), new URL(databaseUrl), await freePort()];
  chmodSync(folder, 0o755);
  writeFileSync(join(folder, 'users'), `"${url.username}" "${url.password}"\n`);
  writeFileSync(
    join(folder, 'pgbouncer.ini'),
    `[databases]
* = host=${url.hostname} port=${url.port}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = ${port}
unix_socket_dir =
auth_type = plain
auth_file = users
pool_mode = ${mode}
default_pool_size = ${size}
`,
  );
  const pooler = spawn(PROGRAM, ['pgbouncer.ini'], { ...owner(), cwd: folder, stdio: 'ignore' });
  const exited = once(pooler, 'exit');
  cleanUp(() => (pooler.kill('SIGKILL'), exited));
  url.port = String(port);
  await vi.waitFor(() => sql(url.href, 'SELECT 1'), { timeout: 30_000 });
  return url.href;
}
