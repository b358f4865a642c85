/** JSON values as GraphQL literals, and back. */
import {
  type ConstValueNode,
  GraphQLError,
  Kind,
  type NameNode,
  parseConstValue,
  print,
  type StringValueNode,
  type ValueNode,
} from 'graphql';
import { quote } from '../../errors.js';
import { type JsonObject, MAX_NESTING, parseJson } from '../../values/json.js';

export const isName = (text: string): boolean => /^(?!__)[A-Za-z_]\w*$/.test(text);

export const nameNode = (value: string): NameNode => ({ kind: Kind.NAME, value });

/** An enum literal is read as a string, and a number keeps its digits as it does in a JSON file. */
export function jsonOf(node: ValueNode, depth = 0): unknown {
  if (depth > MAX_NESTING)
    throw new GraphQLError(`A value may nest ${MAX_NESTING} levels deep at most.`, { nodes: node });
  switch (node.kind) {
    case Kind.INT:
    case Kind.FLOAT:
      return parseJson(node.value);
    case Kind.LIST:
      return node.values.map((item) => jsonOf(item, depth + 1));
    case Kind.OBJECT:
      checkDistinct(node.fields);
      return Object.fromEntries(node.fields.map(({ name, value }) => [name.value, jsonOf(value, depth + 1)]));
    default:
      return 'value' in node ? node.value : null;
  }
}

export function checkDistinct(nodes: readonly { readonly name: NameNode }[]): void {
  const seen = new Set<string>();
  for (const { name } of nodes) {
    if (seen.has(name.value)) throw new GraphQLError(`${quote(name.value)} is given twice.`, { nodes: name });
    seen.add(name.value);
  }
}

/** Undefined if GraphQL cannot write the value: it has a key that is not a name, or half of a surrogate pair. */
export function literalOf(json: unknown): ConstValueNode | undefined {
  if (json === null) return { kind: Kind.NULL };
  if (typeof json === 'boolean') return { kind: Kind.BOOLEAN, value: json };
  if (typeof json === 'number') return parseConstValue(String(json), { noLocation: true });
  if (typeof json === 'string') return stringOf(json);
  if (Array.isArray(json)) {
    const values = json.map(literalOf);
    return values.every((value) => value !== undefined) ? { kind: Kind.LIST, values } : undefined;
  }
  const fields = [];
  for (const [key, item] of Object.entries(json as JsonObject)) {
    const value = isName(key) ? literalOf(item) : undefined;
    if (!value) return undefined;
    fields.push({ kind: Kind.OBJECT_FIELD, name: nameNode(key), value } as const);
  }
  return { kind: Kind.OBJECT, fields };
}

/** Text with line ends or quotes is easier to read as a block string, provided that this keeps its white space. */
export function stringOf(value: string | undefined): StringValueNode | undefined {
  if (!value?.isWellFormed()) return undefined;
  const block = { kind: Kind.STRING, value, block: true } as const;
  const isBlock = /["\n]/.test(value) && !/[^\P{Cc}\n]/u.test(value);
  return { ...block, block: isBlock && jsonOf(parseConstValue(print(block))) === value };
}
