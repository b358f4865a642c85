import { parse, print } from 'graphql';
import type { LaneData } from './lane-data.js';
import { operation } from './operation.js';
import { inWindow } from './window.js';

/** A link to one query that reads what all the lanes are showing. */
export function graphiqlLink(lanes: readonly LaneData[], commit: number | undefined): string {
  if (lanes.length === 0) return 'graphql';
  // Buckets reach past the window to round times, so they have a span of their own.
  const [documents, buckets] = [true, false].map((kind) => lanes.filter((lane) => 'items' in lane === kind));
  const span = (alias: string, group: LaneData[]): string =>
    group.length === 0 ? '' : `${alias}: ${inWindow(group.map(({ selection }) => selection).join(' '))}`;
  const { query, variables } = operation(
    'query',
    span('documents', documents) +
      span('buckets', buckets).replace('$window', '{ start: $start, end: $end }'),
    { ...buckets[0]?.variables, ...documents[0]?.variables, asOf: commit === undefined ? null : { commit } },
  );
  const params = { query: print(parse(query)), variables: JSON.stringify(variables, null, 2) };
  return `graphql?${new URLSearchParams(params)}`;
}
