import { getNamedType, type GraphQLSchema } from 'graphql';
import type { When } from '../calendar/range.js';
import type { Attribute } from './attributes.js';
import type { TimeClass } from './catalog.js';
import type { RunQuery } from './client.js';
import type { Details, Link } from './document.js';
import { type DocumentType, fieldsOf, type Found, singleFields, typeOfField } from './fields.js';
import { namingOf } from './naming.js';

export interface TimedLink extends Link {
  readonly when: When;
}

/** The document whose related documents are being read. */
export interface Origin {
  readonly id: string;
  /** If set, only the documents that have the same value in this link are counted. */
  readonly same?: SharedLink;
}

/** A link of a document, and the classes that have a link of that name to the same class. */
export interface SharedLink {
  readonly name: string;
  /** The field of `Query` that finds the document. Only the `when` of a document takes `same`. */
  readonly root: string;
  readonly classes: readonly TimeClass[];
}

type Relations<Connection> = Record<string, Record<string, Connection>>;

/** The document's links that can be passed as `same`, to narrow its related documents. */
export function sharedLinks(
  schema: GraphQLSchema,
  { className, fields }: Details,
  classes: readonly TimeClass[],
): SharedLink[] {
  const type = schema.getType(className) as DocumentType;
  const lineage: unknown[] = [type, ...type.getInterfaces()];
  const root = fieldsOf(schema.getQueryType()).find(({ args, type: wrapped }) => {
    const found = getNamedType(wrapped);
    const takes = ['id', 'timeZone'].every((name) => args.some((argument) => argument.name === name));
    return takes && lineage.includes(found) && typeOfField(found, 'when');
  });
  return singleFields(type).flatMap(({ name, type: wrapped }) => {
    const isSame = (each: Attribute): boolean =>
      each.kind === 'link' && each.group === name && each.type === getNamedType(wrapped);
    const sharing = classes.filter(({ attributes }) => attributes.some(isSame));
    const hasValue = fields.some((field) => field.name === name && field.values.length > 0);
    return root && hasValue && sharing.length > 0 ? [{ name, root: root.name, classes: sharing }] : [];
  });
}

/** The arguments that leave the document itself out of its related documents. The filter accepts an id of any class. */
const othersOf = ({ same }: Origin): string =>
  `where: { not: { id: { eq: $id } } }${same ? `, same: [${same.name}]` : ''}`;

/** Selects fields of the document's span. */
async function queryRelations<Connection>(
  runQuery: RunQuery,
  { id, same }: Origin,
  selection: string,
  size?: number,
): Promise<Relations<Connection> | null | undefined> {
  type Span = Relations<Connection> | null;
  const { span, found } = await runQuery<{ span?: Span; found?: { when: Span } | null }>(
    same
      ? `found: ${same.root}(id: $id, timeZone: $zone) { when { ${selection} } }`
      : `span(input: { of: $id }, timeZone: $zone) { ${selection} }`,
    { id, size },
  );
  return span ?? found?.when;
}

/** Counts the document's related documents, by relation and then by class. */
export async function countRelated(
  runQuery: RunQuery,
  origin: Origin,
  relations: readonly string[],
  classes: readonly TimeClass[],
): Promise<Map<string, number[]>> {
  const counts = classes.map(({ field }) => `${field}(${othersOf(origin)}) { totalCount }`).join(' ');
  const selection = relations.map((relation) => `${relation} { ${counts} }`).join(' ');
  const span = await queryRelations<{ totalCount: number }>(runQuery, origin, selection);
  return new Map(
    relations.map((relation) => [
      relation,
      classes.map(({ field }) => span?.[relation][field].totalCount ?? 0),
    ]),
  );
}

/** The first `size` related documents of one class. Earlier documents are listed backwards, so the nearest come first. */
export async function listRelated(
  runQuery: RunQuery,
  origin: Origin,
  relation: string,
  { field, type }: TimeClass,
  size: number,
): Promise<TimedLink[]> {
  const naming = namingOf(type);
  const isBackward = relation === 'after';
  const page = `${field}(${othersOf(origin)}, ${isBackward ? 'last' : 'first'}: $size) { nodes { ${naming.selection} when { start end } } }`;
  type Page = { nodes: (Found & { when: When })[] };
  const span = await queryRelations<Page>(runQuery, origin, `${relation} { ${page} }`, size);
  const links = (span?.[relation][field].nodes ?? []).map((node) => ({
    id: node.id,
    label: naming.label(node),
    when: node.when,
  }));
  return isBackward ? links.reverse() : links;
}
