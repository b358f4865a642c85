import type { Pool } from './pool.js';

/**
 * How long one attempt to take the write lock waits. Between attempts, a process checks whether it still needs the
 * lock.
 */
const LOCK_TRY_MS = 500;

/** What differs among the servers that speak PostgreSQL's protocol. */
export interface Dialect {
  /** Whether a lateral join scans many ranges as well as separate statements would. */
  readonly joinsScans: boolean;
  /** Takes the write lock for the transaction that has just begun, or fails with `lockIsBusy`. */
  readonly lock: string;
  readonly lockIsBusy: string;
  /** SQL that ends the lock's transaction, whether or not it got the lock. Use it only if there is no pooler. */
  readonly unlock: string;
  /** SQL that lets the current transaction commit without waiting for the disk. It may be empty. */
  readonly skipSync: string;
  /** SQL that makes the current transaction wait for the disk, whatever the database's default is. It may be empty. */
  readonly requireSync: string;
}

const POSTGRESQL: Dialect = {
  joinsScans: true,
  lock: `SET LOCAL lock_timeout = ${LOCK_TRY_MS}; SELECT id FROM meanwhile_turn WHERE id = 1 FOR UPDATE`,
  lockIsBusy: '55P03',
  unlock: 'ROLLBACK',
  skipSync: 'SET LOCAL synchronous_commit = off',
  // Change only `off`. Every other value waits for the local disk, and some wait for standbys too.
  requireSync: `SELECT set_config('synchronous_commit', 'on', true) WHERE current_setting('synchronous_commit') = 'off'`,
};

/**
 * Older versions have no `SET LOCAL` or `lock_timeout`, and ignore `FOR UPDATE`. So the lock is an uncommitted write,
 * which works in every version.
 */
const COCKROACHDB: Dialect = {
  joinsScans: false,
  lock: `SET statement_timeout = ${LOCK_TRY_MS}; UPSERT INTO meanwhile_turn VALUES (1); SET statement_timeout = 0`,
  lockIsBusy: '57014',
  unlock: 'ROLLBACK; SET statement_timeout = 0',
  skipSync: '',
  requireSync: '',
};

export async function dialectOf(pool: Pool): Promise<Dialect> {
  const { rows } = await pool.query<{ version: string }>('SELECT version() AS version');
  return rows[0].version.includes('CockroachDB') ? COCKROACHDB : POSTGRESQL;
}
