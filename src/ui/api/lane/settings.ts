import { ignored, type LaneOptions } from '../../view.js';
import type { Attribute } from '../attributes.js';
import type { TimeClass } from '../catalog.js';
import { type Condition, expectedValue, isSearchable, operatorsOf } from '../where.js';
import { type Aggregate, aggregateNamed } from './aggregates.js';

/** A lane's options, as far as they make sense for its class. */
export interface LaneSettings {
  readonly show: 'auto' | 'documents' | Aggregate;
  /** The attribute that colours the lane. Null means a single colour, and undefined lets the page choose. */
  readonly by?: Attribute | null;
  readonly rows?: Attribute;
  /** How many values get a row or, with no rows, a colour. */
  readonly top?: number;
  /** How many buckets a moving average has. */
  readonly average?: number;
  /** How far back the period to compare with is, such as `1w`. */
  readonly compare?: string;
  readonly search: string;
  readonly conditions: readonly Condition[];
}

export const COLOURS = 8;
export const MOST_ROWS = 100;
const LONGEST_AVERAGE = 30;

const SHOWS =
  'one of auto, documents, count, peak, active, or an aggregate and a field, such as sum.price, p95.price, histogram.price or distinct.guest';

export const splitsOf = ({ attributes }: TimeClass): Attribute[] => attributes.filter(({ group }) => group);

/** Whether an attribute has so few values that each can always have the same colour. */
export const isCategory = ({ values }: Attribute): boolean =>
  values !== undefined && values.length <= COLOURS;

export const testOf = ({ attribute, operator, value }: Condition): [test: string, value: string] => [
  `${attribute.name}.${operator}`,
  value,
];

/**
 * Parses a condition from the address, or returns text that says what was expected. A test with no operator means
 * `eq`.
 */
function readCondition({ name, attributes }: TimeClass, test: string, value: string): Condition | string {
  const named = (text: string): Attribute | undefined => attributes.find((each) => each.name === text);
  const [, field, last] = /^(.*)\.(\w+)$/.exec(test) ?? [];
  const attribute = named(field);
  const isWhole = named(test) && !(attribute && operatorsOf(attribute).has(last));
  const [found, operator] = isWhole ? [named(test), 'eq'] : [attribute, last];
  if (!found) return `for a field of ${name}`;
  if (!operatorsOf(found).has(operator))
    return `for one of the operators ${[...operatorsOf(found).keys()].join(', ')}`;
  const condition = { attribute: found, operator, value };
  return expectedValue(condition) ?? condition;
}

/** Invalid options are left out of the settings, and each is reported in `problems`. */
export function readSettings(
  timeClass: TimeClass,
  options: LaneOptions = {},
): { settings: LaneSettings; problems: string[] } {
  const problems: string[] = [];
  function read<T>(
    option: Exclude<keyof LaneOptions, 'where'>,
    parse: (text: string) => T | undefined,
    expected: string,
  ): T | undefined {
    const text = options[option];
    const value = text === undefined ? undefined : parse(text);
    if (text !== undefined && value === undefined)
      problems.push(ignored(`${option}.${timeClass.field}`, text, expected));
    return value;
  }
  const splits = splitsOf(timeClass);
  const split = (name: string): Attribute | undefined => splits.find((each) => each.name === name);
  const names = splits.map(({ name }) => name);
  const show = (name: string): LaneSettings['show'] | undefined =>
    name === 'auto' || name === 'documents' ? name : aggregateNamed(name, timeClass);
  const between = (least: number, most: number) => (text: string) =>
    /^[1-9]\d*$/.test(text) && Number(text) >= least && Number(text) <= most ? Number(text) : undefined;
  const period = (text: string): string | undefined =>
    /^[1-9]\d{0,2}[hdwMy]$/.test(text) ? text : undefined;
  const search = (text: string): string | undefined =>
    timeClass.attributes.some(isSearchable) ? text : undefined;
  const settings = {
    show: read('show', show, SHOWS) ?? 'auto',
    by: read('by', (name) => (name === '-' ? null : split(name)), `one of ${[...names, '-'].join(', ')}`),
    rows: read('rows', split, `one of ${names.join(', ')}`),
    top: read('top', between(1, MOST_ROWS), `a number from 1 to ${MOST_ROWS}`),
    average: read('average', between(2, LONGEST_AVERAGE), `a number of buckets from 2 to ${LONGEST_AVERAGE}`),
    compare: read(
      'compare',
      period,
      'a number of hours, days, weeks, months or years, such as 12h, 1d, 1w, 3M or 1y',
    ),
    search: read('search', search, 'for a class that has text') ?? '',
    conditions: (options.where ?? []).flatMap(([test, value]) => {
      const condition = readCondition(timeClass, test, value);
      if (typeof condition !== 'string') return [condition];
      problems.push(ignored(`where.${timeClass.field}.${test}`, value, condition));
      return [];
    }),
  };
  return { settings, problems };
}
