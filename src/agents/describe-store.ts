import { getNamedType, isEnumType, isLeafType } from 'graphql';
import { formatCount } from '../limits.js';
import { type Catalog, type DocumentClass, type Field, fieldsOf } from './catalog.js';

/** Any further classes, fields or enum values are left to the description of one type. */
const MOST = { classes: 30, fields: 30, enumValues: 8 };

interface Span {
  readonly start: string | null;
  readonly end: string | null;
}

interface Page {
  readonly nodes: readonly { readonly when: Span }[];
}

/** A class with its count and, if it has documents in time, the first and the last of their starts. */
interface Surveyed extends DocumentClass {
  readonly count: number;
  readonly firstStart: string | undefined;
  readonly lastStart: string | undefined;
}

const GUIDE = `## How to query
- A class's root field is a connection. It takes where, orderBy: [{field: ASC}], first (100 by default) and after. It has nodes, totalCount, pageInfo { hasNextPage endCursor }, aggregate, groups(by:) and, in time, buckets(every:, start:, end:).
- where has eq, ne, in, notIn, isNull, gt, gte, lt and lte on values; startsWith, contains, search and regex on text; a nested filter on a link; some, every and none on a list; and "and", "or" and "not".
- A document in time has when { start end duration }. A span includes its start but not its end, and a null end is open. Times are ISO 8601, or relative, as "now-7d".
- where: {when: {intersects: {start:, end:}}} finds what was going on in a window. Other relations are within, covers, before, after, meets, overlaps and the rest of Allen's. The operand may also be {at: TIME} or {of: ID}.
- The same relations are fields of when, which lead to the documents of any class that stand in that relation to this one.
- asOf: {time:} or {commit:} on a root field reads what the store held then.
- Call describe with the name of a class for its filters, aggregates and mutations, or with the name of any GraphQL type, such as Query.`;

/** An overview that is small enough to read before the first query. */
export async function describeStore(catalog: Catalog): Promise<string> {
  const { storeInfo } = await catalog.ask<{ storeInfo: { commit: number; timeZone: string } }>(
    '{ storeInfo { commit timeZone } }',
  );
  const heading = `The store is at commit ${storeInfo.commit}, and its time zone is ${storeInfo.timeZone}.`;
  if (catalog.classes.length === 0) return `${heading} It has no classes yet.`;
  const classes: Surveyed[] = [];
  for (const each of catalog.classes.slice(0, MOST.classes)) classes.push(await survey(catalog, each));
  const others = catalog.classes.slice(MOST.classes).map(({ type }) => type.name);
  return [
    heading,
    ...classes.map(summarize),
    ...(others.length > 0 ? [`## Other classes\n${others.join(', ')}`] : []),
    GUIDE,
    '## Examples',
    ...examples(classes).map((query) => `\`\`\`graphql\n${query}\n\`\`\``),
  ].join('\n\n');
}

/** Pages are in order of start, so each end of the extent is one short read. */
async function survey(catalog: Catalog, each: DocumentClass): Promise<Surveyed> {
  const { name } = each.connection;
  const outermost = (side: string): string =>
    `${side}: ${name}(${side}: 1, where: {when: {start: {after: {at: "0001-01-01T00:00:00Z"}}}}) { nodes { when { start } } }`;
  const { all, first, last } = await catalog.ask<{ all: { totalCount: number }; first?: Page; last?: Page }>(
    `{ all: ${name} { totalCount } ${each.isInTime ? outermost('first') + outermost('last') : ''} }`,
  );
  const startOf = (page?: Page): string | undefined => page?.nodes[0]?.when.start ?? undefined;
  return { ...each, count: all.totalCount, firstStart: startOf(first), lastStart: startOf(last) };
}

function summarize({ type, connection, count, isInTime, firstStart, lastStart }: Surveyed): string {
  const extent = firstStart ? `They start from ${firstStart} to ${lastStart}.` : '';
  const fields = ownFields(type).map(({ name, type }) => `${name}: ${type}${enumValues(type)}`);
  return [
    `## ${type.name}`,
    type.description,
    `Root field: ${connection.name}. Documents: ${formatCount(count)}. ${isInTime ? extent : 'They have no place in time.'}`,
    `Fields: ${shortList(['id: ID!', ...fields], MOST.fields, ', ')}`,
  ]
    .filter(Boolean)
    .join('\n');
}

/** Without the fields that every document has. */
const ownFields = (type: DocumentClass['type']): Field[] =>
  Object.values(type.getFields()).filter(
    ({ name }) => !['id', 'documentId', 'when', 'history'].includes(name),
  );

function enumValues(type: Field['type']): string {
  const named = getNamedType(type);
  const values = isEnumType(named) ? named.getValues().map(({ name }) => name) : [];
  return values.length > 0 ? ` (${shortList(values, MOST.enumValues, ' | ')})` : '';
}

const shortList = (items: readonly string[], most: number, separator: string): string =>
  items.slice(0, most).join(separator) + (items.length > most ? ` and ${items.length - most} more` : '');

/** Queries on the store's own classes and times. */
function examples(classes: readonly Surveyed[]): string[] {
  const inTime = classes.filter(({ firstStart }) => firstStart);
  const subject = inTime[0] ?? classes.find(({ count }) => count > 0) ?? classes[0];
  const { name } = subject.connection;
  const queries = [`{ ${name}(first: 3) { totalCount nodes { ${someValues(subject)} } } }`];
  const key = groupKey(subject);
  if (key) queries.push(`{ ${name} { groups(by: [${key}], first: 5) { key { ${key} } count } } }`);
  if (!subject.lastStart) return queries;
  const day = subject.lastStart;
  const weekBefore = new Date(Date.parse(day) - 7 * 86_400_000).toISOString();
  const window = `start: "${weekBefore}", end: "${day}"`;
  const other = inTime[1] ?? subject;
  return [
    ...queries,
    `{ ${name}(where: {when: {intersects: {${window}}}}, first: 3) { totalCount nodes { id when { start end } } } }`,
    `{ ${name} { buckets(every: "P1D", ${window}) { start count } } }`,
    `{ ${name}(last: 3) { nodes { id when { intersects { ${other.connection.name}(first: 3) { nodes { ${someValues(other)} } } } } } } }`,
  ];
}

const values = ({ type }: DocumentClass): Field[] =>
  ownFields(type).filter((field) => isLeafType(getNamedType(field.type)) && field.args.length === 0);

const someValues = (each: DocumentClass): string =>
  ['id', ...values(each).map(({ name }) => name)].slice(0, 4).join(' ');

/** A field that has few values, and that the class can be grouped by. */
function groupKey(each: DocumentClass): string | undefined {
  const keys = fieldsOf(fieldsOf(fieldsOf(each.connection.type).groups?.type).key?.type);
  return values(each).find(({ name, type }) => {
    const named = getNamedType(type);
    return name in keys && (isEnumType(named) || named.name === 'Boolean');
  })?.name;
}
