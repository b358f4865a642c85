// How long each change of schema takes, and how much it adds to the disk, on a small class and on a large one.
// Usage: node scripts/operate/schema-change.js [--documents 100000]
/** @import { ImportOptions, Store } from '../../dist/index.js' */
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { dataOf, printTable, readCounts, timed, withStore } from './setting.js';

const { documents } = readCounts({ documents: 100_000 });
const sizes = [Math.ceil(documents / 100), documents];

/** @param {string} type */
const optional = (type) => ({ '@type': 'Optional', '@class': type });

/** Each follows the one before. A property that is undefined goes. @type {[string, object, ImportOptions?][]} */
const CHANGES = [
  ['add an optional property', { seats: optional('xsd:int') }],
  ['widen int to decimal', { seats: optional('xsd:decimal') }],
  ['make a property optional', { kind: optional('xsd:string') }],
  ['widen one value to a set', { rider: { '@type': 'Set', '@class': 'xsd:string' } }],
  ['rename', { fare: undefined, price: 'xsd:decimal' }, { rename: ['Trip.fare=price'] }],
  ['drop', { kind: undefined }, { drop: ['Trip.kind'] }],
];

/** In kilobytes. RocksDB may delete a file meanwhile. @param {string} folder */
const sizeOf = (folder) =>
  readdirSync(folder).reduce(
    (sum, name) => sum + (statSync(join(folder, name), { throwIfNoEntry: false })?.size ?? 0),
    0,
  ) / 1000;

/** @param {Store} store @param {object} change @returns {Promise<object[]>} */
async function schemaWith(store, change) {
  /** @type {Record<string, unknown>[]} */
  const schema = JSON.parse(await text(store.export({ format: 'schema' })));
  return JSON.parse(
    JSON.stringify(schema.map((each) => (each['@id'] === 'Trip' ? { ...each, ...change } : each))),
  );
}

/** @type {(string | number)[][]} */
const rows = CHANGES.map(([name]) => [name]);
for (const size of sizes) {
  await withStore({ documents: size }, async (store, folder) => {
    const before = await dataOf(
      store,
      '{ storeInfo { commit } trips { aggregate { count sum { price: fare } } } }',
    );
    for (const [i, [, change, options]] of CHANGES.entries()) {
      const [schema, kilobytes] = [await schemaWith(store, change), sizeOf(folder)];
      rows[i].push(await timed(() => store.import([], { schema, ...options })), sizeOf(folder) - kilobytes);
    }
    const { commit } = /** @type {{ storeInfo: { commit: number } }} */ (before).storeInfo;
    const figures = JSON.stringify(/** @type {{ trips: object }} */ (before).trips);
    for (const args of ['', `(asOf: { commit: ${commit} })`]) {
      const after = await dataOf(store, `{ trips${args} { aggregate { count sum { price } } } }`);
      if (JSON.stringify(after) !== `{"trips":${figures}}`)
        throw new Error(`trips${args} has other figures than it had.`);
    }
  });
}
printTable(
  ['change', ...sizes.flatMap((size) => [`ms on ${size.toLocaleString('en-US')}`, 'kB more'])],
  rows,
);
