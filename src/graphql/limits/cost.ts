import {
  assertCompositeType,
  type FieldNode,
  getNamedType,
  getNullableType,
  type GraphQLCompositeType,
  type GraphQLField,
  type GraphQLSchema,
  isIntrospectionType,
  isListType,
  isUnionType,
  Kind,
  type OperationDefinitionNode,
  SchemaMetaFieldDef,
  type SelectionSetNode,
  TypeMetaFieldDef,
  valueFromASTUntyped,
} from 'graphql';
import { MeanwhileError } from '../../errors.js';
import { LARGEST_PAGE } from '../paging/connection.js';
import { MAX_BUCKETS } from '../../time/buckets.js';
import { elapsedNanos, parseDuration } from '../../time/duration.js';
import { NANOS_PER_SECOND, secondsOf } from '../../time/instant.js';
import { parseInstant } from '../../time/iso.js';
import { fromEpochMilliseconds, fromShortDuration } from '../../time/relative.js';
import type { Variables } from './inputs.js';
import type { Fragments } from './shape.js';

/** A list whose size the query does not give is counted as it is produced. Until then it is taken to have one item. */
const UNKNOWN = 1;
/** graphql-js has no hook by which introspection could be counted, so the sizes of its lists are guessed. */
const INTROSPECTION = { types: 100, other: 10 };
const SECONDS_PER_MONTH = 2_629_746;

type Size = (variables: Variables) => number;

/** The fields of one object in a response, and the lists below it. Only their sizes depend on the variables. */
export interface CostPlan {
  fields: number;
  readonly lists: { readonly size: Size; readonly item: CostPlan }[];
}

/** How many values a query asks for: each field, times the sizes that it gives the lists around it. */
export function costOf({ fields, lists }: CostPlan, variables: Variables): number {
  let cost = fields;
  for (const { size, item } of lists) cost += size(variables) * costOf(item, variables);
  return cost;
}

/** For an operation that is valid, and whose shape is within the limits. */
export function planCost(
  schema: GraphQLSchema,
  operation: OperationDefinitionNode,
  fragments: Fragments,
): CostPlan {
  /** `page` is the size of the connection that these selections are on, if they are on one. */
  function add(plan: CostPlan, set: SelectionSetNode, parent: GraphQLCompositeType, page?: Size): CostPlan {
    for (const node of set.selections) {
      if (node.kind !== Kind.FIELD) {
        const { selectionSet, typeCondition } =
          node.kind === Kind.INLINE_FRAGMENT ? node : fragments.get(node.name.value)!;
        const type = typeCondition ? assertCompositeType(schema.getType(typeCondition.name.value)) : parent;
        add(plan, selectionSet, type, page);
        continue;
      }
      plan.fields++;
      if (!node.selectionSet) continue;
      const field = fieldOf(parent, node.name.value);
      const type = assertCompositeType(getNamedType(field.type));
      if (isListType(getNullableType(field.type)))
        plan.lists.push({
          size: listSize(node, field, page),
          item: add(emptyPlan(), node.selectionSet, type),
        });
      else add(plan, node.selectionSet, type, takes(field, 'first') ? pageSize(node) : undefined);
    }
    return plan;
  }
  const root = schema.getRootType(operation.operation);
  return root ? add(emptyPlan(), operation.selectionSet, root) : emptyPlan();
}

type Field = GraphQLField<unknown, unknown>;

const emptyPlan = (): CostPlan => ({ fields: 0, lists: [] });
const takes = (field: Field, argument: string): boolean => field.args.some(({ name }) => name === argument);

function fieldOf(parent: GraphQLCompositeType, name: string): Field {
  const own = isUnionType(parent) ? undefined : parent.getFields()[name];
  return own ?? (name === SchemaMetaFieldDef.name ? SchemaMetaFieldDef : TypeMetaFieldDef);
}

function listSize(node: FieldNode, field: Field, page: Size | undefined): Size {
  if (page && (field.name === 'nodes' || field.name === 'edges')) return page;
  if (takes(field, 'first')) return pageSize(node);
  if (takes(field, 'every')) return bucketCount(node);
  if (!isIntrospectionType(getNamedType(field.type))) return () => UNKNOWN;
  return () => (field.name === 'types' ? INTROSPECTION.types : INTROSPECTION.other);
}

function argument(node: FieldNode, name: string): (variables: Variables) => unknown {
  const value = node.arguments?.find((each) => each.name.value === name)?.value;
  return (variables) => value && valueFromASTUntyped(value, variables);
}

/** An invalid size costs nothing here, so that the field itself refuses it with a clearer error. */
function pageSize(node: FieldNode): Size {
  const [first, last] = [argument(node, 'first'), argument(node, 'last')];
  return (variables) => {
    const size = first(variables) ?? last(variables) ?? UNKNOWN;
    return typeof size === 'number' && size >= 0 && size <= LARGEST_PAGE ? size : 0;
  };
}

/** Estimates the number of buckets, without a calendar or a clock. */
function bucketCount(node: FieldNode): Size {
  const readers = ['every', 'start', 'end'].map((name) => argument(node, name));
  return (variables) => {
    const [every, start, end] = readers.map((read) => read(variables));
    if ([every, start, end].some((value) => typeof value !== 'string' && typeof value !== 'number'))
      return UNKNOWN;
    try {
      const step = parseDuration(fromShortDuration(every) ?? String(every));
      const [from, to] = [start, end].map((at) =>
        secondsOf(parseInstant(fromEpochMilliseconds(at) ?? String(at))),
      );
      const seconds = step.months * SECONDS_PER_MONTH + Number(elapsedNanos(step)) / NANOS_PER_SECOND;
      // The ends are whole seconds, so the window may be up to one longer.
      const window = Math.abs(to - from) + 1;
      return Math.min(Math.ceil(window / Math.abs(seconds)), MAX_BUCKETS);
    } catch (error) {
      if (error instanceof MeanwhileError) return UNKNOWN;
      throw error;
    }
  };
}
