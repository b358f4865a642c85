import {
  getNamedType,
  type GraphQLInputType,
  isEnumType,
  isInputObjectType,
  Kind,
  parse,
  parseValue,
  print,
  visit,
} from 'graphql';
import type { Written } from '../../calendar/relative.js';
import { allOf } from '../where.js';
import { inWindow, zoneArgument } from '../window.js';
import type { LaneQuery, Part } from './query.js';

/** JSON as a GraphQL literal. The type tells an enum from text. */
function literal(value: unknown, wrapped?: GraphQLInputType): string {
  const type = getNamedType(wrapped);
  if (Array.isArray(value)) return `[${value.map((each) => literal(each, wrapped)).join(', ')}]`;
  if (typeof value !== 'object' || value === null)
    return isEnumType(type) ? String(value) : JSON.stringify(value);
  const fields = isInputObjectType(type) ? type.getFields() : {};
  return `{ ${Object.entries(value)
    .map(([name, inner]) => `${name}: ${literal(inner, fields[name]?.type)}`)
    .join(', ')} }`;
}

/** A lane's query as a person would write it, with no variables. A rolling window stays relative. */
export function standalone(
  query: LaneQuery,
  commit: number | undefined,
  rolling: Written | undefined,
): string {
  const { field, whereType, isRoot } = query.timeClass;
  const window = rolling ? { start: rolling.from, end: rolling.to } : (query.variables.window as object);
  const variables: Record<string, unknown> = { ...query.variables, window, ...window };
  const asOf = commit === undefined ? '' : `asOf: { commit: ${commit} }`;
  const write = ({ suffix, where, first, selection }: Part): string => {
    const relative = JSON.stringify(where, (_name, value) =>
      value === query.variables.window ? window : value,
    );
    const filter = allOf(isRoot ? { when: { intersects: window } } : {}, JSON.parse(relative));
    const given = `where: ${literal(filter, whereType)} ${first ? `first: ${first}` : ''} ${isRoot ? asOf + zoneArgument(selection) : ''}`;
    return `${suffix ? `${suffix}: ` : ''}${field}(${given}) { ${selection} }`;
  };
  const fields = (query.lasting ? [query.lasting] : query.parts).map(write).join(' ');
  const document = visit(parse(`{ ${isRoot ? fields : inWindow(fields, `$window ${asOf}`)} }`), {
    Variable: ({ name }) => parseValue(literal(variables[name.value])),
    // Only the page needs `id: documentId`.
    Field: (node) => (node.alias?.value === 'id' ? { kind: Kind.FIELD, name: node.alias } : undefined),
    // A field that is wanted for two reasons is selected twice.
    SelectionSet: {
      leave: ({ selections }) => ({
        kind: Kind.SELECTION_SET,
        selections: [...new Map(selections.map((each) => [print(each), each])).values()],
      }),
    },
  });
  return print(document);
}
