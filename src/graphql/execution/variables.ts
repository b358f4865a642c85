import {
  getNullableType,
  type GraphQLSchema,
  type GraphQLType,
  isInputObjectType,
  isListType,
  type OperationDefinitionNode,
  typeFromAST,
} from 'graphql';
import type { Variables } from '../limits/inputs.js';

/**
 * The variables that an operation defines, with no prototype behind their input objects. graphql-js looks an input's
 * fields up on the whole chain, and so finds a `constructor` or a `valueOf` that the client never sent.
 */
export function ownVariables(
  schema: GraphQLSchema,
  operation: OperationDefinitionNode,
  given: Variables,
): Variables {
  const entries: [string, unknown][] = [];
  for (const { variable, type } of operation.variableDefinitions ?? []) {
    const name = variable.name.value;
    // JSON drops an undefined value, but graphql-js would take one from a library call as null.
    if (!Object.hasOwn(given, name) || given[name] === undefined) continue;
    const value = given[name];
    entries.push([
      name,
      typeof value === 'object' ? withoutPrototypes(value, typeFromAST(schema, type)) : value,
    ]);
  }
  // Unlike an assignment, this takes `__proto__` as a name like any other.
  return Object.fromEntries(entries);
}

function withoutPrototypes(value: unknown, declared: GraphQLType | undefined): unknown {
  if (typeof value !== 'object' || value === null) return value;
  const type = getNullableType(declared);
  if (isListType(type)) {
    const convert = (item: unknown): unknown => withoutPrototypes(item, type.ofType);
    return Array.isArray(value) ? value.map(convert) : convert(value);
  }
  if (!isInputObjectType(type) || Array.isArray(value)) return value;
  const fields = type.getFields();
  const own: Record<string, unknown> = Object.create(null);
  for (const [name, item] of Object.entries(value)) own[name] = withoutPrototypes(item, fields[name]?.type);
  // A library call may give an instance, whose fields are its class's getters.
  if (Object.getPrototypeOf(value) === Object.prototype) return own;
  for (const name in fields) {
    if (!(name in own) && !(name in Object.prototype) && name in value)
      own[name] = withoutPrototypes(Reflect.get(value, name), fields[name].type);
  }
  return own;
}
