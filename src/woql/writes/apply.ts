import { refuseEntities } from '../../graph/read/periods.js';
import type { Snapshot } from '../../graph/read/snapshot.js';
import type { Transaction } from '../../graph/write/transaction.js';
import { tripleKey, triplesOf } from '../../graph/triples/triples.js';
import { editTriples, rootsOf } from './edit-triples.js';
import type { DocumentEdit, Effect, TripleEdit } from './effects.js';

const BATCH = 1000;

const isTripleEdit = (effect: Effect): effect is TripleEdit => 'subject' in effect;

const idOf = (effect: Effect): string =>
  isTripleEdit(effect) ? effect.subject : effect.kind === 'delete' ? effect.id : effect.draft.records[0].id;

/** Writes documents in the order asked, then edits triples. Counts the triples that really came and went. */
export async function applyEffects(
  transaction: Transaction,
  effects: readonly Effect[],
): Promise<{ inserts: number; deletes: number }> {
  if (effects.length === 0) return { inserts: 0, deletes: 0 };
  const original = await transaction.read();
  await refuseEntities(original, effects.map(idOf));
  // A period whose start moves has one id before the write and another after it.
  const formerIds = effects.flatMap((effect) => ('draft' in effect ? (effect.draft.formerId ?? []) : []));
  const ids = await rootsOf(original, [...effects.map(idOf), ...formerIds]);
  const before = await triplesUnder(original, ids);

  await editDocuments(transaction, effects.filter((effect) => !isTripleEdit(effect)) as DocumentEdit[]);
  const edited = await editTriples(await transaction.read(), effects.filter(isTripleEdit));
  await editDocuments(transaction, edited);

  const after = await triplesUnder(await transaction.read(), [...new Set([...ids, ...edited.map(idOf)])]);
  const kept = [...after].filter((triple) => before.has(triple)).length;
  return { inserts: after.size - kept, deletes: before.size - kept };
}

async function editDocuments(transaction: Transaction, edits: readonly DocumentEdit[]): Promise<void> {
  // Several solutions may ask to delete one document.
  const deleted = new Set<string>();
  for (let from = 0, to = 0; from < edits.length; from = to) {
    const { kind } = edits[from];
    while (edits[to]?.kind === kind && to - from < BATCH) to++;
    const batch = edits.slice(from, to);
    const ids = batch.map(idOf);
    if (kind === 'delete') await transaction.delete(ids.filter((id) => !deleted.has(id)));
    else
      await transaction.put(
        batch.flatMap((edit) => ('draft' in edit ? edit.draft : [])),
        kind,
      );
    for (const id of ids) deleted[kind === 'delete' ? 'add' : 'delete'](id);
  }
}

/** The triples of some documents and their subdocuments, as keys. */
async function triplesUnder(snapshot: Snapshot, ids: readonly string[]): Promise<Set<string>> {
  const keys = new Set<string>();
  for (let from = 0; from < ids.length; from += BATCH) {
    const docs = (await snapshot.documents(ids.slice(from, from + BATCH))).filter((doc) => doc !== undefined);
    for (const doc of [...docs, ...(await snapshot.subdocuments(docs)).values()]) {
      for (const triple of triplesOf(snapshot.schema, doc)) keys.add(tripleKey(triple));
    }
  }
  return keys;
}
