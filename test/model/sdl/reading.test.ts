import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { parse } from 'graphql';
import { expect, test } from 'vitest';
import { readDefinition } from '../../../src/model/sdl/read-definition.js';
import { readSdl } from '../../../src/model/sdl/read-sdl.js';
import { data, served, storeWith } from '../../support/api.js';
import { tempFolder } from '../../support/stores.js';

const source = (name, content) => ({
  name,
  async *open() {
    yield Buffer.from(content);
  },
});

test.each(
  [
    ['type A {\n a Int }', /:2: Syntax Error: Expected ":"/],
    ['type A {\n a: Strng }', /:2: There is no type "Strng". Did you mean "String"/],
    ['type A {\n id: ID! }', /:2: Every document has an "id"/],
    ['type A {\n a: Int\n a: Int }', /:3: "a" is given twice/],
    ['type A\ntype A', /:2: "A" is defined twice/],
    ['type A {\n a(n: Int): Int }', /:2: A stored field takes no arguments/],
    ['type A\n @temporl(at: "a")', /:2: There is no directive @temporl. Did you mean "@temporal"/],
    ['type A\n @key(field: ["a"])', /:2: @key has no argument "field". Did you mean "fields"/],
    ['type A\n @key(fields: [1])', /:2: Argument "fields" has invalid value \[1\]/],
    ['type A\n @key(fields: ["b"]) { a: Int! }', /:2, A, field "@key": There is no property "b"/],
    ['type A\n @key(type: Random, fields: ["a"]) { a: Int! }', /:2: A Random key has no fields/],
    ['type A\n @temporal(at: "a") { a: Int! }', /:2, A, field "temporal": "a" must hold a single date/],
    ['type A @temporal(at: "a")\n @temporal(at: "b")', /:2: "temporal" is given twice/],
    ['type A @temporal(at: "a")\n @metadata(json: {temporal: false})', /:2: "temporal" is given twice/],
    ['type A @check(name: "n", where: {})\n @check(name: "n", where: {})', /:2: "n" is given twice/],
    ['type A\n @metadata(json: {a: 1, a: 2})', /:2: "a" is given twice/],
    ['type A\n @metadata(json: "{a: 1}")', /:2: The "json" of @metadata is not valid JSON/],
    ['type A\n @metadata(json: {acess: {}})', /:2, A, field "@metadata": "acess" would have no effect/],
    ['type A\n @unique', /:2: This directive takes "fields" on a type/],
    ['type A\n @deprecated', /:2: @deprecated cannot be used on this object/],
    ['type A {\n a: Int @set }', /:2: @set needs a list/],
    ['type A {\n a: [Int] @set }', /:2: The type \[Int\] cannot be a "Set". Write \[Int!\]!/],
    ['type A {\n a: [[Int!]!]! }', /:2: A list of lists may have holes/],
    ['type A {\n a: String @datatype(name: "xsd:long") }', /:2: "xsd:long" is not a datatype of String/],
    ['type A {\n a: Int @datatype(name: "xsd:shrt") }', /:2, A, field "a": .* Did you mean "xsd:short"/],
    ['type A @oneOf {\n a: Int! }', /:2: A field of @oneOf may be absent/],
    [
      '"One." type A\n @keywords(json: """{"@documentation": "Two."}""")',
      /:2: "@documentation" in @keywords contradicts/,
    ],
    ['type A implements\n B', /:2: There is no type "B"/],
    ['type A\nunion U = A', /:2: A union cannot be stored/],
    ['type A\nextend type A { a: Int }', /:2: A schema has types, interfaces and enums/],
    ['type A\ntype Query { a: A }', /:2: Query is generated/],
    ['type A\nscalar Url', /:2: A scalar of your own must be @foreign/],
    ['type A { a: X }\ntype B { b: Y }', /:1: There is no type "X".*\n.*:2: There is no type "Y"/],
    [`type A { a: ${'['.repeat(100_000)}`, /: Its brackets nest too deeply/],
  ].map(([sdl, message]) => ({ sdl, message })),
)('a fault is refused with $message', ({ sdl, message }) => {
  expect(() => readSdl(sdl, 's.graphql')).toThrow(
    expect.objectContaining({
      code: 'INVALID_SCHEMA',
      message: expect.stringMatching(`^s.graphql${message.source}`),
    }),
  );
});

