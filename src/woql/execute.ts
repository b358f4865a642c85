import { badInput } from '../errors.js';
import type { WriteOptions } from '../graph/write/commit-queue.js';
import type { Graph } from '../graph/graph.js';
import { isWriting } from './analysis.js';
import type { WoqlOptions } from './environment.js';
import { readWoql, type WoqlResult, writeWoql } from './run.js';

export interface ExecuteOptions extends WoqlOptions, Omit<WriteOptions, 'bulk'> {
  /** Reads the store as it was just after this commit. */
  readonly asOf?: number;
}

/**
 * Runs a query on a graph, as one commit if it writes. The result's `commit` is the one that the query made, or else
 * the one that it read.
 */
export async function executeWoql(
  graph: Graph,
  query: unknown,
  { asOf, meter, author, message, ...options }: ExecuteOptions = {},
): Promise<WoqlResult & { readonly commit: number }> {
  if (isWriting(query)) {
    if (asOf !== undefined) throw badInput('This query writes, and a past commit cannot be changed.');
    const { result, commit } = await graph.write({ meter, author, message }, (transaction) =>
      writeWoql(transaction, query, options),
    );
    return { ...result, commit };
  }
  const head = await graph.read({ meter });
  const snapshot = await head.at(asOf ?? head.commit);
  return { ...(await readWoql(snapshot, query, options)), commit: snapshot.commit };
}
