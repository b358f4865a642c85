import {
  type FieldNode,
  type GraphQLObjectType,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  isAbstractType,
  isIntrospectionType,
  isObjectType,
} from 'graphql';
import { collectSubfields } from 'graphql/execution/collectFields.js';
import type { Context } from '../execution/context.js';
import type { Budget } from './budget.js';

/** A response of up to this many values is built at full speed. */
const UNPACED = 1000;

/**
 * Has an executor charge the budget as the printer does: for each object, the number of fields that are selected on it.
 * `isTypeOf` is the one hook that it calls for every object, and the printer never does.
 */
export function countValues(schema: GraphQLSchema): void {
  const types = Object.values(schema.getTypeMap()).filter((type) => !isIntrospectionType(type));
  const ownTests = new Map(types.filter(isObjectType).map((type) => [type, type.isTypeOf]));
  // Without `resolveType`, an executor would find a value's type by `isTypeOf`, which now accepts every value.
  for (const type of types.filter(isAbstractType)) {
    type.resolveType ??= (value, context, info) =>
      value.__typename ??
      schema.getPossibleTypes(type).find((each) => ownTests.get(each)?.(value, context, info))?.name;
  }
  for (const type of ownTests.keys()) if (type !== schema.getQueryType()) type.isTypeOf = charge(type);
}

function charge(
  type: GraphQLObjectType,
): (value: unknown, context: Context, info: GraphQLResolveInfo) => true | Promise<true> {
  // An execution makes one list of nodes for each field, whatever the number of its parents.
  const costs = new WeakMap<readonly FieldNode[], number>();
  return (_value, { budget }, { schema, fragments, variableValues, fieldNodes }) => {
    let cost = costs.get(fieldNodes);
    if (cost === undefined)
      costs.set(
        fieldNodes,
        (cost = collectSubfields(schema, fragments, variableValues, type, fieldNodes).size),
      );
    if (budget.values < UNPACED) return spend(budget, cost);
    return budget.pacer.turn().then(() => spend(budget, cost));
  };
}

/** If it threw, graphql-js would drop the promises of the list's earlier items, and their rejections would end the process. */
const spend = (budget: Budget, cost: number): true | Promise<true> =>
  budget.spend(cost) || Promise.reject(budget.refusal());
