/** The directives of a schema in SDL, and the reading of their arguments. */
import {
  buildSchema,
  type ConstDirectiveNode,
  type DirectiveLocation,
  getArgumentValues,
  GraphQLError,
  type GraphQLScalarType,
  type GraphQLSchema,
} from 'graphql';
import { didYouMean, quote } from '../../errors.js';
import type { JsonObject } from '../../values/json.js';
import { checkDistinct, jsonOf } from './literals.js';

const CLASS = 'OBJECT | INTERFACE';
const DEFINITION = `${CLASS} | ENUM | SCALAR | SCHEMA`;

/** `@deprecated` is GraphQL's own. */
const DECLARATIONS = `
  scalar JSON
  enum KeyType { Lexical Hash ValueHash Random UuidV7 }

  directive @key(fields: [String!], type: KeyType) on ${CLASS}
  directive @subdocument on ${CLASS}
  directive @base(iri: String!) on ${CLASS} | SCHEMA
  directive @temporal(
    at: JSON, start: JSON, end: JSON, interval: JSON, endInclusive: Boolean, periods: Boolean
  ) on ${CLASS}
  directive @noOverlap(by: [String!], where: JSON, capacity: JSON) repeatable on ${CLASS}
  directive @unique(fields: [String!]) repeatable on ${CLASS} | FIELD_DEFINITION
  directive @within(fields: [String!]) on ${CLASS} | FIELD_DEFINITION
  directive @check(name: String!, where: JSON!) repeatable on ${CLASS}
  directive @plural(name: String!) on ${CLASS}
  directive @oneOf(group: String) on ${CLASS} | FIELD_DEFINITION

  directive @default(value: JSON!) on FIELD_DEFINITION
  directive @set on FIELD_DEFINITION
  directive @cardinality(min: Int, max: Int, exactly: Int) on FIELD_DEFINITION
  directive @datatype(name: String!) on FIELD_DEFINITION

  directive @ordered on ENUM
  directive @foreign on SCALAR
  directive @timeZone(name: String!) on SCHEMA
  directive @vocabulary(iri: String!) on SCHEMA
  directive @prefix(name: String!, iri: String!) repeatable on SCHEMA

  directive @stored(as: String!) on ${CLASS} | ENUM | SCALAR | FIELD_DEFINITION | ENUM_VALUE
  directive @metadata(json: JSON!) on ${DEFINITION}
  directive @keywords(json: JSON!) on ${DEFINITION} | FIELD_DEFINITION
`;

let declared: GraphQLSchema | undefined;

function declarations(): GraphQLSchema {
  if (!declared) {
    declared = buildSchema(DECLARATIONS, { assumeValid: true });
    (declared.getType('JSON') as GraphQLScalarType).parseLiteral = (node) => jsonOf(node);
  }
  return declared;
}

export type Place = `${DirectiveLocation}`;

/** A directive as it was written. An argument that is null is left out. */
export interface Applied {
  readonly name: string;
  readonly args: JsonObject;
  readonly node: ConstDirectiveNode;
}

/** Checks the directives at one place against their declarations. */
export function readDirectives(nodes: readonly ConstDirectiveNode[] = [], place: Place): Applied[] {
  const known = declarations()
    .getDirectives()
    .filter(({ name }) => !['skip', 'include', 'specifiedBy'].includes(name));
  const applied = nodes.map((node) => {
    const name = node.name.value;
    const refuse = (message: string): GraphQLError => new GraphQLError(message, { nodes: node });
    const directive = known.find((each) => each.name === name);
    if (!directive) {
      const hint = didYouMean(`@${name}`, known.map(String)) || ' Keep your own data in @metadata(json:).';
      throw refuse(`There is no directive @${name}.${hint}`);
    }
    if (!directive.locations.includes(place as DirectiveLocation))
      throw refuse(`@${name} cannot be used on this ${place.toLowerCase().replace('_', ' ')}.`);
    const names = directive.args.map((argument) => argument.name);
    checkDistinct(node.arguments ?? []);
    for (const { name: given, value } of node.arguments ?? []) {
      if (!names.includes(given.value))
        throw refuse(`@${name} has no argument ${quote(given.value)}.${didYouMean(given.value, names)}`);
      // `getArgumentValues` would hide the reason why a JSON literal is refused.
      jsonOf(value);
    }
    const args = Object.entries(getArgumentValues(directive, node)).filter(([, value]) => value !== null);
    return { name, args: Object.fromEntries(args), node, isRepeatable: directive.isRepeatable };
  });
  checkDistinct(applied.filter(({ isRepeatable }) => !isRepeatable).map(({ node }) => node));
  return applied;
}

export function argumentsOf(applied: readonly Applied[], name: string): JsonObject | undefined {
  return applied.find((each) => each.name === name)?.args;
}
