import fc from 'fast-check';
import { expect, test } from 'vitest';
import { EXAMPLE_SCHEMA } from '../../../src/example/schema.js';
import { parseSchema } from '../../../src/model/parse-schema.js';
import { printSdl } from '../../../src/model/sdl/print-sdl.js';
import { readSdl } from '../../../src/model/sdl/read-sdl.js';
import { DATATYPES } from '../../../src/values/datatypes.js';
import { parseJson } from '../../../src/values/json.js';

const named = (name, rest = {}) => ({ '@type': 'Class', '@id': name, ...rest });
const of = (container, type, rest = {}) => ({ '@type': container, '@class': type, ...rest });
const propertiesOf = (schema) => [...schema.classes.values()].map((type) => [...type.properties.keys()]);

function expectRoundTrip(given) {
  const json = JSON.parse(JSON.stringify(given));
  const sdl = printSdl(json);
  const read = readSdl(sdl, 'schema.graphql');
  expect(read.json, sdl).toEqual(json);
  expect(propertiesOf(read)).toEqual(propertiesOf(parseSchema(json)));
  expect(printSdl(read.json)).toBe(sdl);
}

/** Each is what the printer writes for the JSON, and what the reader makes that JSON of. */
const PAIRS = {
  'keys, defaults and rules': [
    `type Room @key(fields: ["name"]) { name: String! seats: Int! @default(value: 1) }
     type Booking @temporal(start: "from", end: "to") @noOverlap(by: ["room"]) {
       room: Room! code: String @unique from: DateTime! to: DateTime
     }`,
    [
      named('Room', {
        '@key': { '@type': 'Lexical', '@fields': ['name'] },
        '@metadata': { default: { seats: 1 } },
        name: 'xsd:string',
        seats: 'xsd:int',
      }),
      named('Booking', {
        '@metadata': { temporal: { start: 'from', end: 'to' }, noOverlap: [['room']], unique: [['code']] },
        room: 'Room',
        code: of('Optional', 'xsd:string'),
        from: 'xsd:dateTime',
        to: of('Optional', 'xsd:dateTime'),
      }),
    ],
  ],
  constraints: [
    `type Job @key(type: Hash, fields: ["code"]) @temporal(start: "from")
       @noOverlap(by: ["boss"], where: {code: {ne: "x"}}, capacity: 3) @noOverlap(by: [])
       @unique(fields: ["code", "boss"]) @check(name: "is paid", where: {pay: {gte: 0.5}})
       @plural(name: "work") @metadata(json: {mine: [1, null]}) {
       code: String! boss: Job @within from: Date! pay: Decimal! @deprecated(reason: "Ask.") old: Int @deprecated
     }`,
    [
      named('Job', {
        '@key': { '@type': 'Hash', '@fields': ['code'] },
        '@metadata': {
          temporal: { start: 'from' },
          noOverlap: [{ by: ['boss'], where: { code: { ne: 'x' } }, capacity: 3 }, []],
          unique: [['code', 'boss']],
          within: ['boss'],
          check: { 'is paid': { pay: { gte: 0.5 } } },
          graphql: { plural: 'work' },
          deprecated: { pay: 'Ask.', old: 'No longer supported' },
          mine: [1, null],
        },
        code: 'xsd:string',
        boss: of('Optional', 'Job'),
        from: 'xsd:date',
        pay: 'xsd:decimal',
        old: of('Optional', 'xsd:int'),
      }),
    ],
  ],
  collections: [
    `type A { l: [Int!]! s: [A!]! @set @cardinality(min: 1, max: 3) a: [Float]! m: [[BigInt]]! @datatype(name: "xsd:long") }`,
    [
      named('A', {
        l: of('List', 'xsd:int'),
        s: of('Set', 'A', { '@min_cardinality': 1, '@max_cardinality': 3 }),
        a: of('Array', 'xsd:double'),
        m: of('Array', 'xsd:long', { '@dimensions': 2 }),
      }),
    ],
  ],
  'inheritance and choices': [
    `"A part." interface Part @subdocument { "Its mass." mass: Float! }
     type Bolt implements Part @base(iri: "b/") { metric: Int @oneOf imperial: String @oneOf }
     type Either @oneOf { left: Bolt right: JSON }`,
    [
      named('Part', {
        '@abstract': [],
        '@subdocument': [],
        '@documentation': { '@comment': 'A part.', '@properties': { mass: 'Its mass.' } },
        mass: 'xsd:double',
      }),
      named('Bolt', {
        '@inherits': 'Part',
        '@base': 'b/',
        '@oneOf': { metric: 'xsd:int', imperial: 'xsd:string' },
      }),
      { '@type': 'TaggedUnion', '@id': 'Either', left: 'Bolt', right: 'sys:JSON' },
    ],
  ],
  'a context, and names that GraphQL cannot have': [
    `extend schema @timeZone(name: "Europe/Paris") @prefix(name: "ex", iri: "http://example.org/")
     enum State @ordered { "Begun." in_progress @stored(as: "in progress") done }
     scalar Isbn @foreign
     type Book @stored(as: "ex:Book") { first_line: String! @stored(as: "first line") isbn: Isbn! }`,
    [
      { '@type': '@context', '@metadata': { timeZone: 'Europe/Paris' }, ex: 'http://example.org/' },
      {
        '@type': 'Enum',
        '@id': 'State',
        '@value': ['in progress', 'done'],
        '@metadata': { ordered: true },
        '@documentation': { '@values': { 'in progress': 'Begun.' } },
      },
      { '@type': 'Foreign', '@id': 'Isbn' },
      named('ex:Book', { 'first line': 'xsd:string', isbn: 'Isbn' }),
    ],
  ],
};

