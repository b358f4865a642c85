import { collect } from '../../../src/graph/read/streams.js';
import { parseDocument } from '../../../src/model/parse-document.js';
import { ALL } from '../../../src/order-keys/range.js';
import { entriesIn } from '../../../src/storage/chunks.js';

export const SCHEMA = [
  { '@type': 'Class', '@id': 'Sensor' },
  {
    '@type': 'Class',
    '@id': 'Reading',
    '@metadata': { temporal: { start: 'from', end: 'to' } },
    from: 'xsd:dateTime',
    to: 'xsd:dateTime',
    sensor: 'Sensor',
    round: 'xsd:int',
  },
];

export const SENSOR = { '@type': 'Sensor', '@id': 'Sensor/1' };

/** Each round has the same ids, in another order in time. */
export function readings(count, round) {
  const time = (minutes) => new Date(Date.UTC(2025, 0, 1, 0, minutes)).toISOString();
  return Array.from({ length: count }, (_, i) => {
    const start = (i * (round * 6 + 1)) % count;
    const span = { from: time(start), to: time(start + 1 + (i % 50)) };
    return { '@type': 'Reading', '@id': `Reading/${i}`, ...span, sensor: SENSOR['@id'], round };
  });
}

/** A bulk transaction that hands its entries to storage after every ten documents. */
export function load(graph, docs, last = async () => undefined) {
  return graph.write({ bulk: true, spillAt: 1 }, async (transaction) => {
    const drafts = docs.map((json) => parseDocument(transaction.schema, json));
    while (drafts.length > 0) await transaction.put(drafts.splice(0, 10), 'load');
    await last();
  });
}

/** How many readings there are of each round. */
export async function roundsIn(snapshot) {
  const counts = {};
  for (const doc of await collect(snapshot.byId(ALL))) {
    if (doc.type.name === 'Reading') counts[doc.get('round')] = (counts[doc.get('round')] ?? 0) + 1;
  }
  return counts;
}

/** Every entry in storage, but for those whose keys start with one of the letters. */
export async function dump(storage, without = '') {
  const entries = new Map();
  for await (const some of entriesIn(storage, ALL, 1000))
    for (const [key, value] of some)
      if (!without.includes(key[0])) entries.set(key, value.toString('latin1'));
  return entries;
}
