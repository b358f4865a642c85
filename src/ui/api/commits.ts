import type { Ask } from './client.js';

export interface Commit {
  readonly number: number;
  readonly time: string;
  readonly author: string | null;
  readonly message: string | null;
}

export interface StoreInfo {
  readonly commit: number;
  readonly timeZone: string;
  /** The document schema, which is only compared, to know when to introspect again. */
  readonly schema: string;
  /** Undefined for the empty store. */
  readonly made?: Commit;
}

const FIELDS = 'number time author message';
const PAGE = 50;

export async function readStoreInfo(ask: Ask): Promise<StoreInfo> {
  const { storeInfo, commits } = await ask<{ storeInfo: StoreInfo; commits: { nodes: Commit[] } }>(
    `storeInfo { commit timeZone schema } commits(last: 1) { nodes { ${FIELDS} } }`,
  );
  return { ...storeInfo, schema: JSON.stringify(storeInfo.schema), made: commits.nodes[0] };
}

/** A page of commits, newest first, and the cursor of the older ones if there are any. */
export async function readCommits(ask: Ask, cursor?: string): Promise<{ commits: Commit[]; older?: string }> {
  type Page = { nodes: Commit[]; pageInfo: { hasPreviousPage: boolean; startCursor: string } };
  const { commits } = await ask<{ commits: Page }>(
    `commits(last: $size, before: $cursor) { nodes { ${FIELDS} } pageInfo { hasPreviousPage startCursor } }`,
    { size: PAGE, cursor },
  );
  const { hasPreviousPage, startCursor } = commits.pageInfo;
  return { commits: commits.nodes.reverse(), older: hasPreviousPage ? startCursor : undefined };
}
