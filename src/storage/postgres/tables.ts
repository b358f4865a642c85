/**
 * A store's tables.
 *
 *   meanwhile_entries    the keys and their values. Both are bytes, since text cannot hold a NUL
 *   meanwhile_turn       the write lock: one row, which whoever is writing keeps locked
 *   meanwhile_fence      one row: the store's identity, the last holder of the lock, and a count of writes
 */
import { randomUUID } from 'node:crypto';
import { hasCode } from './database.js';
import type { Pool } from './pool.js';

const UNDEFINED_TABLE = '42P01';
/** `IF NOT EXISTS` does not cover a table that another process is making at the same moment. */
const MADE_MEANWHILE = ['23505', '42P07', '42710'];

const TABLES = [
  'meanwhile_entries (key BYTEA PRIMARY KEY, value BYTEA NOT NULL)',
  'meanwhile_turn (id INT PRIMARY KEY)',
  'meanwhile_fence (id INT PRIMARY KEY, store TEXT NOT NULL, holder TEXT NOT NULL, writes BIGINT NOT NULL)',
];

export interface Fence {
  /** The store's identity: a random id, which its replicas share. */
  readonly store: string;
  readonly holder: string;
  readonly writes: string;
}

/** Undefined if the database holds no store. */
export async function readFence(pool: Pool): Promise<Fence | undefined> {
  try {
    return (await pool.query<Fence>('SELECT store, holder, writes FROM meanwhile_fence WHERE id = 1'))
      .rows[0];
  } catch (error) {
    if (hasCode(error, [UNDEFINED_TABLE])) return undefined;
    throw error;
  }
}

/**
 * Safe to interrupt, and to run in several processes at once. The fence's row is written last, and marks the tables
 * as a store.
 */
export async function createTables(pool: Pool): Promise<Fence> {
  for (const table of TABLES) {
    await pool.query(`CREATE TABLE IF NOT EXISTS ${table}`).catch((error: unknown) => {
      if (!hasCode(error, MADE_MEANWHILE)) throw error;
    });
  }
  await pool.query('INSERT INTO meanwhile_turn VALUES (1) ON CONFLICT DO NOTHING');
  await pool.query({
    text: `INSERT INTO meanwhile_fence VALUES (1, $1, '', 0) ON CONFLICT DO NOTHING`,
    values: [randomUUID()],
  });
  return (await readFence(pool))!;
}
