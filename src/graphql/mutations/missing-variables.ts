/** GraphQL drops an argument whose variable has no value. A write must not lose a guard or a condition in that way. */
import { type GraphQLResolveInfo, Kind, type ValueNode } from 'graphql';
import { badInput } from '../../errors.js';

/** Refuses a `where` or a `portion` that has lost a part. */
export function checkConditionVariables(info: GraphQLResolveInfo): void {
  const visit = (node: ValueNode, path: string): void => {
    if (node.kind === Kind.OBJECT)
      for (const { name, value } of node.fields) visit(value, `${path}.${name.value}`);
    if (node.kind === Kind.LIST)
      for (const [i, value] of node.values.entries()) visit(value, `${path}[${i}]`);
    if (node.kind === Kind.VARIABLE && !Object.hasOwn(info.variableValues, node.name.value))
      throw badInput(
        `$${node.name.value} has no value, so "${path}" is left out, which would widen the write. Give it a value, or remove it.`,
      );
  };
  // A `where` that is left out whole needs `all: true`. Nothing else guards a `portion`.
  for (const { name, value } of info.fieldNodes[0].arguments ?? [])
    if (name.value === 'portion' || (name.value === 'where' && value.kind === Kind.OBJECT))
      visit(value, name.value);
}

/** Refuses an `ifCommit` whose variable is missing or null. Some clients, such as Relay, send null for a missing one. */
export function checkGuardVariable({ fieldNodes, variableValues }: GraphQLResolveInfo): void {
  const node = fieldNodes[0].arguments?.find(({ name }) => name.value === 'ifCommit')?.value;
  if (node?.kind !== Kind.VARIABLE || typeof variableValues[node.name.value] === 'number') return;
  throw badInput(
    `$${node.name.value} has no value, so "ifCommit" would not guard the write. ` +
      'Give it the commit that you read, or remove "ifCommit" to write whatever has changed.',
  );
}
