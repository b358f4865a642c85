/**
 * Whether what is selected on a document would differ under another `valid`, or in another `timeZone`.
 *
 * The answer comes from the operation's text alone, so that a document keeps its id when a client fetches it again with
 * other variables. A field counts as selected even if a directive skips it, and a variable may have any value of its type.
 */
import {
  type FieldNode,
  getNamedType,
  type GraphQLField,
  type GraphQLInputType,
  type GraphQLNamedType,
  type GraphQLObjectType,
  type GraphQLResolveInfo,
  isAbstractType,
  isInputObjectType,
  isObjectType,
  Kind,
  responsePathAsArray,
  type SelectionSetNode,
  type ValueNode,
} from 'graphql';
import { hasPeriods } from '../../model/periods.js';
import type { ClassType } from '../../model/types.js';
import { timelineFilterName } from '../filters/related.js';
import type { Types } from '../schema/types.js';

declare module 'graphql' {
  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- a merged declaration repeats the parameters
  interface GraphQLFieldExtensions<_TSource, _TContext, _TArgs> {
    /** Set if the field's value may differ with the `valid` that it inherits, whatever is selected below it. */
    dependsOnValid?: boolean;
    /** The same for the `timeZone` that it inherits. A field with a time among its arguments need not set this. */
    dependsOnZone?: boolean;
  }
}

/** Whether `valid` can hide documents of a class. It does so even for a role that may not see their spans. */
export function isHiddenByValid(types: Types, { name }: ClassType): boolean {
  const { classes } = types.storedSchema;
  return classes.get(name)!.concrete.some(({ placement }) => placement);
}

/** An argument that holds for everything below its field. */
type Inherited = 'valid' | 'timeZone';

/** An executor makes one list of nodes for each place in an operation, and gives it to every call there. */
const known: Record<Inherited, WeakMap<readonly FieldNode[], boolean>> = {
  valid: new WeakMap(),
  timeZone: new WeakMap(),
};

/** `info` is that of one field of the document. */
export function selectionDependsOn(argument: Inherited, types: Types, info: GraphQLResolveInfo): boolean {
  let depends = known[argument].get(info.fieldNodes);
  if (depends === undefined)
    known[argument].set(info.fieldNodes, (depends = new Search(argument, types, info).run()));
  return depends;
}

class Search {
  /** The selections that have been searched for each type. A fragment may be spread in many places. */
  private readonly searched = new Map<GraphQLObjectType, Set<SelectionSetNode>>();

  constructor(
    private readonly argument: Inherited,
    private readonly types: Types,
    private readonly info: GraphQLResolveInfo,
  ) {}

  run(): boolean {
    const { operation, path, parentType } = this.info;
    let selections = [operation.selectionSet];
    for (const key of responsePathAsArray(path.prev)) {
      if (typeof key === 'number') continue;
      selections = this.fieldsIn(selections, new Set())
        .filter(({ alias, name }) => (alias ?? name).value === key)
        .flatMap(({ selectionSet }) => selectionSet ?? []);
    }
    return this.inSelections(selections, parentType);
  }

  private inSelections(selections: readonly SelectionSetNode[], type: GraphQLNamedType): boolean {
    if (isAbstractType(type))
      return this.info.schema.getPossibleTypes(type).some((each) => this.inSelections(selections, each));
    if (!isObjectType(type)) return false;
    if (!this.searched.has(type)) this.searched.set(type, new Set());
    return this.fieldsIn(selections, this.searched.get(type)!, type).some((node) => {
      const field = type.getFields()[node.name.value];
      return field !== undefined && this.inField(node, field);
    });
  }

  private inField(node: FieldNode, field: GraphQLField<unknown, unknown>): boolean {
    const { dependsOnValid, dependsOnZone, unprintable: isApplications } = field.extensions;
    // An application's resolver may run any query in the view that it inherits.
    if (isApplications) return true;
    const given = (name: string): ValueNode | undefined =>
      node.arguments?.find((argument) => argument.name.value === name)?.value;
    if (this.isNeverNull(given(this.argument))) return false;
    const inArguments = field.args.some(({ name, type }) => this.inInput(given(name), type));
    if ((this.argument === 'valid' ? dependsOnValid : dependsOnZone) || inArguments) return true;
    return (
      node.selectionSet !== undefined && this.inSelections([node.selectionSet], getNamedType(field.type))
    );
  }

  /**
   * An input depends on `valid` if it has a condition on a collection from which `valid` hides documents.
   * It depends on `timeZone` if it has a time or a span.
   */
  private inInput(value: ValueNode | undefined, declared: GraphQLInputType): boolean {
    const type = getNamedType(declared);
    if (!value || value.kind === Kind.NULL) return false;
    if (value.kind === Kind.LIST) return value.values.some((item) => this.inInput(item, type));
    const dependent = this.argument === 'valid' ? narrowedFilters(this.types) : timeInputs(this.types);
    if (!isInputObjectType(type)) return dependent.has(type.name);
    if (value.kind === Kind.OBJECT) {
      const fields = type.getFields();
      return (
        dependent.has(type.name) ||
        value.fields.some((each) => this.inInput(each.value, fields[each.name.value].type))
      );
    }
    const reached = new Set<GraphQLNamedType>([type]);
    for (const each of reached) {
      if (dependent.has(each.name)) return true;
      if (!isInputObjectType(each)) continue;
      for (const field of Object.values(each.getFields())) reached.add(getNamedType(field.type));
    }
    return false;
  }

  private isNeverNull(value: ValueNode | undefined): boolean {
    if (value?.kind !== Kind.VARIABLE) return value !== undefined && value.kind !== Kind.NULL;
    const declared = this.info.operation.variableDefinitions!.find(
      ({ variable }) => variable.name.value === value.name.value,
    );
    return declared?.type.kind === Kind.NON_NULL_TYPE;
  }

  /** The fields in some selections and in their fragments. With a type, only the fragments that apply to it count. */
  private fieldsIn(
    selections: readonly SelectionSetNode[],
    seen: Set<SelectionSetNode>,
    type?: GraphQLObjectType,
  ): FieldNode[] {
    return selections.flatMap((selection) => {
      if (seen.has(selection)) return [];
      seen.add(selection);
      return selection.selections.flatMap((node) => {
        if (node.kind === Kind.FIELD) return [node];
        const fragment = node.kind === Kind.INLINE_FRAGMENT ? node : this.info.fragments[node.name.value];
        const condition =
          fragment.typeCondition && this.info.schema.getType(fragment.typeCondition.name.value);
        const applies =
          !type ||
          !condition ||
          condition === type ||
          (isAbstractType(condition) && this.info.schema.isSubType(condition, type));
        return applies ? this.fieldsIn([fragment.selectionSet], seen, type) : [];
      });
    });
  }
}

const timeInputs = (types: Types): ReadonlySet<string> =>
  new Set(['DateTime', 'TimeSpanInput', timelineFilterName(types)]);

const filterNames = new WeakMap<Types, ReadonlySet<string>>();

/** The names of the input types that look at other documents, of classes whose documents `valid` hides. */
function narrowedFilters(types: Types): ReadonlySet<string> {
  if (!filterNames.has(types)) {
    const classes = [...types.schema.classes.values()].filter((type) => isHiddenByValid(types, type));
    const names = classes.flatMap((type) =>
      ['ListFilter', 'FigureOrder', ...(hasPeriods(type) ? ['Where'] : [])].map((suffix) =>
        types.names.type(type, suffix),
      ),
    );
    filterNames.set(types, new Set([...names, timelineFilterName(types)]));
  }
  return filterNames.get(types)!;
}
