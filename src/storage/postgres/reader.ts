import { setImmediate } from 'node:timers/promises';
import type { Range } from '../../order-keys/range.js';
import type { Chunk, Reader } from '../port.js';
import { fromHex } from './bytes.js';
import type { Database } from './database.js';
import type { Dialect } from './dialect.js';
import { type Scan, select, type Selected, selectKeys } from './select.js';

/**
 * No more reads are added to a statement once it may return this many entries, so that a small read never waits long
 * for large ones.
 */
const ENOUGH_ENTRIES = 8192;

export interface ReaderOptions {
  readonly dialect: Dialect;
  /** How long to wait for a server that is unreachable. */
  readonly patienceMs: number;
  /** Makes every read fail once the server is no longer a standby. */
  readonly isReplica?: boolean;
}

interface Statement {
  readonly keys: Set<string>;
  readonly scans: Scan[];
  entries: number;
  readonly result: Promise<Selected>;
}

let statements = 0;

/** A round trip costs more than a hundred entries, so the reads of one turn of the event loop share a statement. */
export class EntryReader implements Reader {
  nextBatch = ++statements;
  private gathering: Statement | undefined;

  constructor(
    private readonly database: Database,
    private readonly options: ReaderOptions,
  ) {}

  async scan({ low, high }: Range, limit: number, reverse = false): Promise<Chunk> {
    const statement = this.join(limit);
    const index = statement.scans.push({ low, high, limit, reverse }) - 1;
    if (!this.options.dialect.joinsScans) this.seal(statement);
    const rows = (await statement.result).scanned[index];
    return { rows, done: rows.length < limit * 2 };
  }

  keys(range: Range, limit: number): Promise<string[]> {
    return this.database.attempt(this.options.patienceMs, (pool) => selectKeys(pool, range, limit));
  }

  getMany(keys: readonly string[]): Promise<(string | undefined)[]> {
    return this.lookUp(keys, fromHex);
  }

  getBytes(keys: readonly string[]): Promise<(Buffer | undefined)[]> {
    // Allocate outside Node's buffer pool, because a small slice of the pool would keep all of the pool's memory
    // alive.
    return this.lookUp(keys, (hex) => Buffer.allocUnsafeSlow(hex.length / 2).fill(hex, 'hex'));
  }

  private async lookUp<T>(keys: readonly string[], decode: (hex: string) => T): Promise<(T | undefined)[]> {
    if (keys.length === 0) return [];
    const statement = this.join(keys.length);
    for (const key of keys) statement.keys.add(key);
    const { values } = await statement.result;
    return keys.map((key) => (values.has(key) ? decode(values.get(key)!) : undefined));
  }

  private join(entries: number): Statement {
    const statement = (this.gathering ??= this.begin());
    statement.entries += entries;
    if (statement.entries >= ENOUGH_ENTRIES) this.seal(statement);
    return statement;
  }

  private begin(): Statement {
    const result = setImmediate().then(() => this.send(statement));
    const statement: Statement = { keys: new Set(), scans: [], entries: 0, result };
    return statement;
  }

  private seal(statement: Statement): void {
    if (this.gathering !== statement) return;
    this.gathering = undefined;
    this.nextBatch = ++statements;
  }

  private send(statement: Statement): Promise<Selected> {
    this.seal(statement);
    const { patienceMs, isReplica } = this.options;
    return this.database.attempt(patienceMs, (pool) =>
      select(pool, [...statement.keys], statement.scans, isReplica),
    );
  }
}
