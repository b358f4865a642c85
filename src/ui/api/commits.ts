import { type RunQuery, hasCode, unlessForbidden } from './client.js';

export interface Commit {
  readonly number: number;
  readonly time: string;
  readonly author: string | null;
  readonly message: string | null;
}

/** The optional fields are missing if access rules hide them from the caller. */
export interface StoreInfo {
  readonly commit: number;
  readonly timeZone: string;
  /** The document schema. It is used only to detect a change, after which the page introspects again. */
  readonly schema?: string;
  /** The details of the commit. Undefined if the caller may not read them, or if the store is empty. */
  readonly made?: Commit;
  /** Whether the caller can list commits, read an earlier one, and subscribe to later ones. */
  readonly hasCommits: boolean;
  readonly hasPast: boolean;
  readonly hasStream: boolean;
}

type Offered = { readonly fields: readonly { name: string; args: readonly { name: string }[] }[] } | null;

const FIELDS = 'number time author message';
const OFFERED = '{ fields { name args { name } } }';
const PAGE = 50;

const offers = (type: Offered, field: string, argument?: string): boolean =>
  Boolean(
    type?.fields.some(
      ({ name, args }) => name === field && (!argument || args.some((each) => each.name === argument)),
    ),
  );

/** A query of changes names its commits with `from` and `to`. */
const PAST_ARGUMENTS = ['asOf', 'from'];

/**
 * Whether the caller may read the history of every class. A lane also reads the classes that it links to, so history
 * for only some classes is not enough.
 */
const hasAllHistory = (query: Offered): boolean =>
  offers(query, 'storeInfo', 'asOf') &&
  query!.fields.every(
    ({ name }) => !offers(query, name, 'valid') || PAST_ARGUMENTS.some((each) => offers(query, name, each)),
  );

export async function readStoreInfo(runQuery: RunQuery): Promise<StoreInfo> {
  const { storeInfo, __type, __schema } = await runQuery<{
    storeInfo: { commit: number; timeZone: string };
    __type: Offered;
    __schema: { queryType: Offered; subscriptionType: Offered };
  }>(
    `storeInfo { commit timeZone } __type(name: "StoreInfo") ${OFFERED}
    __schema { queryType ${OFFERED} subscriptionType ${OFFERED} }`,
  );
  const [stored, listed] = await Promise.all([
    offers(__type, 'schema') && unlessForbidden(runQuery<object>('storeInfo { schema }')),
    offers(__schema.queryType, 'commits') &&
      unlessForbidden(runQuery<{ commits: { nodes: Commit[] } }>(`commits(last: 1) { nodes { ${FIELDS} } }`)),
  ]);
  return {
    ...storeInfo,
    schema: stored ? JSON.stringify(stored) : undefined,
    made: listed ? listed.commits.nodes[0] : undefined,
    hasCommits: Boolean(listed),
    hasPast: Boolean(listed) || hasAllHistory(__schema.queryType),
    hasStream: offers(__schema.subscriptionType, 'commitAdded', 'afterCommit'),
  };
}

/** Why the server refuses a zone that the browser knows, if it does: an abbreviation may name several places. */
export async function zoneRefusal(runQuery: RunQuery, zone: string): Promise<string | undefined> {
  try {
    await runQuery('span(input: { at: "now" }, timeZone: $zone) { start }', { zone });
    return undefined;
  } catch (error) {
    return hasCode(error, 'BAD_USER_INPUT') ? (error as Error).message : undefined;
  }
}

/** A page of commits, newest first, and the cursor of the older ones if there are any. */
export async function readCommits(
  runQuery: RunQuery,
  cursor?: string,
): Promise<{ commits: Commit[]; older?: string }> {
  type Page = { nodes: Commit[]; pageInfo: { hasPreviousPage: boolean; startCursor: string } };
  const { commits } = await runQuery<{ commits: Page }>(
    `commits(last: $size, before: $cursor) { nodes { ${FIELDS} } pageInfo { hasPreviousPage startCursor } }`,
    { size: PAGE, cursor },
  );
  const { hasPreviousPage, startCursor } = commits.pageInfo;
  return { commits: commits.nodes.reverse(), older: hasPreviousPage ? startCursor : undefined };
}
