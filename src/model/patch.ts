import { type JsonObject, ownValue } from '../values/json.js';
import { followEdits } from './derived-times.js';
import { holdsIds, type Property, type ClassType } from './types.js';
import { resolveLink } from './ids.js';
import type { Schema } from './schema.js';

/**
 * A value in a patch that adds to a set and removes from it, instead of replacing it. Subdocuments are removed by id.
 */
export class SetChange {
  constructor(
    readonly added: readonly unknown[],
    readonly removed: readonly unknown[],
  ) {}
}

/** A value in a patch that is computed from the document's stored value, as an increment is. */
export class Revision {
  constructor(readonly revise: (held: unknown) => unknown) {}
}

/**
 * The new values that a patch gives to the document `json`, including any derived times that change as a result. A
 * set's removals are applied before its additions.
 */
export function patchValues(
  schema: Schema,
  type: ClassType,
  json: JsonObject,
  patch: JsonObject,
): JsonObject {
  const valueOf = (name: string, change: unknown): unknown => {
    if (change instanceof Revision) return change.revise(ownValue(json, name) ?? null);
    if (!(change instanceof SetChange)) return change;
    const keyOf = (item: unknown): string => itemKey(schema, type.properties.get(name)!, item);
    const removed = new Set(change.removed.map(keyOf));
    const held = (ownValue(json, name) ?? []) as readonly unknown[];
    // A set keeps the last of several equal items. Put the stored items last, so that a subdocument that is added
    // again keeps its id.
    return [...change.added, ...(removed.size > 0 ? held.filter((item) => !removed.has(keyOf(item))) : held)];
  };
  const values = Object.fromEntries(
    Object.entries(patch).map(([name, change]) => [name, valueOf(name, change)]),
  );
  return { ...values, ...followEdits(type, json, { ...json, ...values }, schema.zone) };
}

/** Text that is the same for two items of a property if they are the same value, link or stored subdocument. */
export function itemKey(schema: Schema, property: Property, item: unknown): string {
  const { target, datatype } = property;
  if (target?.subdocument)
    return typeof item === 'string' ? schema.context.compact(item) : String((item as JsonObject)['@id']);
  return holdsIds(property)
    ? resolveLink(schema, target, item)
    : datatype.key(datatype.parse(item, schema.zone));
}
