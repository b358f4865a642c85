/** The variables that always have one type. */
const TYPES: Readonly<Record<string, string>> = {
  window: 'TimeSpanInput!',
  every: 'Duration!',
  start: 'DateTime!',
  end: 'DateTime!',
  zone: 'String',
  id: 'ID!',
  size: 'Int',
  cursor: 'String',
  afterCommit: 'Int',
};

/** The value of a variable that is not in `TYPES`, with its GraphQL type. */
export class Typed {
  constructor(
    readonly type: string,
    readonly value: unknown,
  ) {}
}

export type Variables = Readonly<Record<string, unknown>>;

export interface Operation {
  readonly query: string;
  readonly variables?: Variables;
}

/** Declares, and keeps, only those of the given variables that the selection names. */
export function operation(
  kind: 'query' | 'subscription',
  selection: string,
  given: Variables = {},
): Operation {
  const named = new Set(selection.match(/(?<=\$)\w+/g));
  const used = Object.keys(given)
    .filter((name) => named.has(name))
    .map((name) => {
      const value = given[name];
      return { name, ...(value instanceof Typed ? value : new Typed(TYPES[name], value)) };
    });
  const declared = used.map(({ name, type }) => `$${name}: ${type}`).join(', ');
  return {
    query: `${kind} Timeline${declared && `(${declared})`} { ${selection} }`,
    variables: Object.fromEntries(used.map(({ name, value }) => [name, value])),
  };
}
