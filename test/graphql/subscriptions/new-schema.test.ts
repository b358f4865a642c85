import { expect, test } from 'vitest';
import { storeWith } from '../../support/api.js';

const schemaIn = (timeZone) => [
  { '@type': '@context', '@metadata': { timeZone } },
  {
    '@type': 'Class',
    '@id': 'Stay',
    '@metadata': { temporal: { start: 'from', end: 'to' } },
    from: 'xsd:date',
    to: 'xsd:date',
  },
  {
    '@type': 'Class',
    '@id': 'Charge',
    '@metadata': { temporal: { at: 'at' } },
    at: 'xsd:dateTime',
  },
];
const open = () =>
  storeWith(schemaIn('UTC'), [
    { '@type': 'Stay', from: '2025-01-02', to: '2025-01-03' },
    { '@type': 'Charge', at: '2025-01-01T20:00:00Z' },
  ]);

test.each([
  ['stay', '{when: {covers: {at: "2025-01-01T20:00Z"}}}'],
  ['charge', '{when: {some: {stays: {is: within}}}}'],
  ['charge', '{at: {dayOfMonth: {eq: 2}}}'],
])('a %s enters %s when the zone changes', async (name, where) => {
  const store = await open();
  const stream = await store.subscribe(`subscription { change: ${name}Changes(where: ${where}) { kind } }`);
  const event = stream.next();
  await store.import([], { schema: schemaIn('Asia/Tokyo') });
  expect((await event).value.data).toEqual({ change: { kind: 'ADDED' } });
  await stream.return();
});

test('closing the store ends its subscriptions', async () => {
  const store = await open();
  const live = await store.subscribe('subscription { charges(where: {at: {lt: "now"}}) { totalCount } }');
  await live.next();
  const waiting = [live.next(), (await store.subscribe('subscription { chargeChanges { kind } }')).next()];
  const starting = store.subscribe('subscription { stayChanges { kind } }');
  await store.close();
  expect(await (await starting).next()).toMatchObject({ done: true });
  expect(await Promise.all(waiting)).toMatchObject([{ done: true }, { done: true }]);
});
