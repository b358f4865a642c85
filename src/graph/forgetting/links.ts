import { type ClassType, type Property, type Slot, valuesIn } from '../../model/types.js';
import type { Doc } from '../format/document.js';

export type Ids = Pick<ReadonlySet<string>, 'has'>;

/** The properties through which a document links to any of the ids. */
export function linksAmong({ type, values }: Doc, ids: Ids): Property[] {
  return [...type.properties.values()].filter(
    ({ target, slot }) => target && valuesIn(values[slot]).some((id) => ids.has(String(id))),
  );
}

/** What a link holds with the ids taken out. An array keeps its shape, with holes. */
export function without(property: Property, slot: Slot, ids: Ids): Slot {
  if (slot === null) return null;
  if (typeof slot !== 'object') return ids.has(String(slot)) ? null : slot;
  const items = slot.map((item) => without(property, item, ids));
  if (property.container === 'array') return items;
  const kept = items.filter((item) => item !== null);
  return kept.length > 0 ? kept : null;
}

/** Whether a document of this class would be invalid, or would have another id, with only `left` in a link. */
export function isRequired({ properties, oneOf, key }: ClassType, name: string, left: Slot): boolean {
  const { container, min } = properties.get(name)!;
  return (
    container === 'one' ||
    valuesIn(left).length < min ||
    (left === null && oneOf.some((names) => names.includes(name))) ||
    ('fields' in key && key.fields.some((field) => field.name === name))
  );
}
