// The suite on entities and constraints: sales by the price of their day, writes under constraints, and changes.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { interleave } from './client.js';
import { DAY, EPOCH, iso, seeded } from './data.js';
import { importStore, serveStore } from './gateway.js';
import { stop } from './processes.js';
import { count, ratio, row, table } from './report.js';
import { below } from './trips/data.js';
import { gatewaySide, medians, neverAlike } from './trips/timing.js';

const [PRODUCTS, MONTHS] = [1000, 12];
const CONSTRAINTS = `@unique(fields: ["code"]) @within(fields: ["product"]) @check(name: "some", where: {units: {gt: 0}})
  @noOverlap(by: ["till"])`;

const schemaWith = (constraints) => `
  type Product @key(fields: ["name"]) @temporal(start: "from", end: "to", periods: true) {
    name: String!  price: Decimal!  from: DateTime!  to: DateTime
  }
  type Sale @temporal(at: "at") ${constraints} { code: String!  product: Product!  till: Int!  units: Int!  at: DateTime! }`;

/** Each product has a new price about once a month. Returns the files. */
function writeSales(folder, rows) {
  const random = seeded(9);
  const products = Array.from({ length: PRODUCTS }, (_, product) => {
    const starts = Array.from({ length: MONTHS }, (_, n) =>
      iso(EPOCH + n * 30 * DAY + (n && below(random, 20 * DAY))),
    );
    return starts
      .map((from, n) => [`P${product}`, 1 + below(random, 99), from, starts[n + 1] ?? ''].join())
      .join('\n');
  });
  const sale = (_, n) =>
    [
      `S${n}`,
      `P${below(random, PRODUCTS, 2)}`,
      n,
      1 + below(random, 5),
      iso(EPOCH + below(random, 365 * DAY)),
    ].join();
  const files = [join(folder, 'Product.csv'), join(folder, 'Sale.csv')];
  mkdirSync(folder, { recursive: true });
  writeFileSync(files[0], `name,price,from,to\n${products.join('\n')}\n`);
  writeFileSync(files[1], `code,product,till,units,at\n${Array.from({ length: rows }, sale).join('\n')}\n`);
  return files;
}

async function serveSales(folder, rows, constraints = '') {
  const [files, schema, store] = [
    writeSales(folder, rows),
    join(folder, 'schema.graphql'),
    join(folder, 'store'),
  ];
  writeFileSync(schema, schemaWith(constraints));
  await importStore(store, schema, files);
  return { files, ...(await serveStore(store)) };
}

async function duckdbSide([products, sales]) {
  const connection = await (await DuckDBInstance.create(':memory:')).connect();
  await connection.run(`
    CREATE TYPE product AS ENUM (SELECT DISTINCT name FROM read_csv('${products}'));
    CREATE TABLE products AS SELECT name::product AS name, price, "from"::timestamptz AS since FROM read_csv('${products}');
    CREATE TABLE sales AS SELECT product::product AS product, units, "at"::timestamptz AS sold FROM read_csv('${sales}') ORDER BY sold`);
  async function ask({ sql }, values) {
    const result = await connection.runAndReadAll(sql(values));
    return () => result.getRowsJS();
  }
  return { name: 'DuckDB', ask };
}

const byPrice = () =>
  neverAlike({
    draw: (random) => ({ from: iso(EPOCH + below(random, DAY)) }),
    ours: ({ from }) => ({
      query: `{ trips: sales(where: {at: {gte: "${from}"}}) { groups(by: [product_price]) { key { product_price } count sum { units } } } }`,
    }),
    rows: ({ groups }) => groups.map(({ key, count, sum }) => [key.product_price, count, sum.units]),
    sql: ({ from }) =>
      `SELECT price, count(*), sum(units) FROM (SELECT * FROM sales WHERE sold >= '${from}') ASOF JOIN products ON product = name AND sold >= since GROUP BY 1`,
  });

let created = 0;

function createSale({ client }) {
  const n = 100_000_000 + created++;
  const input = {
    code: `S${n}`,
    product: `P${n % PRODUCTS}`,
    till: n,
    units: 1,
    at: iso(EPOCH + ((n * 7919) % (365 * DAY))),
  };
  return client.send({
    query: 'mutation ($input: SaleInput!) { createSale(input: $input) { code } }',
    variables: { input },
  });
}

export async function periods(folder, { rows, peer, load }) {
  const large = await serveSales(join(folder, 'large'), rows);
  table(
    `${count(rows)} sales of products with periods`,
    'Work',
    'Measured',
    'Against',
    'Its figure',
    'Ratio',
  );
  const [ours, theirs] = await medians(
    byPrice(),
    [gatewaySide(large.client), ...(peer ? [await duckdbSide(large.files)] : [])],
    load,
  );
  row('grouped by the price of their day, ms', ours, "DuckDB's ASOF JOIN", theirs, ratio(theirs, ours));

  const [plain, guarded] = [
    await serveSales(join(folder, 'plain'), rows / 10),
    await serveSales(join(folder, 'guarded'), rows / 10, CONSTRAINTS),
  ];
  for (const server of [large, plain]) await createSale(server);
  const changes =
    ({ client }) =>
    () =>
      client.send({ query: '{ saleChanges(from: {commit: 1}, to: {commit: 2}) { nodes { fields } } }' });
  const [many, few] = await interleave([large, plain].map(changes), {
    ...load,
    clients: 1,
    seconds: load.seconds / 4,
  });
  row('the changes of one commit, ms', many.p50, 'a tenth of the rows', few.p50, ratio(many.p50, few.p50));

  const [under, without] = await interleave(
    [guarded, plain].map((server) => () => createSale(server)),
    load,
  );
  row(
    `creates a second under all four constraints, beside ${count(rows / 10)}`,
    under.rate,
    'none',
    without.rate,
    ratio(without.rate, under.rate),
  );
  for (const { child } of [large, plain, guarded]) await stop(child);
}
