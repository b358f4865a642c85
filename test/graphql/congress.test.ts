import { readFileSync } from 'node:fs';
import { buildSchema, findBreakingChanges } from 'graphql';
import { beforeAll, describe, expect, test } from 'vitest';
import { Store } from '../../src/store.js';
import { data } from '../support/api.js';
import { ALL_RELATIONS, naiveAllen, naiveHolds } from '../support/naive-time.js';
import { hasRealData, openGraph, realData } from '../support/stores.js';

const lines = (name) =>
  readFileSync(realData(`congress/${name}`), 'utf8')
    .trim()
    .split(/\r?\n/);
const spanOf = (start, end) => [Date.parse(start), end ? Date.parse(end) : Infinity];

describe.skipIf(!hasRealData)('the congress data', () => {
  let store, spans;
  beforeAll(async () => {
    store = new Store(await openGraph());
    await store.import(realData('congress'));
    spans = {
      terms: lines('Term.csv')
        .slice(1)
        .map((line) => line.split(','))
        .map((cells) => ({ id: `Term/${cells[0]}`, span: spanOf(...cells.slice(-2)) })),
      roles: lines('roles.jsonl')
        .map(JSON.parse)
        .map(({ code, start, end }) => ({ id: `Role/${code}`, span: spanOf(start, end) })),
    };
  });
  const ids = (nodes) => nodes.map(({ id }) => id).sort();

  test('loads whole', async () => {
    const counts = await data(
      store,
      '{ people { totalCount } terms { totalCount } roles { totalCount } committees { totalCount } held: roles(where: {end: {isNull: true}}) { totalCount } }',
    );
    expect(Object.values(counts).map(({ totalCount }) => totalCount)).toEqual([617, 2923, 127, 230, 28]);
  });

  test('serves every name and shape of the contract', async () => {
    const contract = buildSchema(readFileSync(realData('../api.graphql'), 'utf8'));
    expect(findBreakingChanges(contract, buildSchema(await store.sdl()))).toEqual([]);
  });

  test.each(ALL_RELATIONS)(
    '%s is right as a filter and as a resolver, open roles included',
    async (relation) => {
      const operands = [
        ...spans.roles.filter((_, i) => i % 6 === 0),
        ...spans.terms.filter((_, i) => i % 300 === 0),
      ];
      expect(operands.some(({ span }) => span[1] === Infinity)).toBe(true);
      for (const field of ['terms', 'roles']) {
        const query = `query ($id: ID!) {
        filtered: ${field}(where: {when: {${relation}: {of: $id}}}, first: 5000) { nodes { id } }
        span(input: {of: $id}) { related: ${relation} { found: ${field}(first: 5000) { nodes { id } } } }
      }`;
        for (const { id, span: operand } of operands) {
          const { filtered, span } = await data(store, query, { id });
          expect(ids(filtered.nodes)).toEqual(
            ids(spans[field].filter((other) => naiveHolds(other.span, relation, operand))),
          );
          expect(ids(span.related.found.nodes)).toEqual(
            ids(spans[field].filter((other) => naiveHolds(operand, relation, other.span))),
          );
        }
      }
    },
  );

  test('relationTo names the one relation that holds', async () => {
    const open = spans.roles.find(({ span }) => span[1] === Infinity);
    const { roles } = await data(
      store,
      `{ roles(first: 200) { nodes { id when { relationTo(other: {of: "${open.id}"}) } } } }`,
    );
    const expected = spans.roles.map(({ id, span }) => [
      id,
      naiveAllen(span, open.span).replace(/[A-Z]/, '_$&').toUpperCase(),
    ]);
    expect(Object.fromEntries(roles.nodes.map(({ id, when }) => [id, when.relationTo]))).toEqual(
      Object.fromEntries(expected),
    );
  });
});
