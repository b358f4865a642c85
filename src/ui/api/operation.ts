/** Every variable that the page uses. Only names from introspection are ever written into a query's text. */
const TYPES = {
  window: 'TimeSpanInput!',
  asOf: 'AsOf',
  every: 'Duration!',
  start: 'DateTime!',
  end: 'DateTime!',
  zone: 'String',
  id: 'ID!',
  size: 'Int',
  cursor: 'String',
  afterCommit: 'Int',
};

export type Variables = Partial<Record<keyof typeof TYPES, unknown>>;

export interface Operation {
  readonly query: string;
  readonly variables?: Variables;
}

/** Declares, and keeps, only the variables that the selection uses. */
export function operation(
  kind: 'query' | 'subscription',
  selection: string,
  given: Variables = {},
): Operation {
  const used = [...new Set(selection.match(/(?<=\$)\w+/g))] as (keyof typeof TYPES)[];
  const declared = used.map((name) => `$${name}: ${TYPES[name]}`).join(', ');
  return {
    query: `${kind} Timeline${declared && `(${declared})`} { ${selection} }`,
    variables: Object.fromEntries(used.map((name) => [name, given[name]])),
  };
}
