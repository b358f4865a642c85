import { beforeAll, describe, expect, test } from 'vitest';
import { data, failure, storeWith } from '../../support/api.js';

const optional = (type) => ({ '@type': 'Optional', '@class': type });
const placed = (id, temporal, properties) => ({
  '@type': 'Class',
  '@id': id,
  '@metadata': { temporal },
  ...properties,
});
const MARCH = 'every: "P1M", start: "2026-02-01", end: "2026-04-01"';

let store;
beforeAll(async () => {
  store = await storeWith(
    [
      { '@type': 'Class', '@id': 'Shop' },
      placed('Sale', { at: 'at' }, { at: 'xsd:dateTime', shop: 'Shop' }),
      placed('Bill', { at: 'day' }, { day: 'xsd:date', due: 'xsd:date', shop: 'Shop' }),
      placed('Hop', { start: 'from', end: 'to' }, { from: 'xsd:date', to: 'xsd:date', a: 'Shop', b: 'Shop' }),
    ],
    [
      { '@type': 'Shop', '@id': 'Shop/1' },
      { '@type': 'Shop', '@id': 'Shop/2' },
      // This is half past midnight on 1 March in Oslo.
      { '@type': 'Sale', '@id': 'Sale/1', at: '2026-02-28T23:30:00Z', shop: 'Shop/1' },
      { '@type': 'Bill', '@id': 'Bill/1', day: '2026-03-01', due: '2026-03-01', shop: 'Shop/1' },
      { '@type': 'Hop', from: '2026-03-01', to: '2026-03-02', a: 'Shop/1', b: 'Shop/2' },
    ],
  );
});

const counts = ({ buckets }) => buckets.map(({ count }) => count);

describe('timeZone on a field', () => {
  test.each([
    'where: {at: {gte: "2026-03-01"}}',
    'where: {at: {eq: "2026-03-01T00:30"}}',
    'where: {when: {within: {start: "2026-03-01", end: "2026-03-02"}}}',
    'where: {shop: {salesByShop: {some: {at: {eq: "2026-03-01"}}}}}',
    'valid: {start: "2026-03-01"}',
  ])('places %s, and holds for the buckets below', async (args) => {
    const { oslo, utc } = await data(
      store,
      `{ oslo: sales(${args}, timeZone: "Europe/Oslo") { totalCount buckets(${MARCH}) { count } } utc: sales(${args}) { totalCount } }`,
    );
    expect([oslo.totalCount, counts(oslo), utc.totalCount]).toEqual([1, [0, 1], 0]);
  });

  test('holds through links, and the nearest wins', async () => {
    const where = 'where: {at: {gte: "2026-03-01"}}';
    const { shop } = await data(
      store,
      `{ shop(id: "Shop/1", timeZone: "Europe/Oslo") {
        oslo: salesByShop(${where}) { totalCount }
        utc: salesByShop(${where}, timeZone: "UTC") { totalCount }
        salesByShop { buckets(${MARCH}, timeZone: "UTC") { count } } } }`,
    );
    expect([shop.oslo.totalCount, shop.utc.totalCount, counts(shop.salesByShop)]).toEqual([1, 0, [1, 0]]);
  });

  test('rounds now', async () => {
    const { span } = await data(store, '{ span(input: {at: "now/d"}, timeZone: "+05:30") { start } }');
    expect(span.start).toMatch(/T18:30:00Z$/);
  });

  test('refuses an unknown zone', async () => {
    expect(await failure(store, '{ sales(timeZone: "Mars") { totalCount } }')).toMatchObject({
      code: 'BAD_USER_INPUT',
    });
  });
});

