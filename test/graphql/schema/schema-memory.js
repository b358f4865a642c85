// Prints what the GraphQL schemas of a store leave on the heap, in bytes. It needs --expose-gc.
import { setImmediate } from 'node:timers/promises';
import { buildSchema } from '../../../dist/graphql/schema/build-schema.js';
import { openStore } from '../../../dist/index.js';
import { parseSchema } from '../../../dist/model/parse-schema.js';

const [folder, CLASSES, VERSIONS] = [process.argv[2], 20, 6];

const classes = (count, version) =>
  Array.from({ length: count }, (_, i) => ({
    '@type': 'Class',
    '@id': `Thing${i}`,
    '@metadata': { temporal: { start: 'start', end: 'end' }, access: { member: { read: {}, write: {} } } },
    ...{ name: 'xsd:string', size: 'xsd:integer', price: 'xsd:decimal' },
    ...{ start: 'xsd:dateTime', end: 'xsd:dateTime', [`note${version}`]: 'xsd:string' },
    ...(i > 0 && { parent: { '@type': 'Optional', '@class': `Thing${i - 1}` } }),
  }));

async function heap() {
  // A weak reference holds its target until the current task ends.
  for (let round = 0; round < 3; round++) {
    await setImmediate();
    globalThis.gc();
  }
  return process.memoryUsage().heapUsed;
}

async function growth(work) {
  const before = await heap();
  await work();
  return (await heap()) - before;
}

const store = await openStore(folder, { memory: 384 * 2 ** 20 });
for (let version = 1; version <= VERSIONS; version++)
  await store.graph.write({}, async (transaction) =>
    transaction.setSchema(parseSchema(classes(CLASSES, version))),
  );

async function ask(options) {
  const { errors } = await store.query('{ thing0s { totalCount nodes { name } } }', options);
  if (errors) throw new Error(errors[0].message);
}
const askAt = (commit) => ask({ extensions: { asOf: { commit } } });

await ask();
const role = await growth(() => ask({ claims: { role: 'member' } }));
await askAt(1);
const past = await growth(async () => {
  for (let commit = 2; commit < VERSIONS; commit++) await askAt(commit);
});
const estimate = buildSchema((await store.graph.read()).schema, { role: 'member' }).bytes;
await store.close();
process.stdout.write(JSON.stringify({ perClass: role / CLASSES, role, estimate, past }));
