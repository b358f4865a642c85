import { setTimeout } from 'node:timers/promises';
import pg from 'pg';
import { MeanwhileError } from '../../errors.js';
import { checkPostgresUrl, describeLocation } from '../location.js';

const CONNECT_TIMEOUT_MS = 10_000;

/**
 * Every statement is a walk along the primary key. With no statistics, as after a large load, the planner
 * would rather read a whole range and sort it, once for each chunk.
 */
const PLANNER_SETTINGS = ['SET enable_seqscan = off', 'SET enable_sort = off'];

export interface DatabaseOptions {
  readonly connections: number;
  /** How long a statement may go unanswered before its connection counts as lost. */
  readonly answerWithinMs?: number;
  /** Called when a connection that was not in use is cut. */
  onDisconnect?(): void;
}

/** Whether trying again may help: the network failed, or the server is restarting, full or asked for a retry. */
function isTransient(error: unknown): boolean {
  if (error instanceof pg.DatabaseError) return /^(08|57P0[1-35]|53300|40001|25P03)/.test(error.code ?? '');
  return !(error instanceof MeanwhileError);
}

/** A pool of connections to one server, whose failures name the server and never the password. */
export class Database {
  readonly name: string;
  private readonly pool: pg.Pool;

  constructor(url: string, { connections, answerWithinMs, onDisconnect }: DatabaseOptions) {
    this.name = describeLocation(url);
    this.pool = new pg.Pool({
      connectionString: checkPostgresUrl(url),
      fallback_application_name: 'meanwhile',
      max: connections,
      connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
      query_timeout: answerWithinMs,
      keepAlive: true,
      keepAliveInitialDelayMillis: CONNECT_TIMEOUT_MS,
      allowExitOnIdle: true,
      onConnect: async (client) => {
        // A connection that is cut between statements says so by an event, and again at its next statement.
        client.on('error', () => undefined);
        // They are hints, which a server with another planner may refuse.
        for (const setting of PLANNER_SETTINGS) await client.query(setting).catch(() => undefined);
      },
    });
    this.pool.on('error', () => onDisconnect?.());
  }

  /** Runs an action that is safe to repeat, again and again while the server is away, for a limited time. */
  async attempt<T>(patienceMs: number, action: (pool: pg.Pool) => Promise<T>): Promise<T> {
    const deadline = performance.now() + patienceMs;
    for (let pause = 10; ; pause = Math.min(pause * 2, 500)) {
      if (this.pool.ending) throw new MeanwhileError('STORAGE_ERROR', 'The store is closed.');
      try {
        return await action(this.pool);
      } catch (error) {
        if (!isTransient(error) || performance.now() + pause > deadline) throw this.failure(error);
      }
      await setTimeout(pause);
    }
  }

  failure(cause: unknown, consequence = ''): MeanwhileError {
    if (cause instanceof MeanwhileError) return cause;
    // When a host has several addresses, the error for all of them has no message of its own.
    const { message, code } = (cause instanceof AggregateError ? cause.errors[0] : cause) as pg.DatabaseError;
    if (code === '3D000') {
      return new MeanwhileError('STORE_NOT_FOUND', `There is no database at ${this.name}. Create it first.`);
    }
    if (code === 'XX001' || code === 'XX002') {
      return new MeanwhileError('STORE_CORRUPT', `The store is damaged: ${message}. Restore a backup.`);
    }
    const text = `The store ${this.name} could not be used: ${message}. ${consequence}`;
    return new MeanwhileError('STORAGE_ERROR', text.trimEnd());
  }

  async close(): Promise<void> {
    if (!this.pool.ending) await this.pool.end();
  }
}

/** Lends a connection. If the action fails it is discarded, which also ends any transaction on it. */
export async function withConnection<T>(
  pool: pg.Pool,
  action: (client: pg.PoolClient) => Promise<T>,
): Promise<T> {
  const client = await pool.connect();
  try {
    const result = await action(client);
    client.release();
    return result;
  } catch (error) {
    client.release(true);
    throw error;
  }
}
