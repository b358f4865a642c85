import { LosslessNumber } from 'lossless-json';
import { expect, test } from 'vitest';
import { Zone } from '../../src/time/zone.js';
import { DATATYPES } from '../../src/values/datatypes.js';
import { parseJson } from '../../src/values/json.js';

const parse = (type, input) => DATATYPES.get(type).parse(input, Zone.UTC);

test.each([
  ['xsd:date', '2025-01-31+01:00', '2025-01-31'],
  ['xsd:date', '-0044-03-15-14:00', '-0044-03-15'],
  ['xsd:gYear', '2025Z', '2025'],
  ['xsd:gYear', '2025-05:00', '2025'],
  ['xsd:gYearMonth', '2025-01-05:00', '2025-01'],
  ['xsd:gMonth', '--02+13:45', '--02'],
  ['xsd:gMonthDay', '--02-29Z', '--02-29'],
  ['xsd:gDay', '---31-03:30', '---31'],
  ['xdd:coordinate', [48.2, -16], '[48.2,-16]'],
  ['xdd:coordinatePolygon', '[[0,0], [1,0], [1.5,1]]', '[[0,0], [1,0], [1.5,1]]'],
  ['xdd:dateRange', '[2025-01-01, 2025-02-01]', '[2025-01-01, 2025-02-01]'],
  ['xdd:json', { b: 1, a: [] }, '{"a":[],"b":1}'],
  ['xsd:anySimpleType', 3, '3'],
])('%s reads %j', (type, input, value) => expect(parse(type, input)).toBe(value));

test.each([
  ['xsd:date', '2025-01-31+15:00'],
  ['xsd:date', '2025-01-31T00:00:00+01:00'],
  ['xsd:gYear', '2025-01'],
  ['xsd:gMonthDay', '--02-30Z'],
  ['xdd:coordinate', '[1]'],
  ['xdd:url', 'not a url'],
  ['xdd:json', '{'],
  ['xsd:anySimpleType', {}],
  ['xsd:duration', 'PT999999999999H'],
  ['xsd:duration', '-P99999Y12M'],
  ['xsd:dateTime', new Date(NaN)],
  ['xsd:dateTime', '2025-03-03T09:00-17:00'],
])('%s refuses %j', (type, input) => {
  expect(() => parse(type, input)).toThrow(expect.objectContaining({ code: 'BAD_USER_INPUT' }));
});

test.each(['1', '1e3', '12345678901234567890'])(
  'JSON has one shape, whatever the number %s beside it',
  (n) => {
    const json = parseJson(`{"a": 1, "s": "\\\\\\" 1e999", "a": [2], "__proto__": {"b": 3}, "n": ${n}}`);
    expect(Object.entries(json)).toEqual([
      ['a', [2]],
      ['s', '\\" 1e999'],
      ['__proto__', { b: 3 }],
      ['n', n.length > 15 ? new LosslessNumber(n) : Number(n)],
    ]);
  },
);