describe('a condition in one zone, above another', () => {
  const OSLO = `buckets(${MARCH}, timeZone: "Europe/Oslo") { count }`;
  test.each([
    `sales(where: {at: {gte: "2026-03-01"}}) { ${OSLO} }`,
    `sales(where: {not: {at: {in: ["2026-03-01T00:30"]}}}) { ${OSLO} }`,
    `sales(where: {at: {gte: "now/M"}}) { groups(by: [shop]) { ${OSLO} } }`,
    `sales(where: {when: {intersects: {start: "2026-03-01"}}}) { ${OSLO} }`,
    `sales(where: {when: {after: {of: "Bill/1"}}}) { ${OSLO} }`,
    `sales(valid: {start: "2026-03-01"}) { ${OSLO} }`,
    `sales { groups(by: [shop], having: {max: {at: {gte: "2026-03-01"}}}) { ${OSLO} } }`,
    `span(input: {start: "2026-03-01"}) { intersects { sales { ${OSLO} } } }`,
    `span(input: {start: "2026-03-01"}) { intersects { sales(timeZone: "Europe/Oslo") { totalCount } } }`,
    `shop(id: "Shop/1", valid: {at: "2026-03-01"}) { billsByShop(timeZone: "Europe/Oslo") { totalCount } }`,
    `bills(where: {when: {intersects: {start: "2026-03-01T00:00+01:00"}}}) { ${OSLO} }`,
  ])('is refused: %s', async (query) => {
    const { code, message } = await failure(store, `{ ${query} }`);
    expect(code).toBe('BAD_USER_INPUT');
    expect(message).toContain('Put timeZone: "Europe/Oslo" on the connection');
  });

  test.each([
    `sales(where: {at: {gte: "2026-03-01T00:00+01:00"}}) { ${OSLO} }`,
    `sales(where: {at: {gte: 1772319600000, lt: "now+999999h"}}) { ${OSLO} }`,
    `sales(where: {at: {gte: "2026-03-01"}}, timeZone: "europe/oslo") { ${OSLO} }`,
    `bills(where: {day: {gte: "2026-03-01"}}) { ${OSLO} }`,
    `bills(where: {when: {intersects: {start: "2026-03-01"}}}) { ${OSLO} }`,
    `bills(where: {shop: {salesByShop: {some: {at: {lt: "2026-03-01"}}}}}) { buckets(${MARCH}, timeZone: "+00:00") { count } }`,
  ])('is answered where the zone cannot matter: %s', async (query) => {
    expect(counts((await data(store, `{ found: ${query} }`)).found)).toEqual([0, 1]);
  });
});

describe.each(['America/Chicago', 'Pacific/Kiritimati'])('a date in %s', (zone) => {
  test.each(['', ', on: day', ', on: due', ', on: when'])('is in its own month%s', async (on) => {
    const { bills } = await data(
      store,
      `{ bills { buckets(${MARCH}, timeZone: "${zone}"${on}) { count } } }`,
    );
    expect(counts(bills)).toEqual([0, 1]);
  });

  test('is that day as a span, and as the leg of a journey', async () => {
    const { bill, hops, span } = await data(
      store,
      `query ($zone: String) {
        bill(id: "Bill/1", valid: {at: "2026-03-01"}, timeZone: $zone) {
          when { relationTo(other: {at: "2026-03-01"}) equals { bills { totalCount } } starts { hops { totalCount } } } }
        hops(timeZone: $zone) { reach(from: "Shop/1", source: a, target: b, start: "2026-03-01", end: "2026-03-02") { at } }
        span(input: {at: "2026-03-02"}, timeZone: $zone) { start } }`,
      { zone },
    );
    expect(bill.when).toEqual({
      relationTo: 'EQUALS',
      equals: { bills: { totalCount: 1 } },
      starts: { hops: { totalCount: 1 } },
    });
    expect(hops.reach).toEqual([{ at: span.start }]);
  });
});

