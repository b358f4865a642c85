import {
  getNamedType,
  type GraphQLArgument,
  type GraphQLInputField,
  type GraphQLNamedType,
  isEnumType,
  isInputObjectType,
  printType,
} from 'graphql';
import { badInput, didYouMean, quote } from '../errors.js';
import { type Catalog, type DocumentClass, type Field, fieldsOf } from './catalog.js';

/** A class with all that it takes to query it, or else one GraphQL type with its descriptions. */
export function describeType(catalog: Catalog, name: string): string {
  const { schema, classes } = catalog;
  const found = classes.find(
    ({ type, connection }) => connection.name === name || [name, `${name}Interface`].includes(type.name),
  );
  if (found) return describeClass(catalog, found);
  const type = schema.getType(name);
  if (type) return printBriefly(type, true);
  const hint = didYouMean(name, Object.keys(schema.getTypeMap()));
  throw badInput(`There is no class or type ${quote(name)}.${hint}`);
}

function describeClass({ schema, mayWrite }: Catalog, { type, connection }: DocumentClass): string {
  const own = new Set<GraphQLNamedType>([type, getNamedType(connection.type)]);
  const queries = Object.values(fieldsOf(schema.getQueryType())).filter((field) =>
    own.has(getNamedType(field.type)),
  );
  // A deletion returns only an id, so mutations are found by name: a verb, and then one of the class's root fields.
  const nouns = queries.map(({ name }) => name.toLowerCase());
  const mutations = Object.values(mayWrite ? fieldsOf(schema.getMutationType()) : {}).filter(({ name }) =>
    nouns.includes(name.replace(/^[a-z]+/, '').toLowerCase()),
  );
  const { aggregate, groups, buckets } = fieldsOf(connection.type);
  const mentioned = [
    connection,
    ...[...queries, ...mutations, ...(groups ? [groups] : [])].flatMap(({ args }) => args),
    ...[aggregate, groups, buckets].filter(Boolean),
    ...Object.values(type.getFields()).filter((field) => isEnumType(getNamedType(field.type))),
  ].map((field) => getNamedType(field.type));
  const related = [...new Set(mentioned)].filter((each) => membersOf(each).length > 0 || isEnumType(each));
  return [
    printBriefly(type, true),
    printBlock('extend type Query', queries.map(signature)),
    ...(mutations.length > 0 ? [printBlock('extend type Mutation', mutations.map(signature))] : []),
    ...related.map((each) => printBriefly(each, false)),
    '# Call describe with the name of any of these types for what its fields mean.',
  ].join('\n\n');
}

type Member = Field | GraphQLInputField | GraphQLArgument;

const membersOf = (type: GraphQLNamedType): Member[] =>
  Object.values(isInputObjectType(type) ? type.getFields() : fieldsOf(type));

/** SDL with a line for each field. The descriptions of arguments, which are most of the whole schema, are left out. */
function printBriefly(type: GraphQLNamedType, withDescriptions: boolean): string {
  if (isEnumType(type) && !withDescriptions)
    return `enum ${type.name} { ${type
      .getValues()
      .map(({ name }) => name)
      .join(' ')} }`;
  const members = membersOf(type);
  if (members.length === 0) return printType(type);
  const comment = ({ description }: Member | GraphQLNamedType): string =>
    withDescriptions && description ? ` # ${description.replace(/\s+/g, ' ')}` : '';
  const heading = `${isInputObjectType(type) ? 'input' : 'type'} ${type.name}`;
  return printBlock(
    heading,
    members.map((member) => signature(member) + comment(member)),
    comment(type),
  );
}

const printBlock = (heading: string, lines: readonly string[], comment = ''): string =>
  `${heading} {${comment}\n  ${lines.join('\n  ')}\n}`;

function signature(member: Member): string {
  const args = 'args' in member && member.args.length > 0 ? `(${member.args.map(signature).join(', ')})` : '';
  return `${member.name}${args}: ${member.type}`;
}
