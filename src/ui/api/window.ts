import type { RunQuery } from './client.js';
import type { Variables } from './operation.js';

/** Selects fields of `Timeline` for the documents that intersect `$window`. Subdocuments have no other root. */
export async function queryWindow<Connection>(
  runQuery: RunQuery,
  selection: string,
  variables: Variables,
): Promise<Record<string, Connection>> {
  type Data = { span: { intersects: Record<string, Connection> } };
  const query = `span(input: $window, timeZone: $zone) { intersects { ${selection} } }`;
  return (await runQuery<Data>(query, variables)).span.intersects;
}
