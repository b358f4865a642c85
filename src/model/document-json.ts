import { valueToJson } from '../values/datatypes.js';
import type { JsonObject } from '../values/json.js';
import { type DocumentRecord, type Property, type Slot, valuesIn } from './types.js';

/**
 * The inverse of `parseDocument`. `subdocuments` holds, by id, every record that this record owns. An empty property
 * is left out, but one that has a default is written as null, so that it does not take the default when it is read
 * again.
 */
export function documentJson(
  record: DocumentRecord,
  subdocuments: ReadonlyMap<string, DocumentRecord>,
): JsonObject {
  const fields = [...record.type.properties.values()]
    .filter((property) => record.values[property.slot] !== null || property.default !== undefined)
    .map((property): [string, unknown] => [
      property.name,
      slotJson(property, record.values[property.slot], subdocuments),
    ]);
  return { '@id': record.id, '@type': record.type.name, ...Object.fromEntries(fields) };
}

/** The JSON from which `parseDocument` would make this draft again. */
export function draftJson({ records }: { readonly records: readonly DocumentRecord[] }): JsonObject {
  return documentJson(records[0], new Map(records.map((record) => [record.id, record])));
}

/** The JSON of one property's values. */
export function slotJson(
  property: Property,
  slot: Slot,
  subdocuments: ReadonlyMap<string, DocumentRecord>,
): unknown {
  if (slot === null) return null;
  if (typeof slot === 'object') return slot.map((item) => slotJson(property, item, subdocuments));
  if (!property.target?.subdocument) return valueToJson(property.datatype, slot);
  return documentJson(subdocuments.get(slot as string)!, subdocuments);
}

/** The ids of the subdocuments that a record holds directly. */
export function subdocumentIds({ type, values }: DocumentRecord): string[] {
  return [...type.properties.values()]
    .filter(({ target }) => target?.subdocument)
    .flatMap(({ slot }) => valuesIn(values[slot]) as string[]);
}
