import { execFile, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { appendFileSync, chownSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { promisify } from 'node:util';
import pg from 'pg';
import { findBinaries, freePort, owner } from '../../scripts/postgres-programs.js';

export const PASSWORD = 'open-sesame';

const BINARIES = findBinaries();

/** Use `describe.skipIf(!hasPostgres)`. */
export const hasPostgres = BINARIES !== undefined;

export async function sql(url, text, values?) {
  const client = new pg.Client(url);
  client.on('error', () => undefined);
  await client.connect();
  try {
    return (await client.query(text, values)).rows;
  } finally {
    await client.end();
  }
}

/** The URL of a new, empty database on the same server as another. */
export async function createDatabase(url) {
  const name = `store_${randomBytes(6).toString('hex')}`;
  await sql(url, `CREATE DATABASE ${name}`);
  return new URL(`/${name}`, url).href;
}

/** A throwaway server on loopback.  */
export class Cluster {
  private folder = mkdtempSync(join(tmpdir(), 'meanwhile-pg-'));
  private data = join(this.folder, 'data');
  private options = { ...owner(), cwd: this.folder };

  private server;
  private port;

  /** `cleanUp` is given the action that stops and removes it. */
  private constructor(private cleanUp) {
    if (this.options.uid) chownSync(this.folder, this.options.uid, this.options.gid);
    cleanUp(async () => {
      await this.stop('crash');
      rmSync(this.folder, { recursive: true, force: true });
    });
  }

  static async create(cleanUp) {
    const cluster = new Cluster(cleanUp);
    const passwordFile = join(cluster.folder, 'password');
    writeFileSync(passwordFile, PASSWORD);
    const options = ['--username=tester', `--pwfile=${passwordFile}`, '--auth=password', '--no-locale'];
    await cluster.run('initdb', [...options, '--encoding=UTF8']);
    return cluster.start();
  }

  /** A hot standby that streams from this server. */
  async replica() {
    const standby = new Cluster(this.cleanUp);
    await standby.run('pg_basebackup', [
      `--dbname=${this.url()}`,
      '--write-recovery-conf',
      '--checkpoint=fast',
    ]);
    return standby.start();
  }

  /** Ends a standby's recovery, so that it takes writes of its own. */
  promote() {
    return sql(this.url(), 'SELECT pg_promote()');
  }

  /** Starts this server on the address of another, which has stopped, as a failover does. */
  async takeOverFrom(other) {
    await this.stop('clean');
    this.port = other.port;
    // A standby would otherwise stream from itself.
    rmSync(join(this.data, 'standby.signal'), { force: true });
    return this.start();
  }

  /** Starts again with a certificate, and with the given kind of line in pg_hba.conf: `host`, `hostssl` or `hostnossl`. */
  async useTls({ cert, key }, accepts = 'host') {
    await this.stop('clean');
    const files = { 'server.crt': cert, 'server.key': key, 'pg_hba.conf': `${accepts} all all all password` };
    for (const [name, text] of Object.entries(files)) {
      writeFileSync(join(this.data, name), text, { mode: 0o600 });
      if (this.options.uid) chownSync(join(this.data, name), this.options.uid, this.options.gid);
    }
    appendFileSync(join(this.data, 'postgresql.conf'), 'ssl = on\n');
    return this.start();
  }

  url(database = 'postgres') {
    return `postgres://tester:${PASSWORD}@127.0.0.1:${this.port}/${database}`;
  }

  newDatabase() {
    return createDatabase(this.url());
  }

  async start() {
    this.port ??= await freePort();
    const settings = ['listen_addresses=127.0.0.1', 'unix_socket_directories=', `port=${this.port}`];
    // Only the server crashes in these tests, never the machine, and recovery would sync every file it has.
    settings.push('fsync=off');
    const args = ['-D', this.data, ...settings.flatMap((setting) => ['-c', setting])];
    const server = spawn(join(BINARIES, 'postgres'), args, {
      ...this.options,
      stdio: ['ignore', 'ignore', 'pipe'],
    });
    this.server = server;
    let log = '';
    server.stderr.on('data', (text) => (log = (log + text).slice(-4000)));
    while (!/ready to accept (read.only )?connections/.test(log)) {
      if (server.exitCode !== null) throw new Error(`PostgreSQL did not start:\n${log}`);
      await setTimeout(20);
    }
    return this;
  }

  /** A crash writes no checkpoint, so the next start recovers from the log. */
  async stop(how: 'clean' | 'crash') {
    const { server } = this;
    if (!server || server.exitCode !== null || server.signalCode !== null) return;
    server.kill(how === 'crash' ? 'SIGQUIT' : 'SIGINT');
    await once(server, 'exit');
  }

  private run(program, args) {
    const common = [`--pgdata=${this.data}`, '--no-sync'];
    return promisify(execFile)(join(BINARIES, program), [...common, ...args], this.options);
  }
}