test.each(Object.entries(PAIRS))('SDL and JSON say the same of %s', (_name, [sdl, json]) => {
  const words = (text) => text.trim().split(/\s+/).join(' ');
  expect(readSdl(sdl, 'schema.graphql').json).toEqual(json);
  expect(words(printSdl(json))).toBe(words(sdl));
});

test.each(
  Object.entries({
    'the example': EXAMPLE_SCHEMA,
    'every datatype': [named('A', Object.fromEntries([...DATATYPES.keys()].map((name) => [name, name])))],
    'names that clash': [
      ...['Date', 'Date2', 'ID', 'Query', '__Type', 'a b', 'a-b', 'a_b', '日本', '1'].map((id) => named(id)),
      named('A', { ['__proto__']: 'Date', constructor: 'xsd:date', 1: 'Query', é: 'ID', è: '1' }),
      { '@type': 'Enum', '@id': 'E', '@value': ['', 'true', 'null', '1', '__proto__', 'a"b', '\n'] },
    ],
    'full IRIs': [
      {
        '@type': '@context',
        '@schema': 'http://e.org/s#',
        '@base': 'http://e.org/',
        xs: 'http://www.w3.org/2001/XMLSchema#',
      },
      named('http://e.org/s#A', { n: 'xs:int', d: 'http://www.w3.org/2001/XMLSchema#date', b: '@schema:B' }),
      named('B', { '@inherits': 'A', a: 'A' }),
      named('rdfs:Literal', { self: 'rdfs:Literal' }),
    ],
    'a bare context': [{ '@type': '@context' }],
    'a context that comes last': [
      named('A'),
      { '@type': '@context', '@documentation': { '@title': 'T' }, '@metadata': 1 },
    ],
    'access rules': [
      named('A', {
        '@metadata': { access: { member: { read: { where: { o: { eq: { $claim: 'sub' } } } } } } },
      }),
    ],
  }),
)('a schema with %s goes to SDL and back unchanged', (_name, json) => expectRoundTrip(json));

