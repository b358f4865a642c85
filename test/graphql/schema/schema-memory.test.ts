import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { buildSchema } from '../../../src/graphql/schema/build-schema.js';
import { Types } from '../../../src/graphql/schema/types.js';
import { parseSchema } from '../../../src/model/parse-schema.js';
import { tempFolder } from '../../support/stores.js';

test("a role's schema takes a quarter of a megabyte for each class, and those of the past do not pile up", () => {
  const script = join(import.meta.dirname, 'schema-memory.js');
  // A compiler at work in the background keeps garbage alive, for longer on a busy machine.
  const flags = ['--expose-gc', '--no-concurrent-recompilation'];
  const output = execFileSync(process.execPath, [...flags, script, tempFolder()], { encoding: 'utf8' });
  const { perClass, role, estimate, past } = JSON.parse(output);
  expect(perClass).toBeLessThan(256 * 1024);
  expect(estimate / role).toBeGreaterThan(0.7);
  expect(estimate / role).toBeLessThan(1.5);
  // Four more were built, and the least budget has room for one of them.
  expect(past).toBeLessThan(role);
});

test('a schema is built once, whether it is asked for as of the present or of the past', () => {
  const schema = parseSchema([{ '@type': 'Class', '@id': 'Thing', name: 'xsd:string' }]);
  const built = buildSchema(schema);
  expect(buildSchema(schema, { federation: undefined }, 'past')).toBe(built);
  expect(buildSchema(schema)).toBe(built);
  expect(buildSchema(schema, { federation: true })).not.toBe(built);
});

test('a long chain of types, each of which defines the next, does not overflow the stack', () => {
  const types = new Types(parseSchema([]), {});
  const link = (n) =>
    types.input(`Link${n}`, 'A link.', (t) => ({ next: n > 0 ? t.field({ type: link(n - 1) }) : t.int() }));
  types.builder.queryType({
    fields: (t) => ({ a: t.int({ args: { chain: t.arg({ type: link(2000) }) } }) }),
  });
  expect(Object.keys(types.builder.toSchema({ sortSchema: false }).getType('Link0').getFields())).toEqual([
    'next',
  ]);
});
