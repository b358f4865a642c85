import { getNamedType, type GraphQLNamedType, type GraphQLSchema, isLeafType } from 'graphql';
import type { When } from '../calendar/range.js';
import type { RunQuery } from './client.js';
import { type DocumentType, fieldsOf, type Found, isDocument, storedFields, typeOfField } from './fields.js';
import { namingOf } from './naming.js';

export interface Link {
  readonly id: string;
  readonly label: string;
}

/** One of a field's values. `instant` is a dateTime, to be shown in the chosen zone. */
export type Value = { readonly text: string } | { readonly instant: string } | Link;

export interface FieldValues {
  readonly name: string;
  readonly description: string;
  readonly values: readonly Value[];
  /** How many more values the field has than are listed. */
  readonly more: number;
}

export interface Details extends Link {
  readonly className: string;
  readonly when?: (When & { readonly duration: string | null }) | null;
  readonly fields: readonly FieldValues[];
}

const MOST_LINKS = 12;

/** How to select a field of some type, and how to read what comes back. */
interface Reader {
  readonly selection: string;
  read(value: never): Value;
}

function readerFor(type: GraphQLNamedType): Reader {
  if (isDocument(type)) {
    const { selection, label } = namingOf(type, false);
    return { selection: `{ ${selection} }`, read: (found: Found) => ({ id: found.id, label: label(found) }) };
  }
  if (type.name === 'DateTime') return { selection: '', read: (instant: string) => ({ instant }) };
  if (type.name === 'JSON') return { selection: '', read: (json) => ({ text: JSON.stringify(json) }) };
  if (isLeafType(type)) return { selection: '', read: (value) => ({ text: String(value) }) };
  return {
    selection: '{ value language }',
    read: ({ value, language }: Record<string, string>) => ({ text: `${value} (${language})` }),
  };
}

/** Every field of a document's own class. Undefined if there is no such document. */
export async function readDetails(
  runQuery: RunQuery,
  schema: GraphQLSchema,
  id: string,
): Promise<Details | undefined> {
  const kind = await runQuery<{ node: { __typename: string } | null }>('node(id: $id) { __typename }', {
    id,
  });
  const type = kind.node && (schema.getType(kind.node.__typename) as DocumentType | undefined);
  if (!type) return undefined;

  const fields = storedFields(type).map(({ name, description, args, type: wrapped }) => {
    const isPaged = args.length > 0;
    const held = getNamedType(wrapped);
    const { selection, read } = readerFor(isPaged ? typeOfField(held, 'nodes')! : held);
    return {
      selection: name + (isPaged ? `(first: ${MOST_LINKS}) { totalCount nodes ${selection} }` : selection),
      read(found: Found): FieldValues {
        const page = isPaged ? (found[name] as { totalCount: number; nodes: Found[] }) : undefined;
        const depth = held.name === 'JSON' ? 0 : Infinity;
        const values = (page?.nodes ?? [found[name]].flat(depth as 1)).filter((value) => value !== null);
        return {
          name,
          description: description ?? '',
          values: values.map((value) => read(value as never)),
          more: page ? page.totalCount - values.length : 0,
        };
      },
    };
  });
  const naming = namingOf(type);
  const selections = [naming.selection, ...fields.map(({ selection }) => selection)];
  // `node` takes no zone, and a span of dates must be read in the chosen one.
  const hasSpan = fieldsOf(type).some(({ name }) => name === 'when');
  const when = hasSpan ? 'span(input: { of: $id }, timeZone: $zone) { start end duration }' : '';
  const { node, span } = await runQuery<{ node: Found | null; span?: Details['when'] }>(
    `node(id: $id) { ... on ${type.name} { ${selections.join(' ')} } } ${when}`,
    { id },
  );
  if (!node) return undefined;
  return {
    id: node.id,
    label: naming.label(node),
    className: type.name,
    when: span,
    fields: fields.map(({ read }) => read(node)),
  };
}
