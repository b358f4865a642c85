import { badInput, didYouMean, MeanwhileError, quote, refusal } from '../../../errors.js';
import type { Schema } from '../../../model/schema.js';
import type { ClassType, DocumentRecord } from '../../../model/types.js';
import { SEPARATOR } from '../../format/keys.js';

/** No two documents of the class, or of its subclasses, that agree on all of the fields may intersect. */
export interface OverlapRule {
  readonly type: ClassType;
  readonly fields: readonly string[];
}

const EXAMPLE = '[["room"], ["guest"]] for two rules, or [["building", "room"]] for one with two fields';

/** The rules that one class declares. Throws if they are malformed. */
export function overlapRulesOf({ context }: Schema, type: ClassType): OverlapRule[] {
  const lists = type.metadata.noOverlap ?? [];
  if (!Array.isArray(lists) || !lists.every((list): list is unknown[] => Array.isArray(list)))
    throw badInput(`${quote(lists)} must be a list of lists of fields, such as ${EXAMPLE}.`);
  if (lists.length > 0 && ![type, ...type.concrete].some(({ placement }) => placement))
    throw badInput('The class has no place in time. Give it one with "temporal".');
  const field = (written: unknown): string => {
    const name = String(written);
    const property = type.properties.get(name) ?? type.properties.get(context.nameOf(name));
    if (!property || typeof written !== 'string')
      throw badInput(`There is no property ${quote(written)}.${didYouMean(name, type.properties.keys())}`);
    if (property.many || property.target?.subdocument)
      throw badInput(`${quote(name)} must hold a single value or link, not a collection or a subdocument.`);
    return property.name;
  };
  return lists.map((list) => ({ type, fields: [...new Set(list.map(field))] }));
}

/** A schema's rules. Throws INVALID_SCHEMA if one is malformed. */
export function overlapRules(schema: Schema): OverlapRule[] {
  return [...schema.classes.values()].flatMap((type) => {
    try {
      return overlapRulesOf(schema, type);
    } catch (error) {
      if (!(error instanceof MeanwhileError)) throw error;
      throw refusal([{ code: 'INVALID_SCHEMA', id: type.name, field: 'noOverlap', message: error.message }]);
    }
  });
}

/** Text that is the same for two rules that ask the same of the same documents. */
export function signatureOf({ type, fields }: OverlapRule): string {
  return JSON.stringify([type.concrete.map(({ name }) => name).sort(), fields.toSorted()]);
}

/** What documents that agree on a rule's fields share. Undefined if one is absent, which never clashes. */
export function keyOf({ fields }: OverlapRule, { type, values }: DocumentRecord): string | undefined {
  let key = '';
  for (const name of fields) {
    const { slot, datatype } = type.properties.get(name)!;
    const value = values[slot];
    if (typeof value === 'object') return undefined;
    key += datatype.key(value) + SEPARATOR;
  }
  return key;
}