test('SDL may be written in ways that the printer does not use', () => {
  const { json } = readSdl(
    `scalar Date
     directive @key(fields: [String!]) on OBJECT
     type A @key(fields: "a") @metadata(json: "{\\"n\\": 1}") { a: [Date!] b: [String!] @default(value: [today]) }`,
    's.graphql',
  );
  expect(json).toEqual([
    {
      '@type': 'Class',
      '@id': 'A',
      '@key': { '@type': 'Lexical', '@fields': ['a'] },
      '@metadata': { n: 1, default: { b: ['today'] } },
      a: { '@type': 'List', '@class': 'xsd:date' },
      b: { '@type': 'List', '@class': 'xsd:string' },
    },
  ]);
});

test.each([
  [
    'type A\n @noOverlap(by: ["rom"])\n @temporal(at: "t") { t: Date! room: Int }',
    /^s.graphql:2, A, .*Did you mean "room"/,
  ],
  ['type B\ntype A @metadata(json: {access: {member: {reed: {}}}})', /^s.graphql:2, A, .*"reed"/],
])('a fault in a rule names its line too: %j', async (sdl, message) => {
  const store = await storeWith([]);
  await expect(store.import([], { schema: source('s.graphql', sdl) })).rejects.toThrow(message);
});

test('a schema that is given as data is refused with the remedy', async () => {
  const store = await storeWith([]);
  await expect(store.import([source('s.graphql', 'type A')])).rejects.toThrow('Give it with --schema');
});

test('a number keeps its digits, as in a JSON file', () => {
  const { json } = readSdl('type A { a: BigInt! @default(value: 9007199254740993) }', 's.graphql');
  expect(String(json[0]['@metadata'].default.a)).toBe('9007199254740993');
});

test('@temporal passes on periods', () => {
  const [node] = parse('type A @temporal(start: "from", periods: true)').definitions;
  expect(readDefinition(node, new Map()).json['@metadata']).toEqual({
    temporal: { start: 'from', periods: true },
  });
});

test("a store's own schema, imported as SDL, is no change", async () => {
  const store = await storeWith([{ name: 'xsd:string', '@base': 'r/', '@id': 'Room', '@type': 'Class' }]);
  const { commit } = await store.import([source('r.json', '{"@type": "Room", "name": "A"}')]);
  const sdl = await text(store.export({ format: 'sdl' }));
  expect(await store.import([], { schema: source('s.graphql', sdl) })).toMatchObject({ commit });
});

const ROOMS = `enum Size {
  small
  tiny @deprecated(reason: "Use small.")
}

"A room to let."
type Room @key(fields: ["name"]) {
  "On its door."
  name: String! @deprecated(reason: "Use the id.")
  size: Size @deprecated
  next: [Room!]! @set @deprecated(reason: "Use the map.")
}
`;

test('descriptions and deprecations reach the API, and deprecated fields still work', async () => {
  const store = await storeWith([]);
  // As Windows saves it.
  await store.import([], { schema: source('rooms.graphql', `\ufeff${ROOMS.replaceAll('\n', '\r\n')}`) });
  const sdl = await store.sdl();
  const block = (start) => sdl.slice(sdl.indexOf(start)).split('\n}')[0];
  expect(sdl).toContain('"""A room to let."""\ntype Room ');
  expect(block('type Room ')).toContain(
    '"""On its door."""\n  name: String! @deprecated(reason: "Use the id.")',
  );
  expect(block('type Room ')).toContain('): RoomConnection! @deprecated(reason: "Use the map.")');
  expect(block('enum Size ')).toContain('tiny @deprecated(reason: "Use small.")');
  expect(block('input RoomInput ')).toContain('size: Size @deprecated');
  expect(block('input RoomInput ')).not.toContain('Use the id.');
  expect(block('input RoomPatch ')).toContain('name: String @deprecated');
  expect(await data(store, 'mutation { createRoom(input: {name: "A", size: tiny}) { name size } }')).toEqual({
    createRoom: { name: 'A', size: 'tiny' },
  });
});

test('a server takes SDL in a form, whatever the name of the file, and exports it', async () => {
  const url = await served(await storeWith([]));
  const body = new FormData();
  body.append('schema', ROOMS);
  const imported = await fetch(new URL('/import', url), { method: 'POST', body });
  expect(imported.status, await imported.text()).toBe(200);
  expect(await text((await fetch(new URL('/export?format=sdl', url))).body)).toBe(ROOMS);
});

test('infer prints SDL, also for a file whose format must be named', async () => {
  const file = join(tempFolder(), 'rooms.data');
  writeFileSync(file, 'name,seats\nAster,2\n');
  const command = ['dist/cli/main.js', 'infer', file, '--format', 'csv', '--format', 'sdl'];
  const { stdout } = await promisify(execFile)(process.execPath, command);
  expect(stdout).toMatch(/^type Room.* {\n {2}name: String!?\n {2}seats: Int!?\n}\n$/);
});
