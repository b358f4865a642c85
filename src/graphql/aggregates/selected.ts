import { getNamedType, type GraphQLObjectType, type GraphQLResolveInfo } from 'graphql';
import { collectSubfields } from 'graphql/execution/collectFields.js';

type Selected = Pick<GraphQLResolveInfo, 'fieldName' | 'fieldNodes' | 'returnType'>;

/** The fields that a query selects under one of an object type, but for `__typename`. */
export function selectedUnder(
  parent: Selected,
  { schema, fragments, variableValues }: GraphQLResolveInfo,
): Selected[] {
  const type = getNamedType(parent.returnType) as GraphQLObjectType;
  const selections = collectSubfields(schema, fragments, variableValues, type, parent.fieldNodes);
  return [...selections.values()].flatMap((fieldNodes) => {
    const field = type.getFields()[fieldNodes[0].name.value];
    return field ? [{ fieldName: field.name, fieldNodes, returnType: field.type }] : [];
  });
}
