import type { ObjectRef } from '@pothos/core';
import { type Join, NOTHING } from '../../engine/documents/filter.js';
import { operandOf } from '../../engine/related/related-to.js';
import type { Doc } from '../../graph/format/document.js';
import { isPlacedByDates } from '../../graph/format/end-sources.js';
import { after } from '../../graph/runs/run-index.js';
import type { Soon } from '../../graph/runs/run-parts.js';
import type { ClassType } from '../../model/types.js';
import { type Relation, relationBetween, RELATIONS } from '../../time/allen.js';
import { elapsed, formatDuration } from '../../time/duration.js';
import { type Instant, isFiniteInstant } from '../../time/instant.js';
import { formatInstant } from '../../time/iso.js';
import { lengthOf } from '../../time/span.js';
import { connectionField, type Origin } from '../documents/connections.js';
import type { Scope } from '../execution/scope.js';
import { type JoinArgs, joinArgs, readJoin } from '../filters/join-args.js';
import { scalar } from '../schema/scalars.js';
import type { Pothos, Types } from '../schema/types.js';
import { allenRelation, describeRelation } from './relations.js';
import { readSpan, spanInput, spanOfDocument } from './span-input.js';
import type { GivenSpan } from './zone-conflicts.js';

export interface SpanSource {
  readonly span: GivenSpan;
  /** Set if it is a document's span. */
  readonly doc?: Doc;
  readonly scope: Scope;
}

/** What the fields of `Timeline` are given. */
export interface TimelineSource extends SpanSource {
  readonly relation: Relation;
}

export const timelineOf = ({ span, doc, scope }: SpanSource, relation: Relation): TimelineSource => ({
  scope,
  span,
  relation,
  doc,
});

/** The part of a timeline that `same` and `maxGap` leave. `place` is the field's place in the operation. */
function joined(
  types: Types,
  type: ClassType,
  { scope, doc, relation, span }: TimelineSource,
  args: JoinArgs,
  place: object,
): Soon<Origin> {
  const joins = scope.once(place, () => new Map<string, Join>());
  // A fragment may be spread under several relations, and on several classes.
  const key = `${relation} ${doc ? doc.type.name : span.isOfDates}`;
  let join = joins.get(key);
  if (!join)
    joins.set(
      key,
      (join = readJoin(types, [doc ? scope.source(doc).__type : span, type], relation, args, scope)),
    );
  const operand = (): GivenSpan => (doc ? spanOfDocument(doc, scope.view) : span);
  return after(doc ? operandOf(doc, join) : { span, values: [] }, (side) =>
    side ? { scope, operand, joined: { join, operand: side } } : { scope, operand, filter: NOTHING },
  );
}

/** An end of a span as a `DateTime`, or null if it is open. */
export const endpointOf = (at: Instant): string | null => (isFiniteInstant(at) ? formatInstant(at) : null);

export function timeSpanType(types: Types): ObjectRef<Pothos, SpanSource> {
  const temporal = types.temporalClasses();
  const { classes } = types.storedSchema;
  const hasDates = temporal.some(({ name }) => isPlacedByDates(classes.get(name)!) !== false);
  const timeline = (): ObjectRef<Pothos, TimelineSource> =>
    types.object('Timeline', 'The documents that stand in one relation to a span, by class.', (t) =>
      Object.fromEntries(
        temporal.map((type) => [
          types.names.many(type),
          connectionField<TimelineSource>(types, t, {
            type,
            description: `Each such ${type.name}.`,
            moreArgs: joinArgs(types, type, (definition) => t.arg(definition)),
            origin: (source, _context, args, info) => joined(types, type, source, args, info.fieldNodes[0]),
          }),
        ]),
      ),
    );
  const description =
    'A half-open interval `[start, end)`, or a point when the two are equal. ' +
    'Read left to right: `a.when.during.events` are the events that `a` is during.';
  const type = scalar(types, 'DateTime');

  return types.object<SpanSource>('TimeSpan', description, (t) => ({
    start: t.field({
      type,
      nullable: true,
      description: 'Its first instant, or null if it has no beginning.',
      resolve: ({ span }) => endpointOf(span.start),
    }),
    end: t.field({
      type,
      nullable: true,
      description: 'The first instant after it, or null if it is open.',
      resolve: ({ span }) => endpointOf(span.end),
    }),
    duration: t.field({
      type: scalar(types, 'Duration'),
      nullable: true,
      description:
        'The time that elapses in it, with a day as 24 hours, or null if either end is open. Between two dates, it is whole days.',
      resolve: ({ span, doc }) => {
        // Filters, orders and aggregates measure the stored span, so a document has one length in every zone.
        const length = lengthOf(doc ?? span);
        return length === undefined ? null : formatDuration(elapsed(length));
      },
    }),
    relationTo: t.field({
      type: allenRelation(types),
      nullable: true,
      description:
        'How this span stands to another, or null if the other is of a document that has no place in time.',
      args: { other: t.arg({ type: spanInput(types), required: true, description: 'The other span.' }) },
      resolve: async ({ span, scope }, args, _context, info) => {
        const other = await scope.once(info.fieldNodes[0], () => readSpan(args.other, 'other', { scope }));
        return other && relationBetween(span, other);
      },
    }),
    ...Object.fromEntries(
      (temporal.length > 0 ? RELATIONS : []).map((relation) => [
        relation,
        t.field({
          type: timeline(),
          description: describeRelation('Each document such that this span', relation, 'the document'),
          extensions: { dependsOnZone: hasDates },
          resolve: (source) => timelineOf(source, relation),
        }),
      ]),
    ),
  }));
}
