import {
  type FieldNode,
  getDirectiveValues,
  GraphQLIncludeDirective,
  type GraphQLResolveInfo,
  GraphQLSkipDirective,
  Kind,
  type SelectionNode,
} from 'graphql';

/** The fields that a query selects under these, which must be of an object type so that every fragment applies. */
export function selectedUnder(parents: readonly FieldNode[], info: GraphQLResolveInfo): FieldNode[] {
  const { fragments, variableValues } = info;
  const fields: FieldNode[] = [];
  const spread = new Set<string>();
  const collect = (node: SelectionNode): void => {
    if (getDirectiveValues(GraphQLSkipDirective, node, variableValues)?.if === true) return;
    if (getDirectiveValues(GraphQLIncludeDirective, node, variableValues)?.if === false) return;
    if (node.kind === Kind.FIELD) fields.push(node);
    else if (node.kind === Kind.INLINE_FRAGMENT) node.selectionSet.selections.forEach(collect);
    else if (!spread.has(node.name.value)) {
      spread.add(node.name.value);
      fragments[node.name.value].selectionSet.selections.forEach(collect);
    }
  };
  for (const { selectionSet } of parents) selectionSet?.selections.forEach(collect);
  return fields;
}
