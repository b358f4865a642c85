import { type GraphQLSchema, parse } from 'graphql';
import { badInput, quote } from '../../errors.js';
import type { ClassType } from '../../model/types.js';
import { isJsonObject } from '../../values/json.js';
import { findDocument } from '../documents/find-document.js';
import type { Context } from '../execution/context.js';
import { DocumentSource } from '../execution/scope.js';
import type { Types } from '../schema/types.js';
import type { TimelineSource } from '../time/time-span.js';
import { addTypes } from './add-types.js';
import { findTimeline, TIMELINE_KEY, timelineKey } from './timeline-key.js';

type Entity = DocumentSource | TimelineSource;

/** Each class that has documents of its own, by its type's name. */
export function entitiesOf({ schema, names }: Types): Map<string, ClassType> {
  const classes = [...schema.classes.values()].filter(
    ({ abstract, subdocument }) => !abstract && !subdocument,
  );
  return new Map(classes.map((type) => [names.type(type), type]));
}

/** Adds the two root fields by which a router reads a subgraph. */
export function asSubgraph(types: Types, schema: GraphQLSchema, sdl: () => string): GraphQLSchema {
  const entities = entitiesOf(types);
  const service = 'type _Service { sdl: String! } extend type Query { _service: _Service! }';
  const subgraph = addTypes(schema, parse(service), { Query: { _service: () => ({ sdl }) } });
  if (entities.size === 0) return subgraph;

  const hasTimeline = schema.getType('Timeline') !== undefined;
  async function find(representation: unknown, { scope }: Context): Promise<Entity | null> {
    const fields = isJsonObject(representation) ? representation : ({} as Record<string, unknown>);
    const { __typename, id } = fields;
    if (hasTimeline && __typename === 'Timeline') return findTimeline(scope, fields[TIMELINE_KEY]);
    const type = entities.get(String(__typename));
    if (!type || (typeof id !== 'string' && typeof id !== 'number'))
      throw badInput(`${quote(representation)} needs the "__typename" of a class, and an "id".`);
    return findDocument(scope, String(id), type);
  }
  const lookup = `scalar _Any union _Entity = ${[...entities.keys()].join(' | ')}
    ${hasTimeline ? `| Timeline extend type Timeline { ${TIMELINE_KEY}: String! }` : ''}
    extend type Query { _entities(representations: [_Any!]!): [_Entity]! }`;
  return addTypes(subgraph, parse(lookup), {
    _Entity: {
      __resolveType: (entity: Entity) =>
        entity instanceof DocumentSource ? types.names.type(entity.__type) : 'Timeline',
    },
    ...(hasTimeline && { Timeline: { [TIMELINE_KEY]: timelineKey } }),
    Query: {
      _entities: (_root: unknown, { representations }: { representations: unknown[] }, context: Context) =>
        Promise.all(representations.map((each) => find(each, context).catch((error: unknown) => error))),
    },
  });
}
