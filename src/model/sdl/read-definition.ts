import { isDeepStrictEqual } from 'node:util';
import {
  type ASTNode,
  type EnumTypeDefinitionNode,
  type EnumValueDefinitionNode,
  type FieldDefinitionNode,
  GraphQLError,
  type InterfaceTypeDefinitionNode,
  Kind,
  type ObjectTypeDefinitionNode,
  type ScalarTypeDefinitionNode,
  type SchemaExtensionNode,
} from 'graphql';
import { didYouMean, quote } from '../../errors.js';
import type { JsonObject } from '../../values/json.js';
import { comment, documentation, isSet } from '../parse-schema.js';
import { type Applied, argumentsOf, type Place, readDirectives } from './directives.js';
import { JsonBuilder } from './json-builder.js';
import { checkDistinct } from './literals.js';
import { readField, type TypeNames } from './read-field.js';
import { translate, TRANSLATIONS } from './translations.js';

type ClassNode = ObjectTypeDefinitionNode | InterfaceTypeDefinitionNode;
export type NamedNode = ClassNode | EnumTypeDefinitionNode | ScalarTypeDefinitionNode;
export type StoredNode = NamedNode | SchemaExtensionNode;

/**
 * For each kind of node that becomes a definition in the JSON form: the location of its directives, and the
 * definition's `@type`.
 */
export const KINDS: Readonly<Record<StoredNode['kind'], readonly [Place, string]>> = {
  [Kind.OBJECT_TYPE_DEFINITION]: ['OBJECT', 'Class'],
  [Kind.INTERFACE_TYPE_DEFINITION]: ['INTERFACE', 'Class'],
  [Kind.ENUM_TYPE_DEFINITION]: ['ENUM', 'Enum'],
  [Kind.SCALAR_TYPE_DEFINITION]: ['SCALAR', 'Foreign'],
  [Kind.SCHEMA_EXTENSION]: ['SCHEMA', '@context'],
};

/** A field or an enum value. `name` is the stored one. */
interface Member {
  readonly name: string;
  readonly node: FieldDefinitionNode | EnumValueDefinitionNode;
  readonly applied: readonly Applied[];
}

export interface Definition {
  readonly json: JsonObject;
  /** The line of a property or a keyword, or else of the definition. */
  lineOf(key: string | undefined): number;
}

export function storedName({ name }: NamedNode | Member['node'], applied: readonly Applied[]): string {
  return (argumentsOf(applied, 'stored')?.as as string | undefined) ?? name.value;
}

/** One definition in the JSON form. Throws a `GraphQLError` that points at the first fault. */
export function readDefinition(node: StoredNode, types: TypeNames): Definition {
  const [place, kind] = KINDS[node.kind];
  const applied = readDirectives(node.directives, place);
  const members = membersOf(node);
  const head = 'name' in node ? node.name : node;
  const union = argumentsOf(applied, 'oneOf');
  if (union?.group !== undefined)
    throw new GraphQLError('"group" is for @oneOf on a field.', { nodes: head });

  const draft = new JsonBuilder();
  draft.set('@type', union ? 'TaggedUnion' : kind, head);
  if ('name' in node) draft.set('@id', storedName(node, applied), head);
  const metadata = addDirectives(draft, applied, members);
  addDescriptions(draft, node, members);
  if (node.kind === Kind.ENUM_TYPE_DEFINITION)
    draft.set(
      '@value',
      members.map(({ name }) => name),
      head,
    );
  if (node.kind === Kind.OBJECT_TYPE_DEFINITION || node.kind === Kind.INTERFACE_TYPE_DEFINITION) {
    addInheritance(draft, node, types);
    addFields(draft, members, types, union !== undefined);
  }
  const nodes = new Map(members.map(({ name, node }) => [name, node.name]));
  return {
    json: draft.toJson(),
    lineOf: (key = '@type') =>
      (nodes.get(key) ?? draft.nodeOf(key) ?? metadata.nodeOf(key) ?? head).loc!.startToken.line,
  };
}

function membersOf(node: StoredNode): Member[] {
  const nodes = ('fields' in node ? node.fields : 'values' in node ? node.values : undefined) ?? [];
  checkDistinct(nodes);
  return nodes.map((each) => {
    const isField = each.kind === Kind.FIELD_DEFINITION;
    const applied = readDirectives(each.directives, isField ? 'FIELD_DEFINITION' : 'ENUM_VALUE');
    const name = storedName(each, applied);
    if (isField && name.startsWith('@'))
      throw new GraphQLError('The name of a property cannot start with "@".', { nodes: each.name });
    return { name, node: each, applied };
  });
}

