import { type Attribute, fieldLabel, type Key } from '../attributes.js';
import { type Found, isDocument } from '../fields.js';
import { namingOf } from '../naming.js';
import { among, type Where } from '../where.js';
import type { Ranking } from './data.js';
import { nested, valueAt } from './aggregates.js';

/** A group in a response, with whatever aggregates were selected. */
export interface RawGroup {
  readonly key: Readonly<Record<string, unknown>>;
  readonly count: number;
}

const linkSelection = ({ type }: Attribute): string[] =>
  isDocument(type) ? [namingOf(type, false).selection] : [];
const keyOf = ({ kind }: Attribute, value: unknown): Key =>
  valueAt(value, kind === 'link' ? ['id'] : []) as Key;

export const topArguments = (order: string, size: number): string => `, orderBy: [${order}], first: ${size}`;

/** A `groups` field that selects its key too. `more` is the text of further arguments. */
export function groupsField(by: readonly Attribute[], selection: string, more = ''): string {
  const key = by.map((each) => nested([each.group!, ...linkSelection(each)])).join(' ');
  return `groups(by: [${by.map(({ group }) => group).join(', ')}]${more}) { key { ${key} } ${selection} }`;
}

export const groupKey = (attribute: Attribute, { key }: RawGroup): Key =>
  keyOf(attribute, key[attribute.group!]);

export const documentSelection = (attribute: Attribute): string =>
  nested([...attribute.path, ...linkSelection(attribute)]);
export const documentKey = (attribute: Attribute, document: Found): Key =>
  keyOf(attribute, valueAt(document, attribute.path));

/** What a person reads for a value that is not a link. */
export function keyName({ name }: Attribute, key: Key): string {
  if (key === null) return `no ${fieldLabel(name)}`;
  if (typeof key === 'boolean') return `${key ? '' : 'not '}${fieldLabel(name)}`;
  return String(key).trim() || `blank ${fieldLabel(name)}`;
}

export function groupName(attribute: Attribute, group: RawGroup): string {
  const [{ type }, value] = [attribute, group.key[attribute.group!]];
  return isDocument(type) && value
    ? namingOf(type, false).label(value as Found)
    : keyName(attribute, value as Key);
}

/** Leaves out the documents whose value is not among the top ones. */
export function withinTop(ranking: Ranking | undefined): Where {
  if (!ranking || ranking.groups.length >= ranking.size) return {};
  return among(
    ranking.attribute,
    ranking.groups.map(({ key }) => key),
  );
}
