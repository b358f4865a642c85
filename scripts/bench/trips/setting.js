// One data set of trips, and all that is made from it. Each thing is made when a part first needs it.
import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import pg from 'pg';
import { command, importStore } from '../gateway.js';
import { kept } from '../kept.js';
import { startPostgres, vacuum } from '../peer.js';
import { stop } from '../processes.js';
import { count } from '../report.js';
import { dashboards } from './dashboards.js';
import { describeTrips, writeTrips } from './data.js';
import { openDuckDB } from './duckdb.js';
import { acrossLinks, timeJoins } from './joins.js';
import { pages } from './pages.js';
import { loadTrips } from './tables.js';
import { neverAlike } from './timing.js';
import { woqlJoins } from './woql.js';

export class Setting {
  #imported;
  #postgres;
  #loaded;
  #duckdb;

  static async open(parent, { rows, years = 1, only }) {
    const folder = join(parent, `trips-${rows}-${years}y`);
    const data = describeTrips(join(folder, 'files'), { rows, years });
    await kept(join(folder, 'files'), () => writeTrips(data));
    return new Setting(folder, data, only);
  }

  constructor(folder, data, only) {
    const isChosen = ({ name }) => !only || name.match(only);
    this.folder = folder;
    this.data = data;
    this.title = `${count(data.rows)} trips`;
    this.dashboards = dashboards(data).filter(isChosen).map(neverAlike);
    this.timeJoins = timeJoins(data).filter(isChosen).map(neverAlike);
    this.acrossLinks = acrossLinks(data).filter(isChosen).map(neverAlike);
    this.woqlJoins = woqlJoins(data).filter(isChosen).map(neverAlike);
    this.pages = pages(data).filter(isChosen);
  }

  /** The folder store's `location`, and the import's figures. Nothing may write to it, as a later run may use it. */
  async store() {
    const folder = join(this.folder, 'store');
    const location = join(folder, 'data');
    const { schema, tables } = this.data;
    this.#imported ??= await kept(folder, () => importStore(location, schema, Object.values(tables)));
    return { ...this.#imported, location };
  }

  /** The location of a copy of the store, which a part may write to and must remove. */
  async copyOfStore() {
    const copy = join(this.folder, 'copy');
    rmSync(copy, { recursive: true, force: true });
    cpSync((await this.store()).location, copy, { recursive: true });
    return copy;
  }

  /** PostgreSQL with a copy of the tables, which a part may write to. `drop` removes it. */
  async copyOfTables() {
    const postgres = await this.#cluster();
    await postgres.pool.query('DROP DATABASE IF EXISTS copy');
    await postgres.pool.query('CREATE DATABASE copy');
    const url = postgres.urlOf('copy');
    // Dropping the database may end a connection that is still closing.
    const pool = new pg.Pool({ connectionString: url }).on('error', () => undefined);
    await loadTrips({ pool, url }, this.data);
    const drop = () => pool.end().then(() => postgres.pool.query('DROP DATABASE copy WITH (FORCE)'));
    return { pool, url, drop };
  }

  async #cluster() {
    return (this.#postgres ??= await startPostgres(join(this.folder, 'postgres')));
  }

  /** PostgreSQL with the trips in its tables, and the load's figures. */
  async tables() {
    const postgres = await this.#cluster();
    this.#loaded ??= await kept(join(this.folder, 'postgres/tables'), () => loadTrips(postgres, this.data));
    return { ...postgres, ...this.#loaded };
  }

  /** The URL of a copy of the store in PostgreSQL. */
  async postgresStore() {
    const { pool, urlOf } = await this.#cluster();
    const [folder, url] = [join(this.folder, 'postgres/store'), urlOf('store')];
    await kept(folder, async () => {
      const backup = join(folder, 'backup');
      await pool.query('DROP DATABASE IF EXISTS store');
      await pool.query('CREATE DATABASE store');
      await command('backup', (await this.store()).location, backup);
      await command('restore', url, backup);
      rmSync(backup);
      await vacuum(url);
    });
    return url;
  }

  async duckdb() {
    return (this.#duckdb ??= await openDuckDB(this.data));
  }

  async close() {
    this.#duckdb?.close();
    await this.#postgres?.pool.end();
    await stop(this.#postgres?.child);
  }
}
