/** The `orderBy`, `having` and `first` of `groups`. */
import type { InputFieldMap, InputType } from '@pothos/core';
import type { Figure, GroupChoice } from '../../engine/aggregate/choose-groups.js';
import type { Statistic, Summary } from '../../engine/aggregate/tally.js';
import type { Field } from '../../engine/columns/field.js';
import { badInput, quote } from '../../errors.js';
import type { ClassType, Property } from '../../model/types.js';
import { ABSENT } from '../../order-keys/range.js';
import type { Value } from '../../values/datatype.js';
import { isJsonObject } from '../../values/json.js';
import type { Operands } from '../execution/scope.js';
import { directionEnum, soleEntry } from '../filters/directions.js';
import { valueFilter } from '../filters/operator-types.js';
import { operatorsIn, readOperators } from '../filters/operators.js';
import { DURATION_FIELD } from '../filters/single-fields.js';
import type { AnyFields } from '../schema/dynamic.js';
import type { Input, Inputs, Loose, Pothos, Types } from '../schema/types.js';
import {
  asProperty,
  COUNT,
  DISTINCT_COUNTS,
  FIGURES,
  measuredFields,
  type Measures,
  readSeconds,
  SECONDS,
} from './figure-kinds.js';
import { keyFieldAt, keyFields } from './key-fields.js';

export interface ChoiceArgs {
  readonly orderBy?: readonly Loose[] | null;
  readonly having?: Loose | null;
  readonly first?: number | null;
}

const OF_DURATIONS = ['sum', 'avg', 'min', 'max'];
const OF_FIELDS = [...OF_DURATIONS, 'distinct'];

export function havingInput(types: Types, type: ClassType): Input<Loose> {
  return types.input(
    types.names.type(type, 'GroupHaving'),
    "Conditions on a group's figures. All of them apply together.",
    (t) => figureInputs(types, type, t, 'filter'),
  );
}

export function choiceArgs(types: Types, type: ClassType, { arg }: AnyFields): InputFieldMap {
  const { names } = types;
  const order = types.input(
    names.type(type, 'GroupOrderBy'),
    'One figure, or one field of the key, in each list entry.',
    (t) => ({
      key: t.field({
        type: perField(types, type, DISTINCT_COUNTS, 'order'),
        description: 'By a field that is in `by`.',
      }),
      ...figureInputs(types, type, t, 'order'),
    }),
  );
  return {
    having: arg({
      type: havingInput(types, type),
      description: 'Only the groups that meet these conditions.',
    }),
    orderBy: arg({
      type: [order],
      description: 'Ties go by key. A figure that is null comes last, in either direction.',
    }),
    first: arg.int({ description: 'Only this many groups.' }),
  };
}

/** An order and a filter have the same shape, with a direction or a filter where a result has a figure. */
type Purpose = 'order' | 'filter';

function leafOf(types: Types, figure: Property, purpose: Purpose): InputType<Pothos> {
  return purpose === 'order' ? directionEnum(types) : valueFilter(types, figure);
}

function perField(types: Types, type: ClassType, measures: Measures, purpose: Purpose): InputType<Pothos> {
  const name = types.names.type(type, measures.suffixes[purpose === 'order' ? 1 : 2]);
  return types.input(
    name,
    purpose === 'order' ? 'Give one field.' : 'Conditions on the figure of each field.',
    (t) =>
      Object.fromEntries(
        measuredFields(types, type, measures).map(([name, { property, label }]) => [
          name,
          t.field({
            type: leafOf(types, asProperty(measures.datatypeOf(property)), purpose),
            description: `That of ${label}.`,
          }),
        ]),
      ),
  );
}

