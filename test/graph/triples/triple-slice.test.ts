import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { collect } from '../../../src/graph/read/streams.js';
import { quadSlice, tripleSlice } from '../../../src/graph/triples/triple-slice.js';
import { Store } from '../../../src/store.js';
import { DATE_TIME, STRING } from '../../../src/values/datatypes.js';
import { literal, node } from '../../../src/values/term.js';
import { data, failure } from '../../support/api.js';
import { graphWith } from '../../support/stores.js';

const SCHEMA = [
  { '@type': 'Enum', '@id': 'Grade', '@value': ['good', 'bad one'] },
  {
    '@type': 'Class',
    '@id': 'SensorReading',
    '@documentation': { '@comment': 'An observation.', '@properties': { label: 'Tag.' } },
    sensor_id: 'xsd:string',
    timestamp: 'xsd:dateTime',
    temperature: 'xsd:decimal',
    label: { '@type': 'Optional', '@class': 'xsd:string' },
    grade: { '@type': 'Optional', '@class': 'Grade' },
    previous: { '@type': 'Optional', '@class': 'SensorReading' },
  },
];
const ROWS = [
  ['A', '2025-01-01T00:00:00Z', '18.5'],
  ['B', '2025-01-10T08:30:00Z', '19'],
  ['C', '2025-01-15T00:00:00Z', '21.75'],
  ['D', '2025-01-20T00:00:00Z', '22'],
  ['E', '2025-01-25T14:00:00Z', '23.1'],
];
const READINGS = ROWS.map(([label, timestamp, temperature], i) => ({
  ...{ '@type': 'SensorReading', '@id': label, sensor_id: 's1', label, timestamp, temperature },
  ...(i > 2 && { grade: 'bad one', previous: ROWS[i - 1][0] }),
}));

const day = (n) => `2025-01-${String(n).padStart(2, '0')}T00:00:00Z`;
const at = (text) => literal(DATE_TIME, text);

let graph, snapshot;
beforeAll(async () => {
  graph = await graphWith(SCHEMA, READINGS);
  snapshot = await graph.read();
});

const subjects = async (pattern) =>
  (await collect(tripleSlice(snapshot, pattern))).map(({ subject }) => subject.id).join('');

describe('the worked examples', () => {
  const firstHalf = { predicate: 'timestamp', low: day(1), high: day(15) };

  test.each([
    ['1: a range of times', firstHalf, 'AB'],
    ['2: no high bound', { predicate: 'timestamp', low: day(20) }, 'DE'],
    ['3: no low bound', { predicate: 'timestamp', high: at(day(10)) }, 'A'],
    ['4: no bounds', { predicate: 'timestamp' }, 'ABCDE'],
    ['5: a ground object in range', { ...firstHalf, object: at(ROWS[1][1]) }, 'B'],
    ['6: a ground object that exists, out of range', { ...firstHalf, object: at(ROWS[4][1]) }, ''],
    ['7: a range of decimals', { predicate: 'temperature', low: '19.0', high: '22.0' }, 'BC'],
    ['8: a range of strings', { predicate: 'label', low: 'B', high: 'D' }, 'BC'],
    ['9: the adjacent slice', { predicate: 'timestamp', low: day(15), high: '2025-02-01T00:00:00Z' }, 'CDE'],
    ['10: no predicate, and typed bounds', { low: at(day(1)), high: at(day(15)) }, 'AB'],
  ])('%s', async (_name, pattern, expected) => {
    expect(await subjects(pattern)).toBe(expected);
  });

  test('11: it finds what a filter would', async () => {
    const sliced = await collect(tripleSlice(snapshot, firstHalf));
    const all = await collect(tripleSlice(snapshot, { predicate: 'timestamp' }));
    expect(sliced).toEqual(all.filter(({ object }) => object.value >= day(1) && object.value < day(15)));
  });

  test('12: the instance graph', async () => {
    expect(await collect(quadSlice(snapshot, firstHalf, 'instance'))).toEqual(
      await collect(tripleSlice(snapshot, firstHalf)),
    );
  });

  test('13: the schema graph', async () => {
    const triples = await collect(
      quadSlice(snapshot, { low: literal(STRING, 'A'), high: literal(STRING, 'M') }, 'schema'),
    );
    expect(triples.map(({ predicate, object }) => [predicate, object.value])).toEqual([
      ['sys:comment', 'An observation.'],
    ]);
  });
});

