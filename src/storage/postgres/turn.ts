import { randomUUID } from 'node:crypto';
import type pg from 'pg';
import { MeanwhileError } from '../../errors.js';
import type { Batch } from '../port.js';
import { type Database, withConnection } from './database.js';
import { writeEntries } from './entries.js';

/** The server ends the transaction, and so frees the locks, of a process that has frozen or been cut off. */
const begin = (leaseMs: number): string =>
  `BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL idle_in_transaction_session_timeout = ${leaseMs}`;

function lost(): MeanwhileError {
  const message = 'This process lost its turn to write, so the commit was not made. Try again.';
  return new MeanwhileError('STORAGE_ERROR', message);
}

/**
 * One process's turn to write.
 *
 * The lock is a row lock, held by an open transaction on a connection of its own, so it is freed when its holder
 * dies. A holder may not know yet that it has lost the lock, so each one also puts its name on the fence, and
 * every write checks the fence in its own transaction.
 */
export class Turn {
  private failed = false;
  private readonly heartbeat: NodeJS.Timeout;
  private readonly fail = (): void => void (this.failed = true);

  private constructor(
    private readonly database: Database,
    private readonly leaseMs: number,
    private readonly lock: pg.PoolClient,
    private readonly holder: string,
    /** How many writes the store has had. If its own count differs, a failover has dropped some of them. */
    private writes: bigint,
  ) {
    lock.on('error', this.fail);
    this.heartbeat = setInterval(() => void lock.query('SELECT 1').catch(this.fail), leaseMs / 4);
  }

  /** Waits for as long as others hold the lock. */
  static take(database: Database, leaseMs: number, patienceMs: number): Promise<Turn> {
    return database.attempt(patienceMs, async (pool) => {
      const lock = await pool.connect();
      try {
        await lock.query(`${begin(leaseMs)}; SELECT id FROM meanwhile_turn WHERE id = 1 FOR UPDATE`);
        const holder = randomUUID();
        // This waits for a write that the last holder has under way. It need not reach the disk before ours do.
        const results = (await pool.query(
          `${begin(leaseMs)}; SET LOCAL synchronous_commit = off; ` +
            `UPDATE meanwhile_fence SET holder = '${holder}' WHERE id = 1 RETURNING writes; COMMIT`,
        )) as unknown as pg.QueryResult<{ writes: string }>[];
        return new Turn(database, leaseMs, lock, holder, BigInt(results.at(-2)!.rows[0].writes));
      } catch (error) {
        lock.release(true);
        throw error;
      }
    });
  }

  /** One write at a time. */
  async write(batch: Batch): Promise<void> {
    if (this.failed) throw lost();
    await this.database.attempt(0, (pool) =>
      withConnection(pool, async (client) => {
        await client.query(begin(this.leaseMs));
        const { rowCount } = await client.query(
          'UPDATE meanwhile_fence SET writes = writes + 1 WHERE id = 1 AND holder = $1 AND writes = $2',
          [this.holder, this.writes],
        );
        if (rowCount !== 1) throw lost();
        await writeEntries(client, batch);
        await client.query('COMMIT').catch((error: unknown) => {
          throw this.database.failure(error, 'The write may have been made: check before you repeat it.');
        });
      }),
    );
    this.writes++;
  }

  /** Never fails: a connection that cannot give up the lock is closed, which does. */
  async end(): Promise<void> {
    clearInterval(this.heartbeat);
    if (!this.failed) await this.lock.query('ROLLBACK').catch(this.fail);
    this.lock.off('error', this.fail);
    this.lock.release(this.failed);
  }
}