/** Returns the draft of the definition's `@metadata`. */
function addDirectives(
  draft: JsonBuilder,
  applied: readonly Applied[],
  members: readonly Member[],
): JsonBuilder {
  const uses = [
    ...applied.map((each) => [each] as const),
    ...members.flatMap(({ name, applied }) => applied.map((each) => [each, name] as const)),
  ];
  const metadata = new JsonBuilder();
  const sources: ASTNode[] = [];
  for (const [name, { key }] of Object.entries(TRANSLATIONS)) {
    const found = uses.filter(([each]) => each.name === name);
    if (found.length === 0) continue;
    const [[{ node }]] = found;
    (key.startsWith('@') ? draft : metadata).set(key, translate(found), node);
    if (!key.startsWith('@')) sources.push(node);
  }
  for (const directive of applied) {
    const { name, args, node } = directive;
    if (name === 'prefix') draft.set(String(args.name), args.iri, node);
    if (name === 'keywords') draft.include(directive);
    if (name !== 'metadata') continue;
    metadata.include(directive);
    sources.push(node);
  }
  // An error in `@metadata` does not name its key. So it can point at a directive's line only if that directive gave
  // all of the metadata.
  if (sources.length > 0)
    draft.set('@metadata', metadata.toJson(), sources.length === 1 ? sources[0] : draft.nodeOf('@type')!);
  return metadata;
}

/** Sets a keyword that GraphQL has syntax for. `@keywords` may spell it in another way, but not contradict it. */
function imply(draft: JsonBuilder, key: string, value: unknown, agrees: (given: unknown) => boolean): void {
  const node = draft.nodeOf(key);
  if (!node) draft.set(key, value, draft.nodeOf('@type')!);
  else if (!agrees(draft.get(key)))
    throw new GraphQLError(`${quote(key)} in @keywords contradicts the rest of the definition.`, {
      nodes: node,
    });
}

function addDescriptions(draft: JsonBuilder, node: StoredNode, members: readonly Member[]): void {
  const own = 'description' in node ? node.description?.value : undefined;
  const described = members.flatMap(({ name, node: { description } }) =>
    description ? [[name, description.value] as const] : [],
  );
  if (own === undefined && described.length === 0) return;
  const keyword = node.kind === Kind.ENUM_TYPE_DEFINITION ? '@values' : '@properties';
  const json = {
    ...(own !== undefined && { '@comment': own }),
    ...(described.length > 0 && { [keyword]: Object.fromEntries(described) }),
  };
  imply(draft, '@documentation', json, (spelled) => {
    const given = documentation({ '@documentation': spelled });
    return (
      (own === undefined || own === given.comment) &&
      described.every(([name, text]) => comment(given.members[name]) === text)
    );
  });
}

function addInheritance(draft: JsonBuilder, node: ClassNode, types: TypeNames): void {
  if (node.kind === Kind.INTERFACE_TYPE_DEFINITION) imply(draft, '@abstract', [], isSet);
  const parents = (node.interfaces ?? []).map(({ name }) => {
    const parent = types.get(name.value);
    if (parent !== undefined) return parent;
    const hint = didYouMean(name.value, types.keys());
    throw new GraphQLError(`There is no type ${quote(name.value)}.${hint}`, { nodes: name });
  });
  if (parents.length > 0)
    imply(draft, '@inherits', parents.length > 1 ? parents : parents[0], (given) =>
      isDeepStrictEqual([given].flat(), parents),
    );
}

function addFields(draft: JsonBuilder, members: readonly Member[], types: TypeNames, isUnion: boolean): void {
  const groups = new Map<unknown, JsonBuilder>();
  for (const { name, node, applied } of members) {
    const choice = argumentsOf(applied, 'oneOf');
    if (choice && !groups.has(choice.group)) groups.set(choice.group, new JsonBuilder());
    const type = readField(node as FieldDefinitionNode, applied, types, isUnion || choice !== undefined);
    (choice ? groups.get(choice.group)! : draft).set(name, type, node.name);
  }
  const oneOf = [...groups.values()].map((group) => group.toJson());
  if (oneOf.length > 0) draft.set('@oneOf', oneOf.length > 1 ? oneOf : oneOf[0], draft.nodeOf('@type')!);
}
