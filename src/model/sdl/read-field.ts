import { type FieldDefinitionNode, GraphQLError, Kind, print, type TypeNode } from 'graphql';
import { didYouMean, quote } from '../../errors.js';
import { DATATYPES } from '../../values/datatypes.js';
import { Context, localName } from '../context.js';
import { type Applied, argumentsOf } from './directives.js';
import { JsonBuilder } from './json-builder.js';
import { SCALARS, scalarOf } from './scalars.js';
import { CARDINALITIES } from './translations.js';

/** The stored name of each type that the file defines, by its name in the file. */
export type TypeNames = ReadonlyMap<string, string>;

const STANDARD = new Context();

/** A field's type in the JSON form. `isChoice` says that the field belongs to a `@oneOf` group. */
export function readField(
  field: FieldDefinitionNode,
  applied: readonly Applied[],
  types: TypeNames,
  isChoice: boolean,
): unknown {
  const refuse = (message: string): GraphQLError => new GraphQLError(message, { nodes: field.name });
  if (field.arguments?.length) throw refuse('A stored field takes no arguments. The API is generated.');
  const { name, depth, isRequired } = unwrap(field.type);
  const range = rangeOf(name, argumentsOf(applied, 'datatype')?.name as string | undefined, types, refuse);

  const shape = new JsonBuilder();
  for (const directive of applied) {
    const { name, args, node } = directive;
    if (name === 'keywords') shape.include(directive);
    if (name !== 'set' && name !== 'cardinality') continue;
    if (depth === 0) throw refuse(`@${name} needs a list, such as [${print(field.type)}].`);
    if (name === 'set') shape.set('@type', 'Set', node);
    for (const [argument, keyword] of Object.entries(CARDINALITIES))
      if (argument in args) shape.set(keyword, args[argument], node);
  }
  const given = shape.toJson();
  const isPlain = Object.keys(given).length === 0;
  if (depth === 0 && isRequired) {
    if (isChoice) throw refuse('A field of @oneOf may be absent, so its type cannot end in "!".');
    if (!isPlain) throw refuse('A required field with one value takes no @keywords.');
    return range;
  }
  if (depth === 0 && isChoice && isPlain) return range;
  if (depth > 1 && isRequired) throw refuse(`A list of lists may have holes. Write ${name} with no "!".`);

  const containers =
    depth === 0 ? ['Optional'] : isRequired ? ['List', 'Set', 'Cardinality'] : ['Array', 'Table'];
  const { '@type': container = containers[0] } = given;
  if (!containers.includes(container as string)) {
    const hint = container === 'Set' ? ` Write [${name}!]!.` : '';
    throw refuse(`The type ${print(field.type)} cannot be a ${quote(container)}.${hint}`);
  }
  shape.set('@class', range, field.name);
  if (depth > 0 && !isRequired && depth !== (given['@dimensions'] ?? (container === 'Table' ? 2 : 1)))
    shape.set('@dimensions', depth, field.name);
  return { '@type': container, '@class': range, ...shape.toJson() };
}

/** The innermost type, whether that ends in `!`, and how many lists are around it. */
function unwrap(type: TypeNode): { name: string; isRequired: boolean; depth: number } {
  let [depth, isRequired] = [0, false];
  for (; type.kind !== Kind.NAMED_TYPE; type = type.type) {
    isRequired = type.kind === Kind.NON_NULL_TYPE;
    if (!isRequired) depth++;
  }
  return { name: type.name.value, isRequired, depth };
}

function rangeOf(
  name: string,
  datatype: string | undefined,
  types: TypeNames,
  refuse: (message: string) => GraphQLError,
): string {
  const defined = types.get(name);
  const range = defined ?? SCALARS.get(name);
  if (range === undefined) {
    throw refuse(
      name === 'ID'
        ? 'Every document has an "id" without declaring one. For a link, write the type that it leads to. For an id of your own, write String, and name the field in @key.'
        : `There is no type ${quote(name)}.${didYouMean(name, [...types.keys(), ...SCALARS.keys()])}`,
    );
  }
  if (datatype === undefined) return range;
  const known = DATATYPES.get(STANDARD.nameOf(datatype));
  const fits = defined
    ? localName(datatype).endsWith(localName(defined))
    : !known || scalarOf(known) === name;
  if (!fits) throw refuse(`${quote(datatype)} is not a datatype of ${name}.`);
  return datatype;
}
