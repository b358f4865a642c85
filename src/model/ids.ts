import { hash, randomBytes } from 'node:crypto';
import { badInput, quote } from '../errors.js';
import type { Value } from '../values/datatype.js';
import { textKey } from '../order-keys/text-key.js';
import { expectText } from '../values/text-types.js';
import { entityOf, hasPeriods } from './periods.js';
import type { Schema } from './schema.js';
import { type ClassType, holdsIds, type Property, type Slot, valuesIn } from './types.js';

/** Ids are part of every index key, and PostgreSQL limits a key to about 2,700 bytes. */
const MAX_ID_BYTES = 1024;

export const sha256 = (text: string): string => hash('sha256', text);

const NEEDS_NO_ESCAPE = /^[\w.-]*$/;

function encodeSlot(slot: Slot): string {
  if (typeof slot === 'string' && NEEDS_NO_ESCAPE.test(slot)) return slot;
  return slot === null ? '+none+' : valuesIn(slot).map(encodeURIComponent).join('++');
}

/** What follows the base in the id of a document with a `Lexical` or `Hash` key. */
export function keySuffix(kind: 'Lexical' | 'Hash', fields: readonly Slot[]): string {
  const suffix = fields.length === 1 ? encodeSlot(fields[0]) : fields.map(encodeSlot).join('+');
  return kind === 'Hash' ? sha256(suffix) : suffix;
}

let run = '';
let issued = Infinity;

/**
 * A suffix that has never been used: the time, 40 random bits and a counter. Ids made together
 * sort in the order that they were made, so rows keep their file's order and compress well.
 */
export function freshSuffix(): string {
  if (issued >= 36 ** 4) [run, issued] = [Date.now().toString(36) + randomBytes(5).toString('hex'), 0];
  return run + (issued++).toString(36).padStart(4, '0');
}

export function checkId(id: string): string {
  if (id === '') throw badInput('An id cannot be empty.');
  if (id.length * 4 > MAX_ID_BYTES && textKey(id).length > MAX_ID_BYTES) {
    throw badInput(`The id ${quote(id)} is longer than ${MAX_ID_BYTES} bytes. A Hash key makes short ids.`);
  }
  return id;
}

/** The one field of a class's key, if the class has such a key and no subclasses. */
export function soleKeyOf(
  target: ClassType | undefined,
): { type: ClassType; kind: 'Lexical' | 'Hash'; field: Property } | undefined {
  const type = target?.concrete.length === 1 ? target.concrete[0] : undefined;
  if (!type || !('fields' in type.key) || type.key.fields.length !== 1) return undefined;
  return { type, kind: type.key.kind, field: type.key.fields[0] };
}

/**
 * The id that a link means. Where the target class has a key of one field, that field's value
 * may stand for the id, as it does in a table: `C000127` is `Person/C000127`. If that field is a link, its value may be
 * written in any way that a link may. `outer` holds the classes whose keys led here, since keys can link in a circle.
 */
export function resolveId(
  schema: Schema,
  target: ClassType | undefined,
  input: unknown,
  outer: readonly ClassType[] = [],
): string {
  const key = soleKeyOf(target);
  if (!key || outer.includes(key.type)) return schema.context.compact(expectText(input, 'an id'));
  const { type, kind, field } = key;
  const id = typeof input === 'string' ? schema.context.compact(expectText(input, 'an id')) : undefined;
  if (id?.startsWith(type.base)) return id;
  const isOfOtherClass =
    id?.includes('/') && [...schema.classes.values()].some(({ base }) => id.startsWith(base));
  if (holdsIds(field)) {
    const linked = resolveId(schema, field.target, input, [...outer, type]);
    const fits = field.target?.concrete.some(({ base }) => linked.startsWith(base));
    if (isOfOtherClass && !fits) return id!;
    return type.base + keySuffix(kind, [hasPeriods(field.target) ? entityOf(linked) : linked]);
  }
  if (isOfOtherClass) return id!;
  let value: Value;
  try {
    value = field.datatype.parse(input, schema.zone);
  } catch {
    return expectText(input, 'an id');
  }
  return type.base + keySuffix(kind, [value]);
}

/** The id that a link holds. Given a period, that is its entity's. */
export function resolveLink(schema: Schema, target: ClassType | undefined, input: unknown): string {
  const id = resolveId(schema, target, input);
  return hasPeriods(target) ? entityOf(id) : id;
}

/** A subdocument's id is its owner's, then three steps: the property, the class, and a key or position. */
export function subdocumentId(owner: string, property: string, type: ClassType, suffix: string): string {
  return `${owner}/${encodeURIComponent(property)}/${encodeURIComponent(type.name)}/${suffix}`;
}

/** TerminusDB's id for a subdocument in a list or an array has its indexes after the property, and a random suffix. */
const INDEXED = /(?:\/\d+)+(?=\/[^/]+\/[\w-]{16}$)/;

export function ownerOf(subdocument: string): string {
  return subdocument.replace(INDEXED, '').split('/').slice(0, -3).join('/');
}

/** Whether an id that was given to a subdocument says where that subdocument is. */
export function isSubdocumentId(id: string, owner: string, property: string, type: ClassType): boolean {
  const suffix = id.slice(id.lastIndexOf('/') + 1);
  return suffix !== '' && id.replace(INDEXED, '') === subdocumentId(owner, property, type, suffix);
}
