import type { ObjectRef } from '@pothos/core';
import type { GraphQLResolveInfo } from 'graphql';
import { groupsOf } from '../../engine/aggregate/groups.js';
import type { ClassType } from '../../model/types.js';
import type { DocumentConnection } from '../documents/document-connection.js';
import type { Scope } from '../execution/scope.js';
import type { Pothos, Types } from '../schema/types.js';
import { checkZoneChange } from '../time/zone-conflicts.js';
import { bucketsField, bucketType } from './buckets.js';
import { fieldEnum } from './field-enum.js';
import { figureFields, type Summarized } from './figures.js';
import { groupsField, groupType } from './groups.js';
import { BucketList, type BucketSource, GroupList, type GroupSource } from './lists.js';
import { type BucketsRequest, RequestReader } from './requests.js';

function checkZone(matches: DocumentConnection, buckets: BucketsRequest): void {
  const [above, below] = [matches.scope.view.zone, buckets.scope.view.zone];
  if (above !== below) checkZoneChange(matches.zonedConditions(), above, below);
}

/** Gives a class's connection `aggregate`, `groups` and `buckets`, and lets groups and buckets have each other. */
export function addAggregateFields(
  types: Types,
  type: ClassType,
  connection: ObjectRef<Pothos, DocumentConnection>,
): void {
  const aggregateType = types.object<Summarized>(
    types.names.type(type, 'Aggregate'),
    `Figures for some ${type.name} documents together.`,
    (t) => figureFields(types, type, t),
  );
  /** A field that is repeated in a list is read once. */
  const read = <Request>(
    scope: Scope,
    info: GraphQLResolveInfo,
    from: (reader: RequestReader) => Request,
  ): Request => scope.once(info.fieldNodes, () => from(new RequestReader(types, type, scope, info)));

  types.addFields(connection, (t) => ({
    aggregate: t.field({
      type: aggregateType,
      description: 'Figures for all that match.',
      async resolve(matches, _args, _context, info) {
        const { scope } = matches;
        return { scope, summary: await matches.summary(read(scope, info, (reader) => reader.wanted(info))) };
      },
    }),
    ...groupsField<DocumentConnection>(types, type, t, async (matches, args, _context, info) => {
      const { scope, selection } = matches;
      const request = read(scope, info, (reader) => reader.groups(info, args));
      for (const buckets of request.buckets.values()) checkZone(matches, buckets);
      return new GroupList(scope, await groupsOf(selection, request, scope.view), request).sources();
    }),
    buckets: bucketsField<DocumentConnection>(types, type, t, (matches, args, _context, info) => {
      const request = read(matches.scope, info, (reader) => reader.buckets(info, args));
      checkZone(matches, request);
      return BucketList.of(matches.selection, request);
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
