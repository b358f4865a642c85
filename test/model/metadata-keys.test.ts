import { expect, test } from 'vitest';
import { parseSchema } from '../../src/model/parse-schema.js';

const onClass = (metadata) => ({ '@type': 'Class', '@id': 'Thing', '@metadata': metadata });

test.each([
  ...[
    ['noOverlaps', 'noOverlap'],
    ['no_overlap', 'noOverlap'],
    ['nonOverlaps', 'noOverlap'],
    ['acess', 'access'],
    ['acecss', 'access'],
    ['Access', 'access'],
    ['@access', 'access'],
    ['access ', 'access'],
    ['temproal', 'temporal'],
    ['graphQL', 'graphql'],
    ['derive', 'derived'],
  ].map(([key, meant]) => [onClass({ [key]: {} }), meant]),
  [onClass({ graphql: { plurals: 'things' } }), 'plural'],
  [{ '@type': 'TaggedUnion', '@id': 'Thing', '@metadata': { acess: {} }, a: 'xsd:int' }, 'access'],
  [{ '@type': 'Enum', '@id': 'Size', '@value': ['s'], '@metadata': { orderd: true } }, 'ordered'],
  [{ '@type': '@context', '@metadata': { timezone: 'Europe/Oslo' } }, 'timeZone'],
  [{ '@type': '@context', '@metaData': { timeZone: 'Europe/Oslo' } }, '@metadata'],
])('%j is refused as a near miss of %s', (definition, meant) => {
  expect(() => parseSchema([definition])).toThrow(
    expect.objectContaining({
      code: 'INVALID_SCHEMA',
      message: expect.stringContaining(`Did you mean "${meant}"?`),
    }),
  );
});

test("other keys are the user's own", () => {
  const keys = ['success', 'address', 'accent', 'temporary', 'graph', 'order_by', 'owner', 'overlay', ''];
  const metadata = Object.fromEntries(keys.map((key) => [key, { acess: 1 }]));
  const context = { '@type': '@context', metadata: 'https://example.com/metadata#' };
  expect(parseSchema([context, onClass(metadata)]).classes.get('Thing').metadata).toEqual(metadata);
});
