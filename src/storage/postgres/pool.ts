import pg from 'pg';
import { Connection, type Settings } from './connection.js';
import { choiceAfter, planTls, type TlsPlan } from './tls.js';

const CONNECT_TIMEOUT_MS = 10_000;

/** Idle connections are kept for this long, because a new connection must prepare its statements again. */
const IDLE_TIMEOUT_MS = 120_000;

export interface PoolOptions {
  readonly connections: number;
  /** How long a statement may go unanswered before its connection counts as lost. */
  readonly answerWithinMs?: number;
  readonly settings?: Settings;
  /**
   * Whether to fail a statement that would reach a different server than the previous statement did, as can happen
   * behind a load balancer.
   */
  readonly keepsToOneServer?: boolean;
  /** Called when a connection that was not in use is cut. */
  onDisconnect?(): void;
}

export type LentConnection = Connection & pg.PoolClient;

/** This process's connections to one server. */
export class Pool {
  private readonly pool: pg.Pool;
  private readonly tls: TlsPlan;
  private readonly keepsToOneServer: boolean;
  private lastServer: string | undefined;

  constructor(url: string, options: PoolOptions) {
    const { connections, answerWithinMs, settings = {}, keepsToOneServer = false, onDisconnect } = options;
    this.keepsToOneServer = keepsToOneServer;
    this.tls = planTls(url);
    this.pool = new pg.Pool({
      Client: Connection,
      connectionString: this.tls.url,
      ssl: this.tls.choices[0],
      fallback_application_name: 'meanwhile',
      max: connections,
      connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
      idleTimeoutMillis: IDLE_TIMEOUT_MS,
      query_timeout: answerWithinMs,
      keepAlive: true,
      keepAliveInitialDelayMillis: CONNECT_TIMEOUT_MS,
      allowExitOnIdle: true,
      onConnect: (client) => (client as Connection).configure(settings),
    });
    this.pool.on('error', () => onDisconnect?.());
  }

  get isClosed(): boolean {
    return this.pool.ending;
  }

  /** The caller must release the connection. */
  async connect(): Promise<LentConnection> {
    try {
      return (await this.pool.connect()) as LentConnection;
    } catch (error) {
      const ssl = choiceAfter(error, this.tls);
      if (ssl === undefined) throw error;
      this.pool.options.ssl = ssl;
      return (await this.pool.connect()) as LentConnection;
    }
  }

  /** Lends a connection. If the action fails, the connection is discarded, which also ends any transaction on it. */
  async withConnection<T>(action: (connection: Connection) => Promise<T>): Promise<T> {
    const connection = await this.connect();
    try {
      if (this.keepsToOneServer) await this.checkServer(connection);
      const result = await action(connection);
      connection.release();
      return result;
    } catch (error) {
      connection.release(true);
      throw error;
    }
  }

  /** Runs one statement as a transaction of its own. */
  query<Row extends pg.QueryResultRow>(
    statement: string | pg.QueryConfig | pg.QueryArrayConfig,
  ): Promise<pg.QueryResult<Row>> {
    const config = typeof statement === 'string' ? { text: statement } : statement;
    return this.withConnection((connection) => connection.runAlone<Row>(config));
  }

  async close(): Promise<void> {
    if (!this.isClosed) await this.pool.end();
  }

  private async checkServer(connection: Connection): Promise<void> {
    const server = await connection.serverIdentity();
    const last = this.lastServer ?? server;
    this.lastServer = server;
    if (server !== last) throw new Error('another server has answered');
  }
}
