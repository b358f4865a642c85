import type { InputFieldMap } from '@pothos/core';
import { allOf, type Filter, not, type SpanFilter } from '../../engine/documents/filter.js';
import type { ClassType } from '../../model/types.js';
import { regionOf, type Relation, RELATIONS, standingIn } from '../../time/allen.js';
import { SECONDS_PER_DAY } from '../../time/civil.js';
import { type Duration, elapsedNanos, parseDuration } from '../../time/duration.js';
import { NANOS_PER_SECOND } from '../../time/instant.js';
import { PLACED, pointsIn, withEndpoint } from '../../time/region.js';
import { compareLength, lengthOf, type MeasuredSpan, type Span } from '../../time/span.js';
import type { Zone } from '../../time/zone.js';
import type { Operands } from '../execution/scope.js';
import { scalar } from '../schema/scalars.js';
import type { Input, Inputs, Loose, Types } from '../schema/types.js';
import { describeRelation } from '../time/relations.js';
import { readSpan, spanInput, type SpanInput } from '../time/span-input.js';
import { zoneDependence } from '../time/zone-conflicts.js';
import { operatorFilter } from './operator-types.js';
import { operatorsIn } from './operators.js';

const ENDPOINT_RELATIONS: readonly Relation[] = ['before', 'equals', 'after', 'during', 'within'];

export function whenFilter(types: Types, timeline: () => Input<Loose>): Input<Loose> {
  const relations = (t: Inputs, names: readonly Relation[], subject: string): InputFieldMap =>
    Object.fromEntries(
      names.map((name) => [
        name,
        t.field({ type: spanInput(types), description: describeRelation(subject, name, 'this span') }),
      ]),
    );
  const endpoint = (): Input<Loose> =>
    types.input(
      'EndpointFilter',
      'One end of a span, taken as a point. An open end is infinitely far away.',
      (t) => relations(t, ENDPOINT_RELATIONS, 'The point'),
    );
  const description =
    'Read left to right: `when: {during: X}` selects the documents that are during X. All of the fields apply together.';
  return types.input('TimeSpanFilter', description, (t) => ({
    ...relations(t, RELATIONS, 'The document'),
    start: t.field({ type: endpoint(), description: 'Conditions on its start.' }),
    end: t.field({ type: endpoint(), description: 'Conditions on its end.' }),
    duration: t.field({
      type: operatorFilter(types, 'DurationFilter', scalar(types, 'Duration'), 'Duration'),
      description:
        'Conditions on its length. An open span is longer than any duration. A day is 24 hours; months are counted from its start.',
    }),
    isNull: t.boolean({ description: 'Whether it has no place in time.' }),
    // Subgraphs share this type, and a router keeps only the input fields that all of them have in the same form.
    ...(!types.options.federation && {
      some: t.field({
        type: timeline(),
        description: 'It stands in a relation to at least one such document.',
      }),
      none: t.field({ type: timeline(), description: 'It stands in a relation to no such document.' }),
    }),
  }));
}

const IS_PLACED: Filter = { kind: 'time', region: PLACED };

export async function readWhen(
  type: ClassType,
  input: Loose,
  field: string,
  operands: Operands,
): Promise<Filter> {
  const spanAt = async (operand: unknown, path: string): Promise<Span | undefined> => {
    const span = await readSpan(operand as SpanInput, path, operands);
    operands.zoned?.push(...zoneDependence(operands.scope.view, type, span));
    return span;
  };
  const parts: Filter[] = [];
  for (const [name, operand] of operatorsIn(input, field)) {
    const path = `${field}.${name}`;
    if (name === 'isNull') {
      parts.push(operand ? not(IS_PLACED) : IS_PLACED);
    } else if (name === 'duration') {
      parts.push(
        ...operatorsIn(operand as Loose, path).map(([operator, length]) =>
          lengthTest(operator, length, operands.scope.view.schema.zone),
        ),
      );
    } else if (name === 'start' || name === 'end') {
      for (const [relation, other] of operatorsIn(operand as Loose, path)) {
        const span = await spanAt(other, `${path}.${relation}`);
        const instants = span ? pointsIn(regionOf(relation as Relation, span)) : [];
        parts.push(IS_PLACED, { kind: 'time', region: withEndpoint(name, instants) });
      }
    } else {
      parts.push({
        kind: 'time',
        region: standingIn(name as Relation, await spanAt(operand, path)),
      });
    }
  }
  return allOf(parts);
}

/** The signs of a comparison for which each operator holds. `in` and `notIn` are `eq` for some and `ne` for all. */
const SIGNS: Record<string, readonly number[]> = {
  eq: [0],
  in: [0],
  ne: [-1, 1],
  notIn: [-1, 1],
  gt: [1],
  gte: [0, 1],
  lt: [-1],
  lte: [-1, 0],
};

function lengthTest(operator: string, operand: unknown, zone: Zone): Filter {
  const label = `duration ${operator} ${String(operand)}`;
  if (operator === 'isNull')
    return {
      kind: 'span',
      test: { label, holds: (span) => (lengthOf(span) === undefined) === operand },
      thresholds: [],
    };
  const durations = [operand].flat().map((text) => parseDuration(String(text)));
  const comparisons = durations.map(
    (duration) => (span: MeasuredSpan) => SIGNS[operator].includes(compareLength(span, duration, zone)),
  );
  return {
    kind: 'span',
    thresholds: durations.map(secondsAround),
    test: {
      label,
      holds: (span) =>
        operator === 'in'
          ? comparisons.some((holds) => holds(span))
          : comparisons.every((holds) => holds(span)),
    },
  };
}

/** The seconds that a duration may come to, from any start and in any zone. */
function secondsAround(duration: Duration): SpanFilter['thresholds'][number] {
  const seconds = Number(elapsedNanos(duration)) / NANOS_PER_SECOND;
  const [short, long, slack] = [
    28 * duration.months,
    31 * duration.months,
    duration.months === 0 ? 0 : 2,
  ].map((days) => days * SECONDS_PER_DAY);
  return { least: seconds + Math.min(short, long) - slack, most: seconds + Math.max(short, long) + slack };
}
