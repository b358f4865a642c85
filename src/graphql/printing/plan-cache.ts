import { type GraphQLSchema, Kind, type OperationDefinitionNode, visit } from 'graphql';
import { LRUCache } from 'lru-cache';
import { resized } from '../../memory.js';
import type { QueryDocument } from '../execution/query-document.js';
import type { Variables } from '../limits/inputs.js';
import { OperationPlan } from './plan.js';

/** What is known of the operations under one schema. */
interface Operations {
  /** Each operation's number, and the variables that its directives use. */
  readonly known: WeakMap<OperationDefinitionNode, { id: number; names: string[] }>;
  readonly plans: Map<string, OperationPlan>;
}

const operations = new WeakMap<GraphQLSchema, Operations>();

/**
 * A short query may have a large plan, so plans have a limit of their own. A plan refers to its schema, which may be
 * far larger. So this holds only the way to each plan, and a schema that is no longer in use takes its plans with it.
 */
const recent = resized(
  'plans',
  (maxSize) =>
    new LRUCache<string, WeakRef<Operations['plans']>>({
      max: 2000,
      maxSize,
      dispose: (plans, key) => plans.deref()?.delete(key),
    }),
);
let lastId = 0;

/** Lends an operation's plan to `print`, and weighs it again afterwards if that has made it grow. */
export async function withPlan<T>(
  schema: GraphQLSchema,
  document: QueryDocument,
  definition: OperationDefinitionNode,
  variables: Variables,
  print: (plan: OperationPlan) => T | Promise<T>,
): Promise<T | undefined> {
  if (!operations.has(schema)) operations.set(schema, { known: new WeakMap(), plans: new Map() });
  const { known, plans } = operations.get(schema)!;
  let operation = known.get(definition);
  if (!operation)
    known.set(definition, (operation = { id: ++lastId, names: variablesInDirectives(document) }));
  const { id, names } = operation;
  const conditions = names
    .filter((name) => Object.hasOwn(variables, name))
    .map((name) => [name, variables[name]]);
  // Only graphql-js can say what is wrong with a condition that is null.
  if (conditions.some(([, value]) => value === null)) return undefined;
  const key = conditions.length > 0 ? id + JSON.stringify(conditions) : String(id);
  const kept = recent().get(key) && plans.get(key);
  const fragments = kept?.fragments ?? Object.fromEntries(document.shape.fragments);
  const plan = kept ?? new OperationPlan(schema, definition, fragments, Object.fromEntries(conditions));
  const weighed = kept?.bytes;
  const printed = await print(plan);
  if (plan.bytes !== weighed) {
    // The cache takes no new size for a value that it has already.
    recent().delete(key);
    recent().set(key, new WeakRef(plans), { size: plan.bytes + document.bytes });
    if (recent().has(key)) plans.set(key, plan);
  }
  return printed;
}

function variablesInDirectives({ node }: QueryDocument): string[] {
  const names = new Set<string>();
  visit(node, {
    Directive(directive) {
      for (const { value } of directive.arguments ?? [])
        if (value.kind === Kind.VARIABLE) names.add(value.name.value);
    },
  });
  return [...names];
}
