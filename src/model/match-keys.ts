import { type Problem, quote, refusal } from '../errors.js';
import { draftJson } from './document-json.js';
import { type Draft, parseDocument } from './parse-document.js';
import type { Schema } from './schema.js';
import { type DocumentRecord, valuesIn } from './types.js';

/** The stored record, if there is one, for each id. */
export type FindRecords = (ids: readonly string[]) => Promise<readonly (DocumentRecord | undefined)[]>;

/**
 * Ensures that each key belongs to one document, although a key may have two ids: Meanwhile's, and the one that
 * TerminusDB would make. A draft that has no `@id` takes whichever of the two is in use. Call this before the drafts
 * are written.
 */
export async function matchKeys(schema: Schema, drafts: readonly Draft[], find: FindRecords): Promise<void> {
  const aliased = drafts.filter(({ alias }) => alias);
  if (aliased.length === 0) return;
  const stored = await find(aliased.map(({ alias }) => alias!.id));
  const earlier = new Map<string, DocumentRecord>();
  const problems: Problem[] = [];
  for (const [i, draft] of aliased.entries()) {
    const { records, origin, alias } = draft;
    const [{ id, type }] = records;
    if (type.key.kind === 'ValueHash') {
      if (await changesContent(records, find)) {
        const message =
          'Its key is its content, so it cannot change: create a new document and delete this one.';
        problems.push({ ...origin, code: 'KEY_CHANGED', id, field: '@id', value: id, message });
      }
    } else if ((stored[i] ?? earlier.get(alias!.id))?.type.name !== type.name) {
      earlier.set(id, records[0]);
    } else if (alias!.chosen) {
      const message = `${quote(alias!.id)} has the same key. Write that id, or leave "@id" out.`;
      problems.push({ ...origin, code: 'DUPLICATE_ID', id, value: id, message });
    } else {
      const json = draftJson(draft);
      draft.records = parseDocument(schema, { ...json, '@id': alias!.id }, type, origin).records;
    }
  }
  if (problems.length > 0) throw refusal(problems);
}

/**
 * Whether the records differ from the stored ones. This is needed for a `ValueHash` id from TerminusDB, which cannot
 * be computed here. The stored records may be from an earlier version of the class.
 */
async function changesContent(records: readonly DocumentRecord[], find: FindRecords): Promise<boolean> {
  const stored = await find(records.map(({ id }) => id));
  return (
    stored[0] !== undefined &&
    records.some((record, i) => !stored[i] || content(record) !== content(stored[i]))
  );
}

function content({ type, values }: DocumentRecord): string {
  const fields = [...type.properties.values()]
    .filter(({ slot }) => values[slot] !== null)
    .map(({ name, slot }) => JSON.stringify([name, ...valuesIn(values[slot]).map(String)]));
  return fields.sort().join();
}
