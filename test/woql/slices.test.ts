import { beforeAll, describe, expect, it } from 'vitest';
import { graphWith } from '../support/stores.js';
import { answers, keyed, keysRead, optional, rowsOf, run, string, W } from './support.js';

const SCHEMA = [
  { '@type': '@context', '@metadata': { timeZone: 'America/New_York' } },
  {
    '@type': 'Class',
    '@id': 'R',
    '@key': keyed('k'),
    '@documentation': { '@comment': 'A reading.' },
    k: 'xsd:int',
    at: 'xsd:dateTime',
    heat: 'xsd:decimal',
    label: optional('xsd:string'),
    day: optional('xsd:date'),
  },
];
const hour = (k) => new Date(Date.UTC(2025, 0, 1, k)).toISOString().replace('.000', '');
const typed = (k) => W.datetime(hour(k));

let graph;
beforeAll(async () => {
  const reading = (k) => ({
    '@type': 'R',
    k,
    at: hour(k),
    heat: k / 2,
    label: 'ABCDE'[k],
    day: k < 3 ? `2025-01-0${k + 1}` : null,
  });
  graph = await graphWith(
    SCHEMA,
    Array.from({ length: 3000 }, (_, k) => reading(k)),
  );
});

const values = async (query) => (await rowsOf(graph, W.select('v:o', query))).flat();
const slice = (predicate, low, high) => W.triple_slice('v:s', predicate, 'v:o', low, high);

describe('TripleSlice', () => {
  it('includes its low bound and not its high one, and casts both to the type of the predicate', async () => {
    expect(await values(slice('at', hour(5), hour(8)))).toEqual([5, 6, 7].map(hour));
    expect(await values(slice('heat', '9.5', '10.50'))).toEqual([9.5, 10]);
    expect(await values(slice('label', 'B', 'D'))).toEqual(['B', 'C']);
    expect(await values(slice('at', string(hour(4)), '2025-01-01'))).toEqual([hour(4)]);
    expect(await values(slice('k', 1.5, 3))).toEqual([2]);
  });

  it('has open bounds', async () => {
    expect(await values(slice('at', hour(2998)))).toEqual([2998, 2999].map(hour));
    expect(await values(slice('at', null, hour(2)))).toEqual([0, 1].map(hour));
    expect(await rowsOf(graph, slice('label', 'E', 'v:high'))).toEqual([['R/4', 'E', null]]);
  });

  it('takes a bound from another clause', async () => {
    const query = W.and(W.eq('v:high', typed(2)), slice('at', null, 'v:high'));
    expect(await values(query)).toEqual([0, 1].map(hour));
    expect(await keysRead(graph, query)).toBeLessThan(10);
    expect(await values(W.and(slice('at', null, 'v:high'), W.eq('v:high', hour(2))))).toEqual(
      [0, 1].map(hour),
    );
    expect(
      await answers(graph, W.and(W.member('v:low', [1, 2]), W.triple_slice('v:s', 'k', 1, 'v:low'))),
    ).toEqual([[1, 'R/1']]);
  });

  it('binds both bounds to the object when neither is given', async () => {
    expect((await rowsOf(graph, slice('label', 'v:low', 'v:high')))[0]).toEqual(['R/0', 'A', 'A', 'A']);
    const listed = W.select('v:low', W.order_by(['v:low', 'desc'], slice('label', 'v:low', 'v:high')));
    expect((await rowsOf(graph, listed))[0]).toEqual(['E']);
  });

  it('checks a given object against the range as well as the data', async () => {
    const check = (k) => answers(graph, W.triple_slice('v:s', 'at', typed(k), hour(5), hour(8)));
    expect([await check(5), await check(8)]).toEqual([['R/5'], []]);
    expect(await answers(graph, W.triple_slice('R/5', 'at', 'v:o', hour(6)))).toEqual([]);
  });

  it('gives a solution once when it is in two slices of a given object', async () => {
    const from = () => W.triple_slice('v:s', 'label', 'B', 'v:low');
    expect(await answers(graph, W.and(W.member('v:low', ['A', 'C']), W.or(from(), from())))).toEqual([
      ['A', 'R/1'],
    ]);
  });

  it('needs typed bounds when the predicate is unbound', async () => {
    expect(await answers(graph, slice('v:p', typed(5), typed(6)))).toEqual([['R/5', '@schema:at', hour(5)]]);
    await expect(run(graph, slice('v:p', hour(5)))).rejects.toThrow('cannot be inferred');
  });

  it('reads either graph', async () => {
    expect(await values(W.quad_slice('v:s', 'label', 'v:o', 'D', null, 'instance'))).toEqual(['D', 'E']);
    expect(await values(W.quad_slice('v:s', 'v:p', 'v:o', string('A'), string('M'), 'schema'))).toEqual([
      'A reading.',
    ]);
  });

  it('refuses a bound that cannot be cast, and finds nothing for an unknown predicate', async () => {
    await expect(run(graph, slice('at', 'soon'))).rejects.toThrow('"soon" cannot be cast to xsd:dateTime');
    expect(await values(slice('colour', 'a', 'b'))).toEqual([]);
  });

  it('gives many answers in the order of their values, and the least under a limit', async () => {
    const heats = Array.from({ length: 200 }, (_, n) => 2 + n / 2);
    expect(await values(slice('heat', '2', '102'))).toEqual(heats);
    expect(await values(W.limit(3, slice('heat', '2', '102')))).toEqual(heats.slice(0, 3));
  });

  it('reads fewer keys than it has answers', async () => {
    expect(await keysRead(graph, slice('at', hour(1000), hour(1100)))).toBeLessThan(100);
  });
});

describe('a Triple with comparisons on its object', () => {
  const at = () => W.triple('v:s', 'at', 'v:o');

  it('runs as a slice, wherever they are written', async () => {
    for (const query of [
      W.and(at(), W.greater('v:o', typed(1000)), W.lte('v:o', hour(1003))),
      W.and(W.in_range('v:o', hour(1001), hour(1004)), at()),
      W.and(W.less('v:low', 'v:o'), at(), W.triple('R/1000', 'at', 'v:low'), W.greater(typed(1004), 'v:o')),
    ]) {
      expect(await values(query)).toEqual([1001, 1002, 1003].map(hour));
      expect(await keysRead(graph, query)).toBeLessThan(25);
    }
  });

  it("takes a date as the whole of that day in the store's zone", async () => {
    const on = await values(W.and(at(), W.gte('v:o', '2025-01-02'), W.lte('v:o', W.date('2025-01-02'))));
    expect([on.length, on[0], on.at(-1)]).toEqual([24, hour(29), hour(52)]);
    expect(await values(W.and(W.triple('v:s', 'day', 'v:o'), W.less('v:o', typed(28))))).toEqual([]);
    expect(await values(W.and(W.triple('v:s', 'day', 'v:o'), W.less('v:o', typed(29))))).toEqual([
      '2025-01-01',
    ]);
  });

  it('refuses a constant that no value could be compared with', async () => {
    await expect(run(graph, W.and(at(), W.less('v:o', '2025-13-01')))).rejects.toThrow(
      'cannot be compared with xsd:dateTime',
    );
  });
});
