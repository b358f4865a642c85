import type { FieldMap, FieldRef, ObjectRef } from '@pothos/core';
import type { ClassType } from '../../model/types.js';
import { formatInstant } from '../../time/iso.js';
import { type AnyFields, type DynamicField, dynamicField } from '../schema/dynamic.js';
import { scalar } from '../schema/scalars.js';
import type { Pothos, Types } from '../schema/types.js';
import { fieldEnum } from './field-enum.js';
import { AVERAGES, measuredFields, SHARES } from './figure-kinds.js';
import { aggregateType, figureFields, measuresType } from './figures.js';
import type { BucketSource } from './lists.js';
import type { BucketArgs } from './requests.js';
import { hasIntervals, WINDOW_FIELDS } from './window-fields.js';

export function bucketType(types: Types, type: ClassType): ObjectRef<Pothos, BucketSource> {
  const dateTime = scalar(types, 'DateTime');
  const description = `The ${type.name} documents in one stretch of time. An interval counts in each bucket that it intersects.`;
  return types.object<BucketSource>(types.names.type(type, 'Bucket'), description, (t) => ({
    start: t.field({
      type: dateTime,
      description: 'Its first instant.',
      resolve: ({ list, index }) => formatInstant(list.request.edges[index]),
    }),
    end: t.field({
      type: dateTime,
      description: 'The first instant after it.',
      resolve: ({ list, index }) => formatInstant(list.request.edges[index + 1]),
    }),
    ...figureFields(types, type, t),
    seconds: t.float({
      description: 'The time that the documents spend inside this bucket, added up. A point spends none.',
      resolve: ({ summary }) => summary.seconds!,
    }),
    peak: t.int({
      description:
        'The most documents active at one instant in this bucket. A point is active at its own instant.',
      resolve: ({ figures }) => figures.peak!,
    }),
    ...(measuredFields(types, type, AVERAGES).length > 0 && {
      timeWeightedAvg: dynamicField<BucketSource>(t, {
        type: measuresType(types, type, AVERAGES),
        description:
          "The mean of each number over time. An interval's value counts for its time inside the bucket. " +
          "A point's holds until the next point that has one, so it is carried through empty buckets.",
        resolve: ({ figures }) => figures.timeWeightedAvg,
      }),
    }),
    ...(types.isTemporal(type) &&
      measuredFields(types, type, SHARES).length > 0 && {
        share: dynamicField<BucketSource>(t, {
          type: measuresType(types, type, SHARES),
          description:
            "Each interval's value, divided among buckets by its time in each, whatever `on` is. " +
            "A point's whole value is in its own bucket, and an open interval is left out.",
          resolve: ({ cells, cell }, _args, _context, { path }) => cells.share(cell, path.key),
        }),
      }),
    ...windowFields(types, type, t),
  }));
}

function windowFields(types: Types, type: ClassType, t: AnyFields): FieldMap {
  const offered = [...WINDOW_FIELDS].filter(
    ([, { needsIntervals }]) => !needsIntervals || hasIntervals(type),
  );
  return Object.fromEntries(
    offered.map(([name, { description, args }]) => [
      name,
      dynamicField<BucketSource>(t, {
        type: aggregateType(types, type),
        description,
        args: args?.(types, t),
        resolve: ({ cells, cell }, _args, _context, { path }) => cells.window(cell, path.key),
      }),
    ]),
  );
}

export function bucketsField<Source>(
  types: Types,
  type: ClassType,
  t: AnyFields,
  resolve: DynamicField<Source, BucketArgs>['resolve'],
): FieldRef<Pothos> {
  const dateTime = scalar(types, 'DateTime');
  const field = fieldEnum(types, type);
  return dynamicField(t, {
    type: [bucketType(types, type)],
    description: 'Figures for each stretch of a window, empty ones included. 10,000 buckets at most.',
    args: {
      every: t.arg({
        type: scalar(types, 'Duration'),
        required: true,
        description:
          'The length of a bucket. Months and days follow the calendar, so `P1D` may last 25 hours; `PT24H` never does.',
      }),
      start: t.arg({
        type: dateTime,
        required: true,
        description: 'Where the first bucket starts. Every edge is counted from here.',
      }),
      end: t.arg({ type: dateTime, required: true, description: 'Where the last bucket is cut.' }),
      timeZone: t.arg.string({
        description:
          "The zone of the calendar, of dates, and of a `start` or `end` with no offset. By default, the nearest `timeZone` above, or the store's.",
      }),
      ...(field && {
        on: t.arg({
          type: field,
          description:
            'A date or dateTime field to bucket by, or `when`, which counts an interval in each bucket that it intersects. ' +
            'The default is `when`, but a `sum` over intervals needs this to be given.',
        }),
      }),
    },
    resolve,
  });
}
