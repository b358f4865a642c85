import type { FieldMap } from '@pothos/core';
import { type Coverage, coverageOf, gapsIn } from '../../engine/aggregate/coverage.js';
import { Series } from '../../engine/aggregate/series.js';
import { badInput } from '../../errors.js';
import { isPlacedByDates } from '../../graph/format/end-sources.js';
import type { ClassType } from '../../model/types.js';
import { type Duration, elapsedNanos, parseDuration } from '../../time/duration.js';
import { compareLength, type MeasuredSpan, NOWHEN, type Span } from '../../time/span.js';
import { connectionType } from '../documents/connections.js';
import type { DocumentConnection } from '../documents/document-connection.js';
import type { Scope } from '../execution/scope.js';
import { type AnyFields, dynamicField } from '../schema/dynamic.js';
import { scalar } from '../schema/scalars.js';
import type { Types } from '../schema/types.js';
import { ALL_TIME, readSpan, spanInput, type SpanInput } from '../time/span-input.js';
import { timeSpanType } from '../time/time-span.js';
import { fieldEnum } from './field-enum.js';
import { groupType } from './groups.js';
import type { GroupSource } from './lists.js';

interface CoverageArgs {
  readonly within?: SpanInput | null;
  readonly atLeast?: string | null;
  readonly below?: number | null;
}

/** Gives `coverage` and `gaps` to the connection and the groups of each class in time. */
export function addCoverageFields(types: Types, type: ClassType): void {
  if (!types.isTemporal(type)) return;
  const hasDates = isPlacedByDates(types.storedSchema.classes.get(type.name)!) === true;
  types.addFields(connectionType(types, type), (t) =>
    coverageFields<DocumentConnection>(
      types,
      t,
      hasDates,
      async ({ scope, selection }, asked) =>
        (await coverageOf(selection, asked, new Series(), scope.view))[0],
    ),
  );
  if (!fieldEnum(types, type)) return;
  types.addFields(groupType(types, type), (t) =>
    coverageFields<GroupSource>(types, t, hasDates, async ({ list, index }, asked, key) => {
      const { found, scope } = list;
      return (
        await list.once(key, () => coverageOf(found.selection(), asked, new Series(found), scope.view))
      )[index];
    }),
  );
}

/** `cover` gives the time that a source's documents cover in a window; `key` is the field's own. */
function coverageFields<Source extends { readonly scope: Scope }>(
  types: Types,
  t: AnyFields,
  hasDates: boolean,
  cover: (source: Source, asked: Coverage, key: string | number) => Promise<readonly Span[]>,
): FieldMap {
  const windowOf = async ({ within }: CoverageArgs, scope: Scope): Promise<MeasuredSpan> =>
    within ? ((await readSpan(within, 'within', { scope })) ?? NOWHEN) : ALL_TIME;
  const within = { type: spanInput(types), description: 'The window that the results are cut to.' };
  return {
    coverage: dynamicField<Source, CoverageArgs>(t, {
      type: [timeSpanType(types)],
      description:
        'The time that the documents cover, in order. Spans that meet or intersect are merged, and points cover nothing.',
      args: { within: t.arg(within) },
      extensions: { dependsOnZone: true },
      async resolve(source, args, _context, { path }) {
        const { scope } = source;
        const asked = { within: await windowOf(args, scope), depth: 1 };
        return (await cover(source, asked, path.key)).map((span) => ({
          span: measured(span, asked.within, hasDates),
          scope,
        }));
      },
    }),
    gaps: dynamicField<Source, CoverageArgs>(t, {
      type: [timeSpanType(types)],
      description: 'The parts of a window that no document covers, or that fewer than `below` do, in order.',
      args: {
        within: t.arg({ ...within, required: true }),
        atLeast: t.arg({
          type: scalar(types, 'Duration'),
          description: 'Only the gaps that last this long.',
        }),
        below: t.arg.int({
          description: 'A gap is a time in which fewer than this many documents are active. By default, 1.',
        }),
      },
      async resolve(source, args, _context, { path }) {
        const { scope } = source;
        const least = readAtLeast(args.atLeast ?? 'PT0S');
        const depth = args.below ?? 1;
        if (depth < 1) throw badInput(`"below" is ${depth}. Use a number from 1 up.`);
        const window = await windowOf(args, scope);
        return gapsIn(await cover(source, { within: window, depth }, path.key), window)
          .map((span) => measured(span, window, hasDates))
          .filter((span) => compareLength(span, least, scope.view.zone) >= 0)
          .map((span) => ({ span, scope }));
      },
    }),
  };
}

function readAtLeast(text: string): Duration {
  const duration = parseDuration(text);
  if (duration.months >= 0 && elapsedNanos(duration) >= 0n) return duration;
  throw badInput(`"atLeast" is ${text}. Use a duration that is not negative.`);
}

/** Each end of a part of a window is one of the documents' ends, or else the window's own. */
function measured(span: Span, window: MeasuredSpan, hasDates: boolean): MeasuredSpan {
  const isDate = (side: keyof Span): boolean =>
    span[side] === window[side] ? window.isOfDates === true : hasDates;
  return { ...span, isOfDates: isDate('start') && isDate('end') };
}