export function figureInputs(types: Types, type: ClassType, t: Inputs, purpose: Purpose): InputFieldMap {
  const fields: InputFieldMap = {
    count: t.field({ type: leafOf(types, COUNT, purpose), description: 'How many documents there are.' }),
  };
  for (const name of OF_FIELDS) {
    const { measures, description } = FIGURES.get(name)!;
    if (measuredFields(types, type, measures).length > 0)
      fields[name] = t.field({ type: perField(types, type, measures, purpose), description });
  }
  if (!types.isTemporal(type)) return fields;
  const name = types.names.builtIn(
    'type',
    purpose === 'order' ? 'DurationFiguresOrder' : 'DurationFiguresFilter',
  );
  const durations = types.input(name, 'Figures of the lengths of spans, in seconds.', (t) =>
    Object.fromEntries(
      OF_DURATIONS.map((each) => [
        each,
        t.field({ type: leafOf(types, SECONDS, purpose), description: `Their ${each}.` }),
      ]),
    ),
  );
  return { ...fields, duration: t.field({ type: durations, description: 'How long the documents last.' }) };
}

const fieldsIn = (input: unknown): Loose => (isJsonObject(input) ? input : {});

/** Reads `orderBy`, `having` and `first`. It calls `need` for each statistic that they use. */
export function readChoice(
  types: Types,
  type: ClassType,
  operands: Operands,
  { orderBy, having, first }: ChoiceArgs,
  by: readonly Field[],
  need: (field: Field, statistic: Statistic, figure: string) => void,
): GroupChoice {
  if (typeof first === 'number' && first < 0) throw badInput(`"first" is ${first}. Use a number from 0 up.`);
  const figure = (
    as: Property,
    read: Figure['read'],
    nearest = (summary: Summary): number => Number(read(summary) ?? NaN),
  ): Figure => ({
    as,
    read,
    key: (value) => as.datatype.key(value),
    nearest: as.datatype.family === 'number' ? nearest : undefined,
  });
  const count = figure(COUNT, (summary) => summary.count);

  /** The aggregate that two nested names choose, such as `sum` and `fare`, or `duration` and `avg`. */
  function figureOf(outer: string, inner: string): typeof count {
    const { needs, measures, read } = FIGURES.get(outer === 'duration' ? inner : outer)!;
    const field =
      outer === 'duration' ? DURATION_FIELD : keyFieldAt(operands, type, keyFields(types, type).get(inner)!);
    need(field, needs, outer === 'duration' ? inner : outer);
    if (outer === 'duration') return figure(SECONDS, (summary) => readSeconds(inner, summary, 0));
    return figure(
      asProperty(measures.datatypeOf(field.property)),
      (summary) => read(summary, field, 0),
      outer === 'sum' ? (summary) => summary.nearestSum(field) : undefined,
    );
  }

  function keyOf(name: string): Field {
    const field = keyFields(types, type).get(name)!;
    if (!by.includes(field))
      throw badInput(`"orderBy" has the key ${quote(name)}, which is not in "by". Add it there.`);
    return field;
  }

  function condition(of: typeof count, input: unknown, path: string): NonNullable<GroupChoice['having']>[0] {
    const { ranges, tests } = readOperators(operands, of.as, fieldsIn(input), path);
    // Where there are tests, such as on a calendar part, the ranges never hold `ABSENT`.
    const key = (value: Value): string => (tests.every((test) => test.holds(value)) ? of.key(value) : ABSENT);
    return { figure: { ...of, key }, ranges };
  }

  return {
    first: first ?? undefined,
    orderBy: (orderBy ?? []).map((entry) => {
      const [outer, value] = soleEntry(entry);
      if (outer === 'count') return { by: count, descending: value === 'DESC' };
      const [inner, direction] = soleEntry(fieldsIn(value));
      return {
        by: outer === 'key' ? keyOf(inner) : figureOf(outer, inner),
        descending: direction === 'DESC',
      };
    }),
    having: operatorsIn(having ?? {}, 'having').flatMap(([outer, value]) =>
      outer === 'count'
        ? condition(count, value, 'having.count')
        : Object.entries(fieldsIn(value)).flatMap(([inner, filter]) =>
            filter ? condition(figureOf(outer, inner), filter, `having.${outer}.${inner}`) : [],
          ),
    ),
  };
}
