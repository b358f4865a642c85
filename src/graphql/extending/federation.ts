import { type ConstDirectiveNode, type GraphQLSchema, Kind, parse, print, printSchema, visit } from 'graphql';
import { badInput, quote } from '../../errors.js';
import type { ClassType } from '../../model/types.js';
import { isJsonObject } from '../../values/json.js';
import { findDocument } from '../documents/find-document.js';
import type { Context } from '../execution/context.js';
import type { DocumentSource } from '../execution/scope.js';
import type { Types } from '../schema/types.js';
import { addTypes } from './add-types.js';

const LINK =
  'extend schema @link(url: "https://specs.apollo.dev/federation/v2.5", import: ["@key", "@shareable"])';

const KEY: ConstDirectiveNode = {
  kind: Kind.DIRECTIVE,
  name: { kind: Kind.NAME, value: 'key' },
  arguments: [
    {
      kind: Kind.ARGUMENT,
      name: { kind: Kind.NAME, value: 'fields' },
      value: { kind: Kind.STRING, value: 'id' },
    },
  ],
};
const SHAREABLE: ConstDirectiveNode = { kind: Kind.DIRECTIVE, name: { kind: Kind.NAME, value: 'shareable' } };

/** Each class that has documents of its own, by its type's name. */
function entitiesOf({ schema, names }: Types): Map<string, ClassType> {
  const classes = [...schema.classes.values()].filter(
    ({ abstract, subdocument }) => !abstract && !subdocument,
  );
  return new Map(classes.map((type) => [names.type(type), type]));
}

/** What a composer is given. A router has its own `@defer`, and any other subgraph may have a `PageInfo`. */
export function subgraphSdl(types: Types, schema: GraphQLSchema): string {
  const entities = entitiesOf(types);
  const marked = visit(parse(printSchema(schema), { noLocation: true }), {
    DirectiveDefinition: ({ name }) => (['defer', 'stream'].includes(name.value) ? null : undefined),
    ObjectTypeDefinition(node) {
      const directive = entities.has(node.name.value) ? KEY : node.name.value === 'PageInfo' && SHAREABLE;
      return directive ? { ...node, directives: [directive] } : undefined;
    },
  });
  return `${LINK}\n\n${print(marked)}`;
}

/** Adds the two root fields by which a router reads a subgraph. */
export function asSubgraph(types: Types, schema: GraphQLSchema, sdl: () => string): GraphQLSchema {
  const entities = entitiesOf(types);
  const service = 'type _Service { sdl: String! } extend type Query { _service: _Service! }';
  const subgraph = addTypes(schema, parse(service), { Query: { _service: () => ({ sdl }) } });
  if (entities.size === 0) return subgraph;

  async function find(representation: unknown, { scope }: Context): Promise<DocumentSource | null> {
    const { __typename, id } = isJsonObject(representation)
      ? representation
      : ({} as Record<string, unknown>);
    const type = entities.get(String(__typename));
    if (!type || (typeof id !== 'string' && typeof id !== 'number'))
      throw badInput(`${quote(representation)} needs the "__typename" of a class, and an "id".`);
    return findDocument(scope, String(id), type);
  }
  const lookup = `scalar _Any union _Entity = ${[...entities.keys()].join(' | ')}
    extend type Query { _entities(representations: [_Any!]!): [_Entity]! }`;
  return addTypes(subgraph, parse(lookup), {
    _Entity: { __resolveType: (source: DocumentSource) => types.names.type(source.__type) },
    Query: {
      _entities: (_root: unknown, { representations }: { representations: unknown[] }, context: Context) =>
        Promise.all(representations.map((each) => find(each, context).catch((error: unknown) => error))),
    },
  });
}
