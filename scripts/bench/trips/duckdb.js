// The dashboards' peer: DuckDB in this process, on every core, with its tables in memory and sorted by time.
import { DuckDBInstance, version } from '@duckdb/node-api';
import { ZONE } from './dashboards.js';
import { KINDS, PAYMENTS } from './data.js';

const quoted = (text) => `'${text.replaceAll("'", "''")}'`;

const DIALECT = {
  localDay: "date_trunc('day', start_at)",
  // Arithmetic, because DuckDB's calendar is several times slower.
  every: (seconds) => `epoch_ms(start_at) // ${seconds * 1000} * ${seconds * 1000}`,
  duration: '(epoch_ms(end_at) - epoch_ms(start_at)) / 1000',
  label: (type, text) => `'${text}'::${type}`,
};

/** Links and labels are enums, which DuckDB groups and compares faster than text. */
const load = ({ stations, riders, trips }) => `
  SET TimeZone = '${ZONE}';
  CREATE TYPE kind AS ENUM (${KINDS.map(quoted)});
  CREATE TYPE payment AS ENUM (${PAYMENTS.map(quoted)});
  CREATE TYPE station AS ENUM (SELECT code FROM read_csv(${quoted(stations)}, header = true) ORDER BY 1);
  CREATE TYPE rider AS ENUM (SELECT code FROM read_csv(${quoted(riders)}, header = true) ORDER BY 1);
  CREATE TABLE stations AS SELECT code::station AS code, name, city FROM read_csv(${quoted(stations)}, header = true);
  CREATE TABLE riders AS SELECT code::rider AS code, name, tier FROM read_csv(${quoted(riders)}, header = true);
  CREATE TABLE trips AS SELECT
    code, kind::kind AS kind, payment::payment AS payment, station::station AS station, rider::rider AS rider,
    startAt::timestamptz AS start_at, endAt::timestamptz AS end_at, fare::decimal(9, 2) AS fare,
    distance::double AS distance, passengers::int AS passengers, note
  FROM read_csv(${quoted(trips)}, header = true, all_varchar = true) ORDER BY start_at;`;

export async function openDuckDB({ tables }) {
  const instance = await DuckDBInstance.create(':memory:');
  const connection = await instance.connect();
  await connection.run(load(tables));
  return {
    name: `DuckDB ${version().replace('v', '')}`,
    async ask({ sql }, values) {
      const result = await connection.runAndReadAll(sql(values, DIALECT));
      return () => result.getRowsJS();
    },
    /** Makes the changes that Meanwhile was sent, so that answers can still be compared. */
    async update(changes) {
      const rows = changes.map(
        ({ code, patch }) =>
          `(${[code, patch.kind, patch.fare, patch.startAt, patch.endAt].map((cell) => (cell ? quoted(cell) : 'NULL'))})`,
      );
      await connection.run(`
        UPDATE trips SET kind = c.kind::kind, fare = c.fare::decimal(9, 2),
          start_at = coalesce(c.start_at::timestamptz, trips.start_at), end_at = coalesce(c.end_at::timestamptz, trips.end_at)
        FROM (VALUES ${rows}) c (code, kind, fare, start_at, end_at) WHERE trips.code = c.code`);
    },
    close() {
      connection.closeSync();
      instance.closeSync();
    },
  };
}