test.each([
  ['a ground object and a low bound', { predicate: 'label', object: 'B', low: 'B' }, 'B'],
  ['a ground object under the low bound', { predicate: 'label', object: 'B', low: 'C' }, ''],
  ['a ground object at the high bound', { predicate: 'label', object: 'B', high: 'B' }, ''],
  ['a ground object of another type', { predicate: 'label', object: at(day(1)) }, ''],
  ['a ground subject in range', { subject: 'B', predicate: 'temperature', low: '19' }, 'B'],
  ['a ground subject out of range', { subject: 'B', predicate: 'temperature', low: '19.01' }, ''],
  ['a subject alone', { subject: 'A' }, 'AAAAA'],
  ['a bare date', { predicate: 'timestamp', high: '2025-01-11' }, 'AB'],
  ['another offset', { predicate: 'timestamp', object: '2025-01-10T09:30:00+01:00' }, 'B'],
  ['inverted bounds', { predicate: 'label', low: 'D', high: 'B' }, ''],
  ['a link', { predicate: 'previous', object: node('C') }, 'D'],
  ['a link with no predicate', { object: node('D') }, 'E'],
  ['an enum value', { predicate: 'grade', object: 'bad one' }, 'DE'],
  ["an enum value's node", { object: node('@schema:Grade/bad%20one') }, 'DE'],
  ['a class', { predicate: 'rdf:type', object: 'SensorReading' }, 'ABCDE'],
  ["a predicate's IRI", { predicate: 'terminusdb:///schema#label', low: 'E' }, 'E'],
  ['an unknown predicate', { predicate: 'nothing', low: 'anything' }, ''],
])('%s', async (_name, pattern, expected) => {
  expect(await subjects(pattern)).toBe(expected);
});

test('bounds that have no type, or the wrong one, are errors', () => {
  expect(() => tripleSlice(snapshot, { predicate: 'timestamp', low: 'not-a-date' })).toThrow(
    /"not-a-date" cannot be cast to xsd:dateTime/,
  );
  expect(() =>
    tripleSlice(snapshot, { subject: 'none', predicate: 'temperature', high: at(day(1)) }),
  ).toThrow(/xsd:decimal/);
  expect(() => tripleSlice(snapshot, { low: day(1) })).toThrow(/cannot be inferred/);
});

test('a long slice streams: the first triples cost only their own keys', async () => {
  const many = Array.from({ length: 5000 }, (_, i) => ({ ...READINGS[0], '@id': `r${i}`, temperature: i }));
  const fresh = await (await graphWith(SCHEMA, many)).read();
  expect(await collect(tripleSlice(fresh, { predicate: 'temperature' }, { wanted: 10 }), 10)).toHaveLength(
    10,
  );
  // One leaf of 313 and their directory, and the spans and ids of the blocks that it points into.
  expect(fresh.meter.keysRead).toBeLessThanOrEqual(4 + 10 * 3);
});

describe('the tripleSlice field', () => {
  const QUERY = `query ($subject: ID, $predicate: String, $low: RdfValueInput, $graph: String, $first: Int, $after: String) {
    tripleSlice(subject: $subject, predicate: $predicate, low: $low, graph: $graph, first: $first, after: $after) {
      totalCount
      nodes { subject predicate graph object { node value type } }
      pageInfo { hasNextPage hasPreviousPage endCursor }
    }
  }`;

  test('gives typed values', async () => {
    const { tripleSlice: found } = await data(new Store(graph), QUERY, {
      predicate: 'temperature',
      low: { value: '23' },
    });
    expect(found.nodes).toEqual([
      {
        subject: 'E',
        predicate: 'temperature',
        graph: 'instance',
        object: { node: null, value: '23.1', type: 'xsd:decimal' },
      },
    ]);
  });

  test.each([
    [{ graph: 'other' }, /no graph "other"/],
    [{ low: { value: '1', type: 'xsd:itn' } }, /Did you mean "xsd:int"/],
    [{ low: { node: 'A', value: '1' } }, /Give a "node", or else/],
  ])('refuses %j', async (variables, message) => {
    expect(await failure(new Store(graph), QUERY, variables)).toEqual({
      code: 'BAD_USER_INPUT',
      message: expect.stringMatching(message),
    });
  });

  test('pages through any slice with no gap or repeat, even among values that share a long prefix', async () => {
    const long = ['a', 'b', 'c'].map((end) => 'x'.repeat(300) + end);
    const schema = [
      ...SCHEMA,
      {
        '@type': 'Class',
        '@id': 'Note',
        label: { '@type': 'Set', '@class': 'xsd:string' },
        length: 'xsd:duration',
      },
    ];
    const notes = [long, long.slice(1), ['short']].map((label) => ({
      '@type': 'Note',
      label,
      length: 'PT90M',
    }));
    const store = new Store(await graphWith(schema, [...READINGS, ...notes]));
    const pattern = fc.constantFrom(
      [{}, 41],
      [{ subject: 'E' }, 7],
      [{ predicate: 'label', low: { value: long[1] } }, 4],
      [{ graph: 'schema', predicate: 'sys:class' }, 4],
    );
    const property = fc.asyncProperty(
      pattern,
      fc.integer({ min: 1, max: 6 }),
      async ([variables, total], first) => {
        const seen = [];
        for (let after = null, more = true; more;) {
          const { nodes, pageInfo, totalCount } = (await data(store, QUERY, { ...variables, first, after }))
            .tripleSlice;
          expect([totalCount, pageInfo.hasPreviousPage]).toEqual([total, seen.length > 0]);
          seen.push(...nodes.map((each) => JSON.stringify(each)));
          [after, more] = [pageInfo.endCursor, pageInfo.hasNextPage];
        }
        expect([seen.length, new Set(seen).size]).toEqual([total, total]);
      },
    );
    await fc.assert(property, { numRuns: 25 });
  });
});
