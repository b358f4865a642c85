import type { ObjectRef } from '@pothos/core';
import type { GraphQLResolveInfo } from 'graphql';
import { aggregate } from '../../engine/aggregate/aggregate.js';
import { groupsOf } from '../../engine/aggregate/groups.js';
import type { Wanted } from '../../engine/aggregate/tally.js';
import { after } from '../../graph/runs/run-index.js';
import type { ClassType } from '../../model/types.js';
import type { DocumentConnection } from '../documents/document-connection.js';
import { dynamicField } from '../schema/dynamic.js';
import type { Pothos, Types } from '../schema/types.js';
import { checkZoneChange } from '../time/zone-conflicts.js';
import { bucketsField, bucketType } from './buckets.js';
import { fieldEnum } from './field-enum.js';
import { aggregateType } from './figures.js';
import { groupsField, groupType } from './groups.js';
import {
  BucketCells,
  type BucketSource,
  Cells,
  GroupList,
  type GroupSource,
  type Summarized,
} from './lists.js';
import { type AggregateRequest, type BucketsRequest, RequestReader } from './requests.js';

function checkZone(matches: DocumentConnection, buckets: BucketsRequest): void {
  const [above, below] = [matches.scope.view.zone, buckets.scope.view.zone];
  if (above !== below) checkZoneChange(matches.zonedConditions(), above, below);
}

/** Under a relation, `seconds` are counted inside the related span. */
function inRelated(wanted: Wanted, { related }: DocumentConnection): Wanted {
  if (!related || !wanted.seconds) return wanted;
  const { start, end } = related();
  return { ...wanted, inside: { edges: [start, end] } };
}

function summarize(matches: DocumentConnection, request: AggregateRequest): Promise<Summarized> {
  const { scope } = matches;
  const cells = new Cells(scope, request, async (filter, wanted) => {
    const summary = await aggregate(matches.selection.and(filter), inRelated(wanted, matches), scope.view);
    return () => summary;
  });
  return matches
    .summary(inRelated(request.wanted, matches))
    .then((summary) => ({ scope, summary, cells, cell: 0 }));
}

/** Gives a class's connection `aggregate`, `groups` and `buckets`, and lets groups and buckets have each other. */
export function addAggregateFields(
  types: Types,
  type: ClassType,
  connection: ObjectRef<Pothos, DocumentConnection>,
): void {
  /** A field that is repeated in a list is read once. */
  const read = <Request>(
    { scope, related }: DocumentConnection,
    info: GraphQLResolveInfo,
    from: (reader: RequestReader) => Request,
  ): Request =>
    scope.once(info.fieldNodes, () =>
      from(new RequestReader(types, type, scope, info, { hasWindow: !!related })),
    );

  types.addFields(connection, (t) => ({
    aggregate: dynamicField<DocumentConnection>(t, {
      type: aggregateType(types, type),
      description: 'Figures for all that match.',
      resolve: (matches, _args, _context, info) =>
        after(
          read(matches, info, (reader) => reader.aggregate(info)),
          (request) => summarize(matches, request),
        ),
    }),
    ...groupsField<DocumentConnection>(types, type, t, async (matches, args, _context, info) => {
      const { scope, selection } = matches;
      const request = await read(matches, info, (reader) => reader.groups(info, args));
      for (const buckets of request.buckets.values()) checkZone(matches, buckets);
      const found = await groupsOf(
        selection,
        { ...request, wanted: inRelated(request.wanted, matches) },
        scope.view,
      );
      return new GroupList(scope, found, request).sources();
    }),
    buckets: bucketsField<DocumentConnection>(types, type, t, async (matches, args, _context, info) => {
      const request = await read(matches, info, (reader) => reader.buckets(info, args));
      checkZone(matches, request);
      return (await new BucketCells(matches.selection, request).sources())[0];
    }),
  }));
  if (!fieldEnum(types, type)) return;
  types.addFields(bucketType(types, type), (t) =>
    groupsField<BucketSource>(types, type, t, ({ list, index }, _args, _context, { path }) =>
      list.groupsOf(index, path.key),
    ),
  );
  types.addFields(groupType(types, type), (t) => ({
    buckets: bucketsField<GroupSource>(types, type, t, ({ list, index }, _args, _context, { path }) =>
      list.bucketsOf(index, path.key),
    ),
  }));
}
