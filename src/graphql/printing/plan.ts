/**
 * What the printer works from: an operation's selections, with fragments and directives resolved, and with the fixed
 * text between their values ready. A part is planned when a response first needs it.
 */
import {
  type FieldNode,
  type FragmentDefinitionNode,
  getNullableType,
  type GraphQLCompositeType,
  type GraphQLField,
  type GraphQLLeafType,
  type GraphQLObjectType,
  type GraphQLOutputType,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  isIntrospectionType,
  isLeafType,
  isListType,
  isNonNullType,
  type OperationDefinitionNode,
} from 'graphql';
import { collectFields, collectSubfields } from 'graphql/execution/collectFields.js';
import { getFieldDef } from 'graphql/execution/execute.js';
import type { Layout } from '../../graph/format/layout.js';
import { flat } from '../../values/flat-text.js';
import type { Variables } from '../limits/inputs.js';
import type { StoredField } from './hints.js';

/** The keys that lead to a field, without the indexes of lists. */
type Path = GraphQLResolveInfo['path'];

/** The memory that a field's plan takes, beyond the characters of its key. */
const BYTES_PER_FIELD = 256;

/** How to print a value of one output type. Exactly one of `leaf`, `item` and `selection` is set. */
export interface ValuePlan {
  readonly nullable: boolean;
  readonly leaf: GraphQLLeafType | undefined;
  readonly item: ValuePlan | undefined;
  readonly selection: SelectionPlan | undefined;
}

export interface FieldPlan {
  /** The fixed text since the last field's value. */
  readonly before: string;
  /** Numbers the fields of one operation. */
  readonly index: number;
  readonly path: Path;
  readonly parentType: GraphQLObjectType;
  readonly definition: GraphQLField<unknown, unknown>;
  readonly nodes: readonly FieldNode[];
  readonly value: ValuePlan;
  /** Where the value comes from, or `resolver`. */
  readonly from: 'resolver' | 'id' | 'versionedId' | 'start' | 'end' | 'slot' | 'link';
  /** The slot of its property. */
  readonly slot: number;
  /** An enum's names, as JSON, by its values. */
  readonly names: ReadonlyMap<string, string> | undefined;
  readonly follow: StoredField['follow'];
  /** Stands in for its resolver. */
  readonly print: ((source: unknown) => string) | undefined;
}

export interface ObjectPlan {
  readonly fields: readonly FieldPlan[];
  readonly after: string;
  /** What each such object takes from the request's budget. */
  readonly cost: number;
}

export type FragmentsByName = Record<string, FragmentDefinitionNode>;

/** The plan of one operation, for one set of values of the variables that its directives use. */
export class OperationPlan {
  readonly root: ObjectPlan;
  /** Roughly what it takes in memory so far. */
  bytes = BYTES_PER_FIELD;
  /** False once it has met a field that only graphql-js may run. */
  isPrintable = true;
  private fieldCount = 0;

  constructor(
    readonly schema: GraphQLSchema,
    { operation, selectionSet }: OperationDefinitionNode,
    readonly fragments: FragmentsByName,
    private readonly conditions: Variables,
  ) {
    const type = schema.getRootType(operation)!;
    this.root = this.plan(type, undefined, collectFields(schema, fragments, conditions, type, selectionSet));
  }

  planObject(
    type: GraphQLObjectType,
    prev: Path,
    parents: readonly FieldNode[],
    layout?: Layout,
  ): ObjectPlan {
    return this.plan(
      type,
      prev,
      collectSubfields(this.schema, this.fragments, this.conditions, type, parents),
      layout,
    );
  }

  private plan(
    parentType: GraphQLObjectType,
    prev: Path | undefined,
    selected: ReadonlyMap<string, readonly FieldNode[]>,
    layout?: Layout,
  ): ObjectPlan {
    const fields: FieldPlan[] = [];
    let [text, comma] = ['{', ''];
    for (const [key, nodes] of selected) {
      const definition = getFieldDef(this.schema, parentType, nodes[0]);
      if (!definition) continue;
      this.bytes += BYTES_PER_FIELD + key.length;
      if (definition.extensions.unprintable) this.isPrintable = false;
      [text, comma] = [`${text}${comma}"${key}":`, ','];
      if (definition.name === '__typename') {
        text += `"${parentType.name}"`;
        continue;
      }
      const { from, slot, names, follow } = sourceOf(layout && definition.extensions.stored, layout);
      const path = { prev, key, typename: parentType.name };
      const [before, index] = [flat(text), this.fieldCount++];
      const value = this.planValue(definition.type, path, nodes);
      const { print } = definition.extensions;
      fields.push({
        before,
        index,
        path,
        parentType,
        definition,
        nodes,
        value,
        from,
        slot,
        names,
        follow,
        print,
      });
      text = '';
    }
    const isFree = parentType === this.schema.getQueryType() || isIntrospectionType(parentType);
    const cost = isFree ? 0 : selected.size;
    return { fields, after: flat(`${text}}`), cost };
  }

  private planValue(declared: GraphQLOutputType, path: Path, nodes: readonly FieldNode[]): ValuePlan {
    const type = getNullableType(declared);
    return {
      nullable: !isNonNullType(declared),
      leaf: isLeafType(type) ? type : undefined,
      item: isListType(type) ? this.planValue(type.ofType, path, nodes) : undefined,
      selection:
        isLeafType(type) || isListType(type) ? undefined : new SelectionPlan(this, type, path, nodes),
    };
  }
}

/** What is selected under one field, for each object type that it may give. */
export class SelectionPlan {
  private readonly objects = new Map<GraphQLObjectType | Layout, ObjectPlan>();

  constructor(
    private readonly operation: OperationPlan,
    readonly type: GraphQLCompositeType,
    private readonly path: Path,
    private readonly nodes: readonly FieldNode[],
  ) {}

  /** The plan for a layout's documents, if one has been made. */
  known(layout: Layout): ObjectPlan | undefined {
    return this.objects.get(layout);
  }

  /** With a layout, it is for that layout's documents, and copies what it can from their text. */
  of(type: GraphQLObjectType, layout?: Layout): ObjectPlan {
    let plan = this.objects.get(layout ?? type);
    if (!plan)
      this.objects.set(
        layout ?? type,
        (plan = this.operation.planObject(type, this.path, this.nodes, layout)),
      );
    return plan;
  }
}

function sourceOf(
  stored: StoredField | undefined,
  layout: Layout | undefined,
): Pick<FieldPlan, 'from' | 'slot'> & Partial<Pick<FieldPlan, 'names' | 'follow'>> {
  if (stored?.isVersioned) return { from: 'versionedId', slot: -1 };
  if (!stored?.property || !layout) return { from: stored ? 'id' : 'resolver', slot: -1 };
  const { property, names, follow } = stored;
  const side = layout.spanSlots.find(({ slot }) => slot === property.slot)?.side;
  if (side) return { from: side, slot: -1 };
  return {
    from: follow ? 'link' : 'slot',
    slot: property.slot,
    names: names && new Map(names.map(([name, value]) => [value, `"${name}"`])),
    follow,
  };
}
