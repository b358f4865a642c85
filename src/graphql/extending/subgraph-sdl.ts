import {
  type ConstDirectiveNode,
  type GraphQLSchema,
  type ObjectTypeDefinitionNode,
  parse,
  print,
  printSchema,
  visit,
} from 'graphql';
import type { Types } from '../schema/types.js';
import { hasField, ROOTS } from './add-types.js';
import { entitiesOf } from './federation.js';
import { TIMELINE_KEY } from './timeline-key.js';

const LINK =
  'extend schema @link(url: "https://specs.apollo.dev/federation/v2.5", import: ["@key", "@shareable", "@inaccessible"])';

const typeWith = (rest: string): ObjectTypeDefinitionNode =>
  parse(`type Any ${rest}`, { noLocation: true }).definitions[0] as ObjectTypeDefinitionNode;

const ENTITY = typeWith('@key(fields: "id")');
const VALUE = typeWith('@shareable');
const TIMELINE = typeWith(`@key(fields: "${TIMELINE_KEY}") { ${TIMELINE_KEY}: String! @inaccessible }`);

export interface Schemas {
  /** What is served. */
  readonly own: GraphQLSchema;
  /** The schema without the application's `typeDefs`. */
  readonly generated: GraphQLSchema;
  /** The generated schema without the fields that are about the whole store, such as `node`, `commits` and `erase`. */
  readonly ofClasses: GraphQLSchema;
}

/**
 * What a composer is given. The fields about the whole store are left out, since a router would ask any one of several
 * stores for them. Types that are not entities are shareable, since another subgraph may have the same ones.
 */
export function subgraphSdl(types: Types, { own, generated, ofClasses }: Schemas): string {
  const entities = entitiesOf(types);
  const directivesOf = (name: string): readonly ConstDirectiveNode[] | undefined =>
    (entities.has(name) ? ENTITY : name === 'Timeline' ? TIMELINE : VALUE).directives;

  const marked = visit(parse(printSchema(own), { noLocation: true }), {
    // A router has its own.
    DirectiveDefinition: ({ name }) => (['defer', 'stream'].includes(name.value) ? null : undefined),
    // Interfaces are merged, so another subgraph's documents would need every field of our `Node`.
    InterfaceTypeDefinition: (node) =>
      node.name.value === 'Node'
        ? { ...node, fields: node.fields!.filter(({ name }) => name.value === 'id') }
        : undefined,
    ObjectTypeDefinition: {
      leave(node) {
        const name = node.name.value;
        if (ROOTS.includes(name)) {
          const fields = node.fields!.filter(
            ({ name: { value } }) => hasField(ofClasses, name, value) || !hasField(generated, name, value),
          );
          return fields.length > 0 ? { ...node, fields } : null;
        }
        if (generated.getType(name) && !ofClasses.getType(name)) return null;
        const fields = name === 'Timeline' ? [...TIMELINE.fields!, ...node.fields!] : node.fields;
        return { ...node, fields, directives: directivesOf(name) };
      },
    },
  });
  return `${LINK}\n\n${print(marked)}`;
}