const text = fc.oneof(
  fc.string({
    unit: fc.constantFrom('a', ' ', '\n', '\r', '\t', '"', '"""', '\\', '#', 'é', '😀', '\0', '\u2028'),
  }),
  fc.constant('\ud800'),
);
const some = (fields) => fc.record(fields, { requiredKeys: [] });
const field = fc.constantFrom('a', 'b', 'c d', 'type');
const fields = fc.uniqueArray(field, { maxLength: 3 });
/** A number past 2⁵³ is read as its digits, in a JSON file too, and so would not equal the double that was printed. */
const anything = fc.jsonValue({ maxDepth: 2 }).filter((json) => {
  const text = JSON.stringify(json);
  return JSON.stringify(parseJson(text)) === text;
});
const byField = (value) => fc.dictionary(field, value, { maxKeys: 3 });
const range = fc.constantFrom('P', 'E', 'F', ...DATATYPES.keys());
const shape = fc.oneof(
  range,
  fc
    .tuple(
      fc.constantFrom('Optional', 'Set', 'List', 'Array', 'Table', 'Cardinality'),
      range,
      some({
        '@cardinality': fc.nat(2),
        '@min_cardinality': fc.nat(2),
        '@max_cardinality': fc.constantFrom(2, 2 ** 40),
        '@dimensions': fc.integer({ min: 1, max: 3 }),
        '@unfold': fc.constant(true),
      }),
    )
    .map(([container, type, rest]) => of(container, type, rest)),
);
const documentation = (members) => {
  const one = some({ '@comment': text, [members]: byField(fc.oneof(text, some({ '@label': text }))) });
  return fc.oneof(one, text, fc.array(one, { maxLength: 2 }));
};
const flag = fc.constantFrom([], true, false, null);
const orAnything = (likely) => fc.oneof({ arbitrary: likely, weight: 3 }, anything);
const metadata = some({
  temporal: fc.constantFrom(false, null, { at: 't' }, { start: ['t'], end: null, endInclusive: true }),
  noOverlap: orAnything(
    fc.array(fc.oneof(fields, some({ by: fields, where: anything, capacity: fc.nat() })), { maxLength: 2 }),
  ),
  unique: orAnything(fc.array(fields, { maxLength: 3 })),
  within: orAnything(fields),
  check: orAnything(fc.dictionary(text, anything, { maxKeys: 2 })),
  // Reading a schema checks its defaults.
  default: some({ t: fc.constantFrom('2025-01-31', '0001-01-01') }),
  deprecated: orAnything(byField(text)),
  graphql: some({ plural: text, other: anything }),
  ordered: fc.boolean(),
  $mine: anything,
});
const group = fc.dictionary(fc.constantFrom('x', 'y', 'z', '@z'), fc.constant('xsd:int'), { maxKeys: 2 });
const keywords = some({
  '@type': fc.constant('TaggedUnion'),
  '@abstract': flag,
  '@subdocument': flag,
  '@unfoldable': flag,
  '@inherits': fc.constantFrom('P', ['P'], ['P', 'Q'], [], '@schema:Q'),
  '@base': text,
  '@key': fc.constantFrom(
    'Random',
    { '@type': 'ValueHash' },
    { '@type': 'Random', '@fields': [] },
    { '@type': 'Lexical', '@fields': ['t'] },
  ),
  '@oneOf': fc.oneof(group, fc.array(group, { maxLength: 3 })),
  '@documentation': documentation('@properties'),
  '@metadata': metadata,
});
const validKeywords = keywords.filter(
  (own) => own['@type'] !== 'TaggedUnion' || !own['@metadata']?.default?.t,
);
const enumKeywords = some({ '@documentation': documentation('@values'), '@metadata': orAnything(metadata) });

test('generated schemas go to SDL and back unchanged', () => {
  fc.assert(
    fc.property(
      validKeywords,
      byField(shape),
      enumKeywords,
      enumKeywords,
      (own, properties, ofEnum, ofForeign) =>
        expectRoundTrip([
          named('A', { ...own, t: 'xsd:date', ...properties }),
          named('P'),
          named('Q'),
          { '@type': 'Enum', '@id': 'E', '@value': ['a', 'c d'], ...ofEnum },
          { '@type': 'Foreign', '@id': 'F', ...ofForeign },
        ]),
    ),
    { numRuns: 200 },
  );
});