describe('a store that is read in another zone answers as a store in that zone does', () => {
  const SCHEMA = [
    placed('Day', { at: 'a' }, { a: optional('xsd:date'), n: 'xsd:int' }),
    placed(
      'Term',
      { start: 'a', end: 'b', endInclusive: true },
      { a: optional('xsd:date'), b: optional('xsd:date'), n: 'xsd:int' },
    ),
    placed('Half', { start: 'a', end: 'b' }, { a: 'xsd:date', b: 'xsd:dateTime', n: 'xsd:int' }),
    placed(
      'Either',
      { start: ['t', 'a'], end: 'b' },
      { t: optional('xsd:dateTime'), a: 'xsd:date', b: 'xsd:date', n: 'xsd:int' },
    ),
    placed('Period', { interval: 'p' }, { p: 'xdd:dateTimeInterval', n: 'xsd:int' }),
    placed('Tie', { start: 'a', end: 'b' }, { a: 'Day', b: 'xsd:date', n: 'xsd:int' }),
  ];
  // The clocks of Chicago change on 8 March 2026.
  const day = (n) => `2026-03-${String(n).padStart(2, '0')}`;
  const documents = Array.from({ length: 12 }, (_, i) => i + 1).flatMap((n) => {
    const [a, b, t] = [day(n), day(n + 2 + (n % 3)), `${day(n)}T0${n % 8}:00:00Z`];
    return Object.entries({
      Day: { a },
      Term: { a: n === 3 ? undefined : a, b: n === 5 ? undefined : b },
      Half: { a, b: `${b}T03:00:00Z` },
      Either: { a, b, t: n % 2 ? t : undefined },
      Period: { p: [`${a}/${b}`, `${t}/${b}`, `${a}/P2D`, `${t}/PT30H`, `${a}/..`][n % 5] },
      Tie: { a: `Day/${n}`, b },
    }).map(([type, values]) => ({ '@type': type, '@id': `${type}/${n}`, n, ...values }));
  });
  const storeIn = (timeZone) =>
    storeWith([{ '@type': '@context', '@metadata': { timeZone } }, ...SCHEMA], documents);
  const RELATIONS =
    'before meets overlaps starts during finishes equals after metBy contains intersects within covers'.split(
      ' ',
    );
  const OPERANDS = [
    '{start: "2026-03-04", end: "2026-03-09"}',
    '{at: "2026-03-06"}',
    '{start: "2026-03-05T02:00Z", end: "2026-03-10T23:00Z"}',
    '{of: "Term/6"}',
  ];
  const WINDOW = 'start: "2026-03-03", end: "2026-03-12"';

  test.each([
    ['UTC', 'America/Chicago'],
    ['America/Chicago', 'Pacific/Auckland'],
  ])('from %s to %s', async (stored, zone) => {
    const [shifted, native] = [await storeIn(stored), await storeIn(zone)];
    for (const field of ['days', 'terms', 'halves', 'eithers', 'periods', 'ties']) {
      const filters = OPERANDS.flatMap((operand) => [
        `valid: ${operand}`,
        `where: {when: {end: {before: ${operand}}}}`,
        ...RELATIONS.map((relation) => `where: {when: {${relation}: ${operand}}}`),
      ]);
      const query = `query ($zone: String) {
        ${filters.map((args, i) => `f${i}: ${field}(${args}, timeZone: $zone, orderBy: [{n: ASC}]) { totalCount nodes { n } }`).join(' ')}
        ${field}(timeZone: $zone, orderBy: [{n: ASC}]) {
          nodes { when { start end } }
          gaps(within: {${WINDOW}}) { start end } coverage { start end }
          buckets(every: "P1D", ${WINDOW}) { count seconds peak timeWeightedAvg { n } groups(by: [n]) { coverage { start } } } } }`;
      expect(await data(shifted, query, { zone })).toEqual(await data(native, query));
    }
  });
});

test('subclasses that are placed by dates and by dateTimes are bucketed, and a filter on them all is refused', async () => {
  const mixed = await storeWith(
    [
      placed('Entry', { at: 'at' }, { at: optional('xsd:dateTime') }),
      placed('AllDay', { at: 'day' }, { '@inherits': 'Entry', day: 'xsd:date' }),
    ],
    [
      { '@type': 'Entry', at: '2026-03-01T00:00:00Z' },
      { '@type': 'AllDay', day: '2026-03-01' },
    ],
  );
  const zone = 'timeZone: "America/Chicago"';
  expect(counts((await data(mixed, `{ entries(${zone}) { buckets(${MARCH}) { count } } }`)).entries)).toEqual(
    [1, 1],
  );
  const { message } = await failure(mixed, `{ entries(${zone}, valid: {at: "2026-03-01"}) { totalCount } }`);
  expect(message).toContain('Query each subclass');
});

test.each([
  'span(input: {start: "now/d", end: "now/d"}) { start }',
  'sales { buckets(every: "1h", start: "now-1d/d", end: "now-1d/d") { count } }',
])('a window that only has a length if its end is rounded up is refused: %s', async (query) => {
  expect((await failure(store, `{ ${query} }`)).message).toContain('/d+1d');
});

test('an id carries the zone only where what is selected depends on it', async () => {
  const SALES = 'salesByShop(where: {at: {gte: "2026-03-01"}}) { totalCount }';
  const { shop, plain, bill, sale } = await data(
    store,
    `query ($zone: String) {
      shop(id: "Shop/1", timeZone: $zone) { id ${SALES} }
      plain: shop(id: "Shop/1", timeZone: $zone) { id salesByShop { totalCount } }
      bill(id: "Bill/1", timeZone: $zone) { id when { start } }
      sale(id: "Sale/1", timeZone: $zone) { id when { start } } }`,
    { zone: 'Europe/Oslo' },
  );
  expect([plain.id, sale.id]).toEqual(['Shop/1', 'Sale/1']);
  expect([shop.id, bill.id]).toEqual([
    expect.stringMatching(/^version:/),
    expect.stringMatching(/^version:/),
  ]);
  expect(
    await data(
      store,
      `{ shop: node(id: "${shop.id}") { id ... on Shop { ${SALES} } } bill: node(id: "${bill.id}") { id ... on Bill { when { start } } } }`,
    ),
  ).toEqual({ shop, bill });
  expect([shop.salesByShop.totalCount, bill.when.start]).toEqual([1, '2026-02-28T23:00:00Z']);
});
