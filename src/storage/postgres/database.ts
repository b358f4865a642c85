import { setTimeout } from 'node:timers/promises';
import pg from 'pg';
import { MeanwhileError } from '../../errors.js';
import { checkPostgresUrl, describeLocation } from '../location.js';
import { Pool, type PoolOptions } from './pool.js';

/**
 * Settings that make every statement a walk along the primary key, planned once. With no statistics, as after a large
 * load, the planner would otherwise read and sort a whole range for each chunk. It also cannot see a scan's limit, so
 * it would use JIT and parallel workers for small scans.
 */
const PLANNER_SETTINGS = {
  enable_seqscan: 'off',
  enable_bitmapscan: 'off',
  enable_sort: 'off',
  jit: 'off',
  max_parallel_workers_per_gather: 0,
  plan_cache_mode: 'force_generic_plan',
};

/** A serialisation failure, and a deadlock. */
export const ROLLED_BACK = ['40001', '40P01'];
export const MAY_HAVE_COMMITTED = '40003';
const DISK_FULL = '53100';

export const hasCode = (error: unknown, codes: readonly string[]): boolean =>
  error instanceof pg.DatabaseError && codes.includes(error.code!);

/** Whether trying again may help: the network failed, or the server is restarting, full or asked for a retry. */
function isTransient(error: unknown): boolean {
  if (error instanceof pg.DatabaseError)
    return /^(08|57P0[1-35]|53300|4000[13]|40P01|25P03)/.test(error.code ?? '');
  return !(error instanceof MeanwhileError);
}

/** A pool of connections to one server, whose failures name the server and never the password. */
export class Database {
  readonly name: string;
  private readonly pool: Pool;

  constructor(url: string, options: PoolOptions) {
    this.name = describeLocation(url);
    const settings = { ...PLANNER_SETTINGS, ...options.settings };
    this.pool = new Pool(checkPostgresUrl(url), { ...options, settings });
  }

  /** Runs an action that is safe to repeat, and retries it for up to `patienceMs` while the server is unreachable. */
  async attempt<T>(patienceMs: number, action: (pool: Pool) => Promise<T>, signal?: AbortSignal): Promise<T> {
    const deadline = performance.now() + patienceMs;
    for (let pause = 10; ; pause = Math.min(pause * 2, 500)) {
      if (this.pool.isClosed) throw new MeanwhileError('STORAGE_ERROR', 'The store is closed.');
      try {
        return await action(this.pool);
      } catch (error) {
        const isLate = signal?.aborted || performance.now() + pause > deadline;
        if (isLate || !isTransient(error)) throw this.failure(error);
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
    const trouble = code === DISK_FULL ? 'has a full disk' : 'could not be used';
    const text = `The store ${this.name} ${trouble}: ${message}. ${consequence}`;
    return new MeanwhileError('STORAGE_ERROR', text.trimEnd());
  }

  close(): Promise<void> {
    return this.pool.close();
  }
}
