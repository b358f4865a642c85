import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, chownSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { promisify } from 'node:util';
import pg from 'pg';
import { findBinaries, freePort, owner } from '../../scripts/postgres-programs.js';
import { cleanUp } from './stores.js';

export const PASSWORD = 'open-sesame';

const BINARIES = findBinaries();

/** Use `describe.skipIf(!hasPostgres)`. */
export const hasPostgres = BINARIES !== undefined;

if (!hasPostgres) console.warn('Skipping the tests on PostgreSQL: its server is not installed.');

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

/** A throwaway server on loopback. It is stopped and removed when the test file ends. */
export class Cluster {
  private folder = mkdtempSync(join(tmpdir(), 'meanwhile-pg-'));
  private data = join(this.folder, 'data');
  private options = { ...owner(), cwd: this.folder };
  private databases = 0;
  private server;
  private port;

  private constructor() {
    if (this.options.uid) chownSync(this.folder, this.options.uid, this.options.gid);
    cleanUp(async () => {
      await this.stop('crash');
      rmSync(this.folder, { recursive: true, force: true });
    });
  }

  static async create() {
    const cluster = new Cluster();
    const passwordFile = join(cluster.folder, 'password');
    writeFileSync(passwordFile, PASSWORD);
    const options = ['--username=tester', `--pwfile=${passwordFile}`, '--auth=password', '--no-locale'];
    await cluster.run('initdb', [...options, '--encoding=UTF8']);
    return cluster.start();
  }

  /** A hot standby that streams from this server. */
  async replica() {
    const standby = new Cluster();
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

  /** The URL of a new, empty database. */
  async newDatabase() {
    const name = `store${++this.databases}`;
    await sql(this.url(), `CREATE DATABASE ${name}`);
    return this.url(name);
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

let shared;

/** The URL of a new database, on a server that the test file shares. */
export async function newDatabase() {
  return (await (shared ??= Cluster.create())).newDatabase();
}
