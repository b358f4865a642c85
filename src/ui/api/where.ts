import { toInstant } from '../calendar/instants.js';
import { resolveTime } from '../calendar/relative.js';
import { type Attribute, fieldLabel, type Key, type Kind } from './attributes.js';

/** The value of a `where` argument. */
export type Where = Readonly<Record<string, unknown>>;

export interface Condition {
  readonly attribute: Attribute;
  /** One of the attribute's `operatorsOf`. */
  readonly operator: string;
  readonly value: string;
}

const LARGEST_INT = 2 ** 31 - 1;
const EQUALITIES = { eq: 'is', ne: 'is not' };
const BOUNDS = { gt: '>', gte: '≥', lt: '<', lte: '≤' };
const WORDS: Record<Kind, Record<string, string>> = {
  text: { ...EQUALITIES, search: 'contains', startsWith: 'starts with', regex: 'matches' },
  number: { ...EQUALITIES, ...BOUNDS },
  ordered: { ...EQUALITIES, ...BOUNDS },
  choice: { ...EQUALITIES, ...BOUNDS },
  link: EQUALITIES,
  instant: { gte: 'is at or after', lt: 'is before' },
};

/** Each operator that the page offers for an attribute, with its words. */
export function operatorsOf({ kind, operators }: Attribute): Map<string, string> {
  const all = Object.entries({ ...WORDS[kind], isNull: 'is absent' });
  return new Map(all.filter(([operator]) => operators.includes(operator)));
}

/** If the page can tell that a condition's value is wrong, this says what it must be. */
export function expectedValue({ attribute, operator, value }: Condition): string | undefined {
  const { kind, type, values } = attribute;
  if (operator === 'isNull') return ['true', 'false'].includes(value) ? undefined : 'true or false';
  if (values) return values.map(String).includes(value) ? undefined : `one of ${values.join(', ')}`;
  if (kind === 'instant')
    return resolveTime(value, 'UTC') === undefined ? 'a time, such as 2025-01-31 08:30' : undefined;
  if (type.name === 'Int' && Math.abs(Number(value)) > LARGEST_INT) return `within ±${LARGEST_INT}`;
  if (type.name === 'Float' && Math.abs(Number(value)) === Infinity) return 'a finite number';
  if (kind !== 'number') return undefined;
  if (/Int$/.test(type.name)) return /^-?\d+$/.test(value) ? undefined : 'a whole number, such as 1200';
  return /^-?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(value) ? undefined : 'a number, such as 1200.5';
}

const EXAMPLES: Record<string, string | undefined> = {
  Date: 'a date, such as 2025-01-31',
  Time: 'a time of day, such as 08:30:00',
  Duration: 'a duration, such as 90s or 2h',
};

/** What a condition's value must be, for when the server has refused it. */
export function expectedByServer({ attribute, operator }: Condition): string {
  if (operator === 'regex') return 'a regular expression in RE2’s syntax';
  return EXAMPLES[attribute.type.name] ?? `a value that ${fieldLabel(attribute.name)} can have`;
}

/** Decimals and big integers stay text, which keeps all their digits. A relative time is read as the window's are. */
function operand({ type }: Attribute, value: string, zone: string): Key {
  if (type.name === 'Boolean') return value === 'true';
  if (type.name === 'Int' || type.name === 'Float') return Number(value);
  return type.name === 'DateTime' ? toInstant(resolveTime(value, zone)!) : value;
}

const at = ({ path }: Attribute, filter: Where): Where =>
  path.reduceRight((inner, name) => ({ [name]: inner }), filter);
const present = (attribute: Attribute): Where =>
  at(attribute, attribute.kind === 'link' ? {} : { isNull: false });
const anyOf = (parts: readonly Where[]): Where => (parts.length === 1 ? parts[0] : { or: parts });

/**
 * Combines filters with "and". If they name different fields, they are merged into one object, which is easier to
 * read.
 */
export function allOf(...parts: readonly Where[]): Where {
  const names = parts.flatMap(Object.keys);
  if (new Set(names).size === names.length) return Object.assign({}, ...parts);
  return { and: parts.filter((part) => Object.keys(part).length > 0) };
}

/** The documents that have one of these values. */
export function among(attribute: Attribute, keys: readonly Key[]): Where {
  const values = keys.filter((key) => key !== null);
  const filter = values.length === 1 ? { eq: values[0] } : { in: values };
  const has = at(attribute, attribute.kind === 'link' ? { id: filter } : filter);
  if (values.length === keys.length) return has;
  return anyOf([...(values.length > 0 ? [has] : []), { not: present(attribute) }]);
}

/**
 * Several `eq` conditions on one attribute are alternatives. `ne` is the negation of `eq`, so it keeps documents with
 * no value.
 */
export function whereOf(conditions: readonly Condition[], zone: string): Where {
  const parts = conditions.flatMap((condition): Where[] => {
    const { attribute, operator } = condition;
    const set = conditions.filter((each) => each.attribute === attribute && each.operator === operator);
    if (condition !== set[0]) return [];
    if (operator === 'isNull')
      return set.map(({ value }) => (value === 'true' ? among(attribute, [null]) : present(attribute)));
    const keys = set.map(({ value }) => operand(attribute, value, zone));
    if (operator === 'eq') return [among(attribute, keys)];
    if (operator === 'ne') return [{ not: among(attribute, keys) }];
    return keys.map((key) => at(attribute, { [operator]: key }));
  });
  return allOf(...parts);
}

/** Text and enums, of the document itself or through a single link. */
export const isSearchable = ({ name, path, operators, kind, type }: Attribute): boolean =>
  (operators.includes('search') || (kind === 'choice' && type.name !== 'Boolean')) &&
  !(name.includes('.') && path[1] === 'some');

/** Each word must occur in one of the attributes, though not all in the same one. */
export function searching(attributes: readonly Attribute[], text: string): Where {
  const fold = (word: string): string => word.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();
  const arms = (word: string): Where[] =>
    attributes.filter(isSearchable).flatMap((attribute) => {
      if (!attribute.values) return [at(attribute, { search: word })];
      const found = attribute.values.filter((value) => fold(String(value)).includes(fold(word)));
      return found.length > 0 ? [among(attribute, found)] : [];
    });
  const words = text.split(/\s+/).filter(Boolean);
  return allOf(...words.map((word) => anyOf(arms(word))));
}
