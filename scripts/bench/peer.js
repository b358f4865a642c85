// The peer's side: a tuned PostgreSQL server, and PostGraphile on it.
import { execFileSync } from 'node:child_process';
import { chownSync, existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import pg from 'pg';
import { findBinaries, freePort, owner } from '../postgres-programs.js';
import { Client } from './client.js';
import { start, until } from './processes.js';

const SETTINGS = {
  listen_addresses: '',
  shared_buffers: '2GB',
  effective_cache_size: '8GB',
  work_mem: '64MB',
  maintenance_work_mem: '1GB',
  max_wal_size: '8GB',
  random_page_cost: 1.1,
  jit: 'off',
};

/** An open end is stored as a far date, so that plain comparisons and the B-trees serve it. */
export const FAR_FUTURE = '9999-01-01T00:00:00Z';

const TABLES = `
  CREATE TABLE sensors (id text PRIMARY KEY, name text NOT NULL);
  CREATE TABLE events (
    id int NOT NULL, sensor_id text NOT NULL, start_at timestamptz NOT NULL, end_at timestamptz, value int NOT NULL,
    period tstzrange NOT NULL GENERATED ALWAYS AS (tstzrange(start_at, end_at)) STORED
  );
  -- Without the OFFSET, the planner walks the index by start from its beginning, which is far slower than GiST.
  CREATE FUNCTION events_intersecting(e events) RETURNS SETOF events LANGUAGE sql STABLE AS
    'SELECT * FROM (SELECT * FROM events o WHERE o.period && e.period OFFSET 0) found ORDER BY start_at, end_at, id';`;

const INDEXES = `
  ALTER TABLE events ADD PRIMARY KEY (id), ADD FOREIGN KEY (sensor_id) REFERENCES sensors;
  CREATE INDEX ON events (start_at, end_at, id);
  CREATE INDEX ON events (end_at, start_at, id);
  CREATE INDEX ON events (sensor_id, start_at, end_at, id);
  CREATE INDEX ON events USING gist (period);`;

/** Starts the cluster in a folder, which it makes if there is none. */
export async function startPostgres(folder) {
  const binaries = findBinaries();
  if (!binaries) throw new Error('The peer needs PostgreSQL. Install its server, or pass --no-peer.');
  const options = { ...owner(), cwd: folder };
  if (!existsSync(join(folder, 'data'))) {
    mkdirSync(folder, { recursive: true });
    if (options.uid) chownSync(folder, options.uid, options.gid);
    execFileSync(
      join(binaries, 'initdb'),
      ['--pgdata=data', '--username=bench', '--auth=trust', '--no-locale', '--no-sync'],
      options,
    );
  }
  const settings = Object.entries({ ...SETTINGS, unix_socket_directories: folder }).flatMap(
    ([name, value]) => ['-c', `${name}=${value}`],
  );
  const child = start(join(binaries, 'postgres'), ['-D', 'data', ...settings], options);
  const urlOf = (database) => `postgres://bench@localhost/${database}?host=${encodeURIComponent(folder)}`;
  const url = urlOf('postgres');
  // Stopping the server may end a connection that is still closing.
  const pool = new pg.Pool({ connectionString: url }).on('error', () => undefined);
  const { rows } = await until(child, () => pool.query('SHOW server_version'));
  return { child, url, urlOf, pool, version: rows[0].server_version.split(' ')[0] };
}

/** Does now what the server would otherwise do in the middle of a measurement. */
export async function vacuum(url) {
  const client = new pg.Client(url);
  await client.connect();
  await client.query('VACUUM ANALYZE');
  await client.query('CHECKPOINT');
  await client.end();
}

/** Times `COPY` and the indexes. Vacuuming and analysing are free. */
export async function loadTables({ pool, url }, { files }) {
  const copy = (table, file) =>
    pool.query(`COPY ${table} FROM ${pg.escapeLiteral(file)} (FORMAT csv, HEADER)`);
  await pool.query(TABLES);
  const began = performance.now();
  await copy('sensors', files.sensors);
  await copy('events', files.events);
  await pool.query(INDEXES);
  const seconds = (performance.now() - began) / 1000;
  await pool.query('UPDATE events SET end_at = $1 WHERE end_at IS NULL', [FAR_FUTURE]);
  await vacuum(url);
  const { rows } = await pool.query(
    "SELECT pg_total_relation_size('events') + pg_total_relation_size('sensors') AS bytes",
  );
  return { seconds, disk: Number(rows[0].bytes) / 2 ** 20 };
}

export async function startPostGraphile({ url }) {
  const port = await freePort();
  const env = { ...process.env, NODE_ENV: 'production', GRAPHILE_ENV: 'production' };
  const child = start(process.execPath, [join(import.meta.dirname, 'postgraphile.js'), url, String(port)], {
    env,
  });
  const client = new Client(`http://127.0.0.1:${port}`);
  await until(child, () => client.send({ query: '{ __typename }' }));
  return { child, client };
}
