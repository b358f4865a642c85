import { randomUUID } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import type pg from 'pg';
import { MeanwhileError } from '../../errors.js';
import type { Batch } from '../port.js';
import type { Connection } from './connection.js';
import { type Database, hasCode, MAY_HAVE_COMMITTED, ROLLED_BACK } from './database.js';
import type { Dialect } from './dialect.js';
import { writeEntries } from './entries.js';
import type { LentConnection, Pool } from './pool.js';

const MOST_TRIES = 10;
const SECOND_CONNECTION_MS = 5000;
const UNCERTAIN = 'The write may have been made: check before you repeat it.';

export interface LockOptions {
  readonly dialect: Dialect;
  /** How long the holder of the lock may be idle before the server ends its transaction. */
  readonly leaseMs: number;
  /** How long to wait for a server that is unreachable. */
  readonly patienceMs: number;
}

function lost(): MeanwhileError {
  const message = 'This process lost the write lock, so the commit was not made. Try again.';
  return new MeanwhileError('STORAGE_ERROR', message);
}

/** Behind a pooler, only roll back. Any further statement would run in a session that other clients share. */
function unlock(client: Connection, dialect: Dialect): Promise<unknown> {
  return client.query(client.isPooled ? 'ROLLBACK' : dialect.unlock);
}

/**
 * Checks that a pooler allows two connections. A writer holds the lock on one while it writes on another, so with
 * only one it would wait forever.
 */
export async function checkTwoConnections(pool: Pool): Promise<void> {
  await pool.withConnection(async (first) => {
    if (!first.isPooled) return;
    await first.query(first.begin);
    const second = pool.query('SELECT 1').then(() => true);
    const isServed = await Promise.race([second, setTimeout(SECOND_CONNECTION_MS, false, { ref: false })]);
    await first.query('ROLLBACK');
    if (isServed) return;
    throw new Error('its pooler did not give a second connection, which a writer needs. Raise the pool size');
  });
}

async function waitForLock(client: Connection, dialect: Dialect, signal?: AbortSignal): Promise<void> {
  for (;;) {
    if (signal?.aborted) throw new MeanwhileError('CANCELLED', 'The wait for the write lock was cancelled.');
    try {
      return void (await client.query(`${client.begin}; ${dialect.lock}`));
    } catch (error) {
      if (!hasCode(error, [dialect.lockIsBusy, ...ROLLED_BACK])) throw error;
      await unlock(client, dialect);
    }
  }
}

/**
 * The lock that makes one process the only writer.
 *
 * It is a row lock, held by an open transaction on a connection of its own, so it is freed when its holder
 * dies. A holder may not know yet that it has lost the lock, so each one also puts its name on the fence, and
 * every write checks the fence in its own transaction.
 */
export class WriteLock {
  private failed = false;
  private readonly heartbeat: NodeJS.Timeout;
  private readonly fail = (): void => void (this.failed = true);

  private constructor(
    private readonly database: Database,
    private readonly options: LockOptions,
    private readonly client: LentConnection,
    private readonly holder: string,
    /** How many writes the store has had. If the fence has another count, a failover has lost some of them. */
    private writes: bigint,
  ) {
    client.on('error', this.fail);
    this.heartbeat = setInterval(() => void client.query('SELECT 1').catch(this.fail), options.leaseMs / 4);
  }

  /** Waits for as long as others hold the lock, or until the signal aborts. */
  static acquire(database: Database, options: LockOptions, signal?: AbortSignal): Promise<WriteLock> {
    const { dialect, patienceMs } = options;
    const action = async (pool: Pool): Promise<WriteLock> => {
      const client = await pool.connect();
      try {
        await waitForLock(client, dialect, signal);
        const holder = randomUUID();
        // This update waits for any write that the previous holder still has in progress.
        const claim = `UPDATE meanwhile_fence SET holder = '${holder}' WHERE id = 1 RETURNING writes`;
        const results = (await pool.withConnection((other) =>
          other.query(`${other.begin}; ${dialect.skipSync}; ${claim}; COMMIT`),
        )) as unknown as pg.QueryResult<{ writes: string }>[];
        return new WriteLock(database, options, client, holder, BigInt(results.at(-2)!.rows[0].writes));
      } catch (error) {
        client.release(true);
        throw error;
      }
    };
    return database.attempt(patienceMs, action, signal);
  }

  /** Call it for one batch at a time. It retries when the server asks for that, as a cluster may. */
  async write(batch: Batch): Promise<void> {
    if (this.failed) throw lost();
    let isUncertain = false;
    const transact = async (client: Connection): Promise<void> => {
      await client.query(`${client.begin}; ${this.options.dialect.requireSync}`);
      const { rows } = await client.query<{ writes: string }>(
        'UPDATE meanwhile_fence SET writes = writes + 1 WHERE id = 1 AND holder = $1 RETURNING writes',
        [this.holder],
      );
      const ahead = rows.length > 0 ? BigInt(rows[0].writes) - 1n - this.writes : undefined;
      // The count of writes in the fence shows that the previous attempt did commit.
      if (isUncertain && ahead === 1n) return void (await client.query('ROLLBACK'));
      if (ahead !== 0n) throw isUncertain ? new Error('this process lost the write lock') : lost();
      isUncertain = false;
      await writeEntries(client, batch);
      await client.query('COMMIT').catch((error: unknown) => {
        isUncertain = !hasCode(error, ROLLED_BACK);
        throw error;
      });
    };
    await this.database.attempt(0, async (pool) => {
      for (let tries = 1; ; tries++) {
        try {
          return await pool.withConnection(transact);
        } catch (error) {
          if (tries < MOST_TRIES && hasCode(error, [...ROLLED_BACK, MAY_HAVE_COMMITTED]))
            await setTimeout(2 ** tries);
          else throw this.database.failure(error, isUncertain ? UNCERTAIN : '');
        }
      }
    });
    this.writes++;
  }

  /** Never fails. If the lock cannot be released, the connection is closed, which releases it. */
  async release(): Promise<void> {
    clearInterval(this.heartbeat);
    if (!this.failed) await unlock(this.client, this.options.dialect).catch(this.fail);
    this.client.off('error', this.fail);
    this.client.release(this.failed);
  }
}
