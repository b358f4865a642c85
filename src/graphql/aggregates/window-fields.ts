/** The fields of a bucket that give an aggregate of another window of time. */
import type { InputFieldMap } from '@pothos/core';
import type { ClassType } from '../../model/types.js';
import { parseDuration } from '../../time/duration.js';
import type { Span } from '../../time/span.js';
import {
  type BucketRow,
  cumulativeWindows,
  earlierWindows,
  lastInstants,
  rollingWindows,
} from '../../time/windows.js';
import type { AnyFields } from '../schema/dynamic.js';
import { scalar } from '../schema/scalars.js';
import type { Loose, Types } from '../schema/types.js';

export interface WindowField {
  readonly description: string;
  args?(types: Types, t: AnyFields): InputFieldMap;
  /** One window for each bucket. */
  windowsOf(buckets: BucketRow, args: Loose): Span[];
  /** Set if a sum over intervals has only one meaning here, and so needs no `on`. */
  readonly allowsSums?: boolean;
  /** Set if it is about the documents' own intervals, whatever the buckets' `on`. */
  readonly needsIntervals?: boolean;
}

export const hasIntervals = ({ concrete }: ClassType): boolean =>
  concrete.some(({ placement }) => placement && placement.kind !== 'point');

export const WINDOW_FIELDS: ReadonlyMap<string, WindowField> = new Map<string, WindowField>([
  [
    'rolling',
    {
      description:
        'The documents in this bucket and the ones just before it, each document once. It reads before `start`, within `where`.',
      args: (_types, t) => ({
        buckets: t.arg.int({
          required: true,
          description: 'How many buckets, this one included. 10,000 at most.',
        }),
      }),
      windowsOf: (row, { buckets }) => rollingWindows(row, Number(buckets)),
    },
  ],
  [
    'earlier',
    {
      description:
        'The documents in this bucket after it is moved back by the calendar. It reads before `start`, within `where`.',
      args: (types, t) => ({
        by: t.arg({
          type: scalar(types, 'Duration'),
          required: true,
          description: 'How far back, such as `1w`.',
        }),
      }),
      windowsOf: (row, { by }) => earlierWindows(row, parseDuration(String(by))),
    },
  ],
  [
    'cumulative',
    {
      description: "The documents in all time up to this bucket's end, within `where`: a running total.",
      windowsOf: cumulativeWindows,
      allowsSums: true,
    },
  ],
  [
    'atEnd',
    {
      description:
        "The documents that are active at this bucket's last instant, whatever `on` is: a headcount.",
      windowsOf: lastInstants,
      allowsSums: true,
      needsIntervals: true,
    },
  ],
]);
