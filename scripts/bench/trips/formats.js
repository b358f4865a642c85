// What an import costs with no schema, in each format, beside the CSV with its schema.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { command } from '../gateway.js';
import { kept } from '../kept.js';
import { ratio, row, table } from '../report.js';
import { Setting } from './setting.js';

const quoted = (text) => `'${text.replaceAll("'", "''")}'`;

/** The trips as DuckDB exports them: JSON with numbers and ISO times, and Parquet with its own types. */
async function convert(csv, folder) {
  const instance = await DuckDBInstance.create(':memory:');
  const connection = await instance.connect();
  const iso = (column) => `strftime(${column}, '%Y-%m-%dT%H:%M:%SZ') AS ${column}`;
  await connection.run(`
    SET TimeZone = 'UTC';
    CREATE TABLE trips AS SELECT * REPLACE (fare::decimal(9, 2) AS fare) FROM read_csv(${quoted(csv)});
    COPY (SELECT * REPLACE (${iso('startAt')}, ${iso('endAt')}) FROM trips) TO ${quoted(join(folder, 'Trip.jsonl'))} (FORMAT json);
    COPY trips TO ${quoted(join(folder, 'Trip.parquet'))} (FORMAT parquet);`);
  connection.closeSync();
  instance.closeSync();
}

export async function formats(parent, { rows }) {
  const { folder, title, data } = await Setting.open(parent, { rows });
  const { stations, riders, trips } = data.tables;
  const converted = join(folder, 'formats');
  await kept(converted, () => convert(trips, converted));
  const store = join(converted, 'store');
  const load = async (...args) => {
    const measured = await command('import', store, stations, riders, ...args);
    rmSync(store, { recursive: true });
    return measured;
  };

  table(`${title}: importing with no schema`, 'File', 'Seconds', 'Ratio', 'Peak memory, MB');
  const base = await load(trips, '--schema', data.schema);
  row('CSV, with its schema', base.seconds, '', base.peak);
  const files = {
    CSV: trips,
    'JSON Lines': join(converted, 'Trip.jsonl'),
    Parquet: join(converted, 'Trip.parquet'),
  };
  for (const [name, file] of Object.entries(files)) {
    const { seconds, peak } = await load(file);
    row(name, seconds, ratio(seconds, base.seconds), peak);
  }
}
