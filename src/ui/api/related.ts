import type { When } from '../calendar/range.js';
import type { TimeClass } from './catalog.js';
import type { RunQuery } from './client.js';
import type { Link } from './document.js';
import type { Found } from './fields.js';
import { namingOf } from './naming.js';

export interface TimedLink extends Link {
  readonly when: When;
}

type Related<Connection> = { span: Record<string, Record<string, Connection>> | null };

/** A document is not its own relative. The filter takes an id of any class. */
const OTHERS = 'where: { not: { id: { eq: $id } } }';

/** By relation and then by class, how many documents this one stands in that relation to. */
export async function countRelated(
  runQuery: RunQuery,
  id: string,
  relations: readonly string[],
  classes: readonly TimeClass[],
): Promise<Map<string, number[]>> {
  const counts = classes.map(({ field }) => `${field}(${OTHERS}) { totalCount }`).join(' ');
  const { span } = await runQuery<Related<{ totalCount: number }>>(
    `span(input: { of: $id }, timeZone: $zone) { ${relations.map((relation) => `${relation} { ${counts} }`).join(' ')} }`,
    { id },
  );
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
  id: string,
  relation: string,
  { field, type }: TimeClass,
  size: number,
): Promise<TimedLink[]> {
  const naming = namingOf(type);
  const isBackward = relation === 'after';
  const page = `${field}(${OTHERS}, ${isBackward ? 'last' : 'first'}: $size) { nodes { ${naming.selection} when { start end } } }`;
  const { span } = await runQuery<Related<{ nodes: (Found & { when: When })[] }>>(
    `span(input: { of: $id }, timeZone: $zone) { ${relation} { ${page} } }`,
    { id, size },
  );
  const links = (span?.[relation][field].nodes ?? []).map((node) => ({
    id: node.id,
    label: naming.label(node),
    when: node.when,
  }));
  return isBackward ? links.reverse() : links;
}
