import { type ConstDirectiveNode, GRAPHQL_MAX_INT, parseType, type TypeNode } from 'graphql';
import type { JsonObject } from '../../values/json.js';
import { parsePropertyShape } from '../parse-property.js';
import type { Schema } from '../schema.js';
import { directive, isEmpty, jsonDirective } from './print-directives.js';
import { SCALARS, scalarOf } from './scalars.js';
import { CARDINALITIES } from './translations.js';

/** For each class, enum and foreign type of a schema, by its short name: its `@id` as written, and its name in SDL. */
export type PrintedTypes = ReadonlyMap<string, { readonly id: string; readonly name: string }>;

/** The type of a property's field, and the directives that say what the type does not. */
export function printField(
  schema: Schema,
  types: PrintedTypes,
  json: unknown,
  isChoice: boolean,
): { type: TypeNode; directives: ConstDirectiveNode[] } {
  const { container, many, dimensions, datatype } = parsePropertyShape(schema, json);
  const { '@class': range, ...rest } = typeof json === 'string' ? { '@class': json } : (json as JsonObject);
  const defined = types.get(schema.context.nameOf(String(range)));
  const name = defined?.name ?? scalarOf(datatype);
  const directives: ConstDirectiveNode[] = [];
  if (range !== (defined?.id ?? SCALARS.get(name))) directives.push(directive('datatype', { name: range }));

  const keywords: JsonObject = rest;
  const kind = keywords['@type'];
  if (kind === 'Set') directives.push(directive('set'));
  if (kind !== 'Table' && kind !== 'Cardinality' && !(kind === 'Optional' && isChoice))
    delete keywords['@type'];
  if (container === 'array' && dimensions !== (kind === 'Table' ? 2 : 1)) delete keywords['@dimensions'];
  const counts: JsonObject = {};
  for (const [argument, keyword] of Object.entries(CARDINALITIES)) {
    const count = keywords[keyword];
    if (!many || typeof count !== 'number' || count > GRAPHQL_MAX_INT || !Number.isInteger(count)) continue;
    counts[argument] = count;
    delete keywords[keyword];
  }
  if (!isEmpty(counts)) directives.push(directive('cardinality', counts));
  if (!isEmpty(keywords)) directives.push(jsonDirective('keywords', keywords));

  const type =
    container === 'array'
      ? `${'['.repeat(dimensions)}${name}${']'.repeat(dimensions)}!`
      : many
        ? `[${name}!]!`
        : `${name}${container === 'one' && !isChoice ? '!' : ''}`;
  return { type: parseType(type, { noLocation: true }), directives };
}
