import { isDeepStrictEqual } from 'node:util';
import { type ConstDirectiveNode, GraphQLError, Kind } from 'graphql';
import { badInput, quote } from '../../errors.js';
import { isJsonObject, type JsonObject } from '../../values/json.js';
import { type Place, readDirectives } from './directives.js';
import { literalOf, nameNode } from './literals.js';
import { translate, TRANSLATIONS, type Use } from './translations.js';

/** Undefined if GraphQL cannot write an argument. */
function tryDirective(name: string, args: JsonObject): ConstDirectiveNode | undefined {
  const given = literalOf(
    Object.fromEntries(Object.entries(args).filter(([, value]) => value !== undefined)),
  );
  if (given?.kind !== Kind.OBJECT) return undefined;
  return {
    kind: Kind.DIRECTIVE,
    name: nameNode(name),
    arguments: given.fields.map(({ name: argument, value }) => ({
      kind: Kind.ARGUMENT,
      name: argument,
      // The only argument that is an enum is the type of a key.
      value:
        name === 'key' && argument.value === 'type' && value.kind === Kind.STRING
          ? { kind: Kind.ENUM, value: value.value }
          : value,
    })),
  };
}

export function directive(name: string, args: JsonObject = {}): ConstDirectiveNode {
  const node = tryDirective(name, args);
  if (!node) throw badInput(`SDL cannot hold ${quote(args)}, which is not valid Unicode. Use the JSON form.`);
  return node;
}

/** `@metadata` or `@keywords`, with a GraphQL object if the keys allow that, and otherwise with JSON text. */
export function jsonDirective(name: string, json: JsonObject): ConstDirectiveNode {
  const line = JSON.stringify(json);
  return (
    tryDirective(name, { json }) ??
    directive(name, { json: line.length > 60 ? JSON.stringify(json, null, 2) : line })
  );
}

/** The directives of a definition, and those of each of its fields or enum values by stored name. */
export interface Directives {
  readonly own: ConstDirectiveNode[];
  readonly members: ReadonlyMap<string, ConstDirectiveNode[]>;
}

/** Directives for all the given keywords. What has no directive of its own goes in `@metadata` or `@keywords`. */
export function directivesFor(keywords: JsonObject, place: Place, names: readonly string[]): Directives {
  const directives: Directives = { own: [], members: new Map(names.map((name) => [name, []])) };
  const positions = new Map(names.map((name, i) => [name, i]));
  const given = keywords['@metadata'];
  const rest = { ...keywords };
  const metadata = isJsonObject(given) ? { ...given } : {};
  for (const [name, { key, write }] of Object.entries(TRANSLATIONS)) {
    const holder = key.startsWith('@') ? rest : metadata;
    if (holder[key] === undefined) continue;
    const uses = write(holder[key]).find((each) =>
      isDeepStrictEqual(readBack(name, each, place, positions), holder[key]),
    );
    if (!uses) continue;
    for (const [args, member] of uses)
      (member === undefined ? directives.own : directives.members.get(member)!).push(directive(name, args));
    delete holder[key];
  }
  if (isJsonObject(given)) {
    delete rest['@metadata'];
    if (!isEmpty(metadata) || isEmpty(given)) directives.own.push(jsonDirective('metadata', metadata));
  }
  if (!isEmpty(rest)) directives.own.push(jsonDirective('keywords', rest));
  return directives;
}

export const isEmpty = (json: object): boolean => Object.keys(json).length === 0;

/** The JSON that `readSdl` would produce from these uses of a directive, or undefined if it would refuse them. */
function readBack(
  name: string,
  uses: readonly Use[],
  place: Place,
  positions: ReadonlyMap<string, number>,
): unknown {
  const positionOf = ([, member]: Use): number | undefined =>
    member === undefined ? -1 : positions.get(member);
  const isWritable = (use: Use): boolean =>
    positionOf(use) !== undefined && tryDirective(name, use[0]) !== undefined;
  if (uses.length === 0 || !uses.every(isWritable)) return undefined;
  const byMember = new Map<string | undefined, ConstDirectiveNode[]>();
  for (const [args, member] of uses.toSorted((a, b) => positionOf(a)! - positionOf(b)!)) {
    if (!byMember.has(member)) byMember.set(member, []);
    byMember.get(member)!.push(directive(name, args));
  }
  const memberPlace = place === 'ENUM' ? 'ENUM_VALUE' : 'FIELD_DEFINITION';
  try {
    return translate(
      [...byMember].flatMap(([member, nodes]) =>
        readDirectives(nodes, member === undefined ? place : memberPlace).map(
          (applied) => [applied, member] as const,
        ),
      ),
    );
  } catch (error) {
    if (error instanceof GraphQLError) return undefined;
    throw error;
  }
}
