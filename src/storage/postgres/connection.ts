import pg from 'pg';

export type Settings = Readonly<Record<string, string | number>>;

const BEGIN = 'BEGIN ISOLATION LEVEL READ COMMITTED';

/**
 * A connection to a server, or to a pooler in front of one.
 *
 * A pooler may hand the server's session to another client after any transaction, and a client cannot ask whether it
 * will. So behind a pooler nothing is left in the session: settings last for one transaction, and statements are not
 * prepared under a name.
 */
export class Connection extends pg.Client {
  /** The process id that the other end gave when the connection began. `pg` sets it. */
  declare private readonly processID: number | null;
  isPooled = false;
  /** The SQL that begins a transaction with the connection's settings. */
  begin = BEGIN;

  private startTime: string | undefined;

  /** The server's start time, which distinguishes it from other servers behind the same address. */
  async serverIdentity(): Promise<string> {
    const sql = 'SELECT extract(epoch FROM pg_postmaster_start_time())::text AS at';
    return (this.startTime ??= (await this.query<{ at: string }>(sql)).rows[0].at);
  }

  /** Applies the settings, skipping any that the server does not know. */
  async configure(settings: Settings): Promise<void> {
    // `pg` reports a connection that is cut between statements with an event, and again at the next statement. Ignore
    // the event.
    this.on('error', () => undefined);
    // Detect a pooler: the process id that it announces is made up, so it differs from the server's. Old versions of
    // CockroachDB announce none.
    const { rows } = await this.query<{ pid: number | string }>('SELECT pg_backend_pid() AS pid');
    this.isPooled = Boolean(this.processID) && Number(rows[0].pid) !== this.processID;
    const entries = Object.entries(settings);
    if (this.isPooled) {
      const values = entries.map(([name, value]) => `('${name}', '${value}')`).join();
      this.begin +=
        `; SELECT set_config(name, value, true) FROM (VALUES ${values}) AS settings (name, value) ` +
        'WHERE current_setting(name, true) IS NOT NULL';
    } else {
      for (const [name, value] of entries) await this.query(`SET ${name} = ${value}`).catch(() => undefined);
    }
  }

  /** Runs a statement. Unless there is a pooler, the statement stays prepared under its name. */
  run<Row extends pg.QueryResultRow>(statement: pg.QueryConfig): Promise<pg.QueryResult<Row>> {
    return this.query<Row>(this.isPooled ? { ...statement, name: undefined } : statement);
  }

  /** Runs a statement as a transaction of its own, under the connection's settings. */
  async runAlone<Row extends pg.QueryResultRow>(statement: pg.QueryConfig): Promise<pg.QueryResult<Row>> {
    if (!this.isPooled) return this.run(statement);
    await this.query(this.begin);
    const result = await this.run<Row>(statement);
    await this.query('COMMIT');
    return result;
  }
}
