import {
  getNamedType,
  type GraphQLInputObjectType,
  type GraphQLNamedType,
  isEnumType,
  isInputObjectType,
} from 'graphql';
import { type DocumentType, isDocument, storedFields, typeOfField } from './fields.js';

export type Kind = 'text' | 'number' | 'choice' | 'link' | 'instant' | 'ordered';

/** A field's value as it appears in JSON. A link is an id, and a missing value is null. */
export type Key = string | number | boolean | null;

/** A field that documents can be filtered by: one of their own, or one of a document that they link to. */
export interface Attribute {
  /** Its name in the URL, such as `service.team`. */
  readonly name: string;
  /** The path of keys to the field's filter in a `where`. */
  readonly path: readonly string[];
  readonly kind: Kind;
  readonly type: GraphQLNamedType;
  /** The operators that its filter has. */
  readonly operators: readonly string[];
  /** Every value of an enum or a boolean. */
  readonly values?: readonly Key[];
  /** Its name in `groups(by:)`, if documents can be split by it. */
  readonly group?: string;
}

/** The length of a span. No property is called `when`, so none has this name. */
export const DURATION = 'when.duration';

const KINDS: Record<string, Kind | undefined> = {
  String: 'text',
  LangString: 'text',
  Int: 'number',
  BigInt: 'number',
  Float: 'number',
  Decimal: 'number',
  Boolean: 'choice',
  DateTime: 'instant',
  Date: 'ordered',
  Time: 'ordered',
  Duration: 'ordered',
};
/**
 * The scalar types by which a lane can be split, because their values tend to repeat. Enums and links can split a
 * lane too.
 */
const SPLITTING = ['String', 'Int', 'BigInt', 'Boolean'];

function inputAt(
  input: GraphQLInputObjectType | undefined,
  name: string,
): GraphQLInputObjectType | undefined {
  const type = getNamedType(input?.getFields()[name]?.type);
  return isInputObjectType(type) ? type : undefined;
}

function ownAttributes(
  owner: DocumentType,
  where: GraphQLInputObjectType,
  followsLinks: boolean,
): Attribute[] {
  return storedFields(owner).flatMap(({ name, args, type: wrapped }): Attribute[] => {
    const outer = inputAt(where, name);
    // Tell a list's filter from a class's filter. A class may have a property called `some`, but only a class's
    // filter has `and`.
    const isList = outer && 'some' in outer.getFields() && !('and' in outer.getFields());
    const [filter, path] = isList ? [inputAt(outer, 'some'), [name, 'some']] : [outer, [name]];
    const type = args.length > 0 ? typeOfField(getNamedType(wrapped), 'nodes') : getNamedType(wrapped);
    if (!filter || !type) return [];
    if (isDocument(type)) {
      if (!followsLinks) return [];
      const linked = ownAttributes(type, filter, false).map((each) => ({
        ...each,
        name: `${name}.${each.name}`,
        path: [...path, ...each.path],
      }));
      return [{ name, path, kind: 'link', type, operators: ['eq', 'ne', 'isNull'] }, ...linked];
    }
    const kind = isEnumType(type) ? 'choice' : KINDS[type.name];
    const values = isEnumType(type) ? type.getValues().map((value) => value.name) : [false, true];
    // The page has no way to write a language tag.
    const operators = Object.keys(filter.getFields()).filter(
      (operator) => type.name !== 'LangString' || !['eq', 'ne'].includes(operator),
    );
    return kind ? [{ name, path, kind, type, operators, ...(kind === 'choice' && { values }) }] : [];
  });
}

/**
 * The attributes that the class's `where` can filter by, up to one link away. `groups` are the values that
 * `groups(by:)` accepts.
 */
export function attributesOf(
  type: DocumentType,
  where: GraphQLInputObjectType,
  groups: readonly string[],
): Attribute[] {
  const own = new Set(storedFields(type).map(({ name }) => name));
  const stored = ownAttributes(type, where, true).map((each) => {
    const group = each.path.join('_');
    const isSplitting = ['choice', 'link'].includes(each.kind) || SPLITTING.includes(each.type.name);
    // If the class has its own property `service_team`, that name is taken, and the link's `team` cannot be grouped
    // by.
    const isGroup = groups.includes(group) && (each.path.length === 1 || !own.has(group));
    return isSplitting && isGroup ? { ...each, group } : each;
  });
  const length = getNamedType(inputAt(inputAt(where, 'when'), 'duration')?.getFields().gt?.type);
  if (!length) return stored;
  const operators = ['gt', 'gte', 'lt', 'lte'];
  return [...stored, { name: DURATION, path: DURATION.split('.'), kind: 'ordered', type: length, operators }];
}

/** The label that is shown for an attribute's name. */
export const fieldLabel = (name: string): string =>
  name === DURATION ? 'duration' : name.replace('.', ' › ');
