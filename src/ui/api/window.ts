import type { Ask } from './client.js';
import type { Variables } from './operation.js';

/** Selects fields of `Timeline` for the documents that intersect `$window`. Subdocuments have no other root. */
export async function askWindow<Connection>(
  ask: Ask,
  selection: string,
  variables: Variables,
): Promise<Record<string, Connection>> {
  type Data = { span: { intersects: Record<string, Connection> } };
  const query = `span(input: $window, timeZone: $zone) { intersects { ${selection} } }`;
  return (await ask<Data>(query, variables)).span.intersects;
}
