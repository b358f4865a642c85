import type { Statistic, Summary } from '../../engine/aggregate/tally.js';
import type { Field } from '../../engine/columns/field.js';
import { isMeasurable } from '../../graph/columns/quantities.js';
import type { ClassType, Property } from '../../model/types.js';
import type { Datatype, Value } from '../../values/datatype.js';
import { DATATYPES } from '../../values/datatypes.js';
import { DURATION_FIELD, type SingleField } from '../filters/single-fields.js';
import type { Types } from '../schema/types.js';
import { keyFields } from './key-fields.js';

export interface PercentileArgs {
  readonly p: number;
}

/** Some figures that are of the same fields, and have the same types. */
export interface Measures {
  /** What the names of its output type, its input for `orderBy` and its input for `having` end in. */
  readonly suffixes: readonly [output: string, order: string, filter: string];
  readonly description: string;
  describe(label: string): string;
  has(field: SingleField): boolean;
  /** The type of the figure of one field. */
  datatypeOf(property: Property): Datatype;
  readonly nullable: boolean;
}

const [FLOAT, INT, BIG_INT] = ['xsd:double', 'xsd:int', 'xsd:integer'].map((name) => DATATYPES.get(name)!);

const isStored = (field: SingleField): boolean =>
  !field.via && !field.calendar && field !== DURATION_FIELD && isMeasurable(field.property);
const isNumeric = (field: SingleField): boolean =>
  isStored(field) && field.property.datatype.family === 'number';

const SUMS: Measures = {
  suffixes: ['Sums', 'NumberOrder', 'SumFilter'],
  description: 'Sums. Those of integers and decimals are exact; one of floats is rounded only once.',
  describe: (label) => `The sum of ${label}, or null if no document has one.`,
  has: isNumeric,
  datatypeOf: ({ datatype }) => (datatype.numeric === 'int' ? BIG_INT : datatype),
  nullable: true,
};
export const AVERAGES: Measures = {
  suffixes: ['Averages', 'NumberOrder', 'AverageFilter'],
  description: 'A mean, a percentile or a deviation of each number, over the documents that have a value.',
  describe: (label) => `That of ${label}, or null if there is nothing to go on.`,
  has: isNumeric,
  datatypeOf: () => FLOAT,
  nullable: true,
};
/** Groups cannot be sorted or filtered by shares, so only the first suffix is used. */
export const SHARES: Measures = {
  ...AVERAGES,
  suffixes: ['Shares', 'NumberOrder', 'AverageFilter'],
  description: 'The part of each number that falls in one bucket.',
  describe: (label) => `The share of ${label}, or null if no document in the bucket has one to divide.`,
};
const EXTREMES: Measures = {
  suffixes: ['Extremes', 'ExtremeOrder', 'ExtremeFilter'],
  description: 'The least or the greatest value of each number, date and dateTime.',
  describe: (label) => `The least or the greatest ${label}, or null if no document has one.`,
  has: isStored,
  datatypeOf: ({ datatype }) => datatype,
  nullable: true,
};
export const DISTINCT_COUNTS: Measures = {
  suffixes: ['DistinctCounts', 'FieldOrder', 'DistinctFilter'],
  description: 'How many different values each field has, exactly. An absent value is not one.',
  describe: (label) => `How many different values of ${label} there are.`,
  has: () => true,
  datatypeOf: () => INT,
  nullable: false,
};

export interface FigureKind {
  readonly measures: Measures;
  readonly needs: Statistic;
  readonly description: string;
  /** `share` is a percentile's argument. */
  read(summary: Summary, field: Field, share: number): Value | null;
}

const kind = (
  measures: Measures,
  needs: Statistic,
  description: string,
  read: FigureKind['read'],
): FigureKind => ({ measures, needs, description, read });

/** The figures that there are of each field, by name. */
export const FIGURES: ReadonlyMap<string, FigureKind> = new Map([
  ['sum', kind(SUMS, 'sum', 'The sum of each number.', (summary, field) => summary.sum(field))],
  ['avg', kind(AVERAGES, 'sum', 'The mean of each number.', (summary, field) => summary.avg(field))],
  [
    'min',
    kind(EXTREMES, 'min', 'The least of each number, date and dateTime.', (summary, field) =>
      summary.min(field),
    ),
  ],
  [
    'max',
    kind(EXTREMES, 'max', 'The greatest of each number, date and dateTime.', (summary, field) =>
      summary.max(field),
    ),
  ],
  [
    'stddev',
    kind(AVERAGES, 'stddev', 'The standard deviation of each number, as of a sample.', (summary, field) =>
      summary.stddev(field),
    ),
  ],
  [
    'percentile',
    kind(
      AVERAGES,
      'percentile',
      "An exact percentile of each number, as SQL's `percentile_cont`.",
      (summary, field, share) => summary.percentile(field, share),
    ),
  ],
  [
    'distinct',
    kind(DISTINCT_COUNTS, 'distinct', 'How many different values each field has.', (summary, field) =>
      summary.distinct(field),
    ),
  ],
]);

/** The figures of durations, each with its description. */
export const DURATION_FIGURES = {
  sum: 'Their total.',
  avg: 'Their mean.',
  min: 'The shortest.',
  max: 'The longest.',
  percentile: "An exact percentile, as SQL's `percentile_cont`.",
};

/** A figure of durations is a number of seconds. */
export function readSeconds(figure: string, summary: Summary, share: number): number | null {
  const value = FIGURES.get(figure)!.read(summary, DURATION_FIELD, share);
  return value === null ? null : Number(value);
}

/** The fields that a class has some figures of, by name. */
export function measuredFields(
  types: Types,
  type: ClassType,
  { has }: Measures,
): [name: string, field: SingleField][] {
  return [...keyFields(types, type)].filter(([, field]) => has(field));
}

/** A figure, as if it were a property: for its GraphQL type, and to read a filter on it. */
export function asProperty(datatype: Datatype): Property {
  return { ...DURATION_FIELD.property, datatype };
}

export const [COUNT, SECONDS] = [INT, FLOAT].map(asProperty);
