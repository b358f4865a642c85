import type { Attribute } from '../attributes.js';
import { type RunQuery, hasCode } from '../client.js';
import { type Found, isDocument } from '../fields.js';
import { namingOf } from '../naming.js';
import { allOf, type Condition, searching, type Where } from '../where.js';
import type { LaneRequest } from './data.js';
import { filterOf } from './filters.js';
import { groupKey, groupName, groupsField, type RawGroup, topArguments } from './groups.js';
import { answer } from './query.js';

export interface Suggestion {
  readonly value: string;
  readonly name: string;
  readonly count?: number;
}

const MOST = 50;

async function answerForWindow<Connection>(
  request: LaneRequest,
  where: Where,
  selection: string,
  signal: AbortSignal,
): Promise<Connection> {
  return (await answer<Connection>(request, [{ window: request.range, where, selection }], signal))[0];
}

/** The commonest values in the window that have the typed words, under the lane's conditions on other attributes. */
export async function suggest(
  request: LaneRequest,
  attribute: Attribute,
  typed: string,
  signal: AbortSignal,
): Promise<Suggestion[]> {
  const { name, kind, group, values = [] } = attribute;
  const conditions = request.conditions.filter((each) => each.attribute !== attribute);
  const texts = request.timeClass.attributes.filter(
    (each) => each.kind === 'text' && (each === attribute || each.name.startsWith(`${name}.`)),
  );
  const where = allOf(filterOf({ ...request, conditions }), texts.length > 0 ? searching(texts, typed) : {});
  const selection = group && groupsField([attribute], 'count', topArguments('{ count: DESC }', MOST));
  const groups = selection
    ? (await answerForWindow<{ groups: RawGroup[] }>(request, where, selection, signal)).groups
    : [];
  const found = groups
    .filter((each) => groupKey(attribute, each) !== null)
    .map((each) => {
      const value = String(groupKey(attribute, each));
      return { value, name: kind === 'choice' ? value : groupName(attribute, each), count: each.count };
    });
  const unseen = values.map(String).filter((value) => !found.some((each) => each.value === value));
  const all = [...found, ...unseen.map((value) => ({ value, name: value }))];
  return texts.length > 0
    ? all
    : all.filter((each) => each.name.toLowerCase().includes(typed.trim().toLowerCase()));
}

/**
 * The error codes with which the server refuses a value. A value in the query's own text fails validation, and gets
 * the second code.
 */
export const BAD_VALUE = ['BAD_USER_INPUT', 'GRAPHQL_VALIDATION_FAILED'];

/** Whether the server takes a condition. Only the server can judge a pattern, a date or a duration. */
export async function isAccepted(
  request: LaneRequest,
  condition: Condition,
  signal: AbortSignal,
): Promise<boolean> {
  try {
    await answerForWindow(
      request,
      filterOf({ ...request, search: '', conditions: [condition] }),
      'totalCount',
      signal,
    );
    return true;
  } catch (error) {
    if (hasCode(error, ...BAD_VALUE)) return false;
    throw error;
  }
}

/** What a linked document is called, or else its id. */
export async function linkName(runQuery: RunQuery, { type }: Attribute, id: string): Promise<string> {
  if (!isDocument(type)) return id;
  const { selection, label } = namingOf(type, false);
  const { node } = await runQuery<{ node: Found | null }>(
    `node(id: $id) { ... on ${type.name} { ${selection} } }`,
    { id },
  );
  return node?.id ? label(node) : id;
}
