import { badInput, MeanwhileError, quote, refusal } from '../../errors.js';
import type { Doc } from '../../graph/format/document.js';
import type { Snapshot } from '../../graph/read/snapshot.js';
import { followEdits, parseGiven } from '../../model/derived-times.js';
import { documentJson } from '../../model/document-json.js';
import { ownerOf } from '../../model/ids.js';
import { parseDocument } from '../../model/parse-document.js';
import { type DocumentRecord, valuesIn } from '../../model/types.js';
import { MAX_NESTING } from '../../values/json.js';
import { editRecord } from './edit-record.js';
import type { DocumentEdit, TripleEdit } from './effects.js';

/** The ids, with each subdocument's replaced by that of the document which holds it. */
export async function rootsOf(snapshot: Snapshot, ids: readonly string[]): Promise<string[]> {
  const roots = new Set<string>();
  for (let level = [...new Set(ids)]; level.length > 0;) {
    const docs = await snapshot.documents(level);
    level = level.flatMap((id, i) => (docs[i]?.type.subdocument ? ownerOf(id) : (roots.add(id), [])));
  }
  return [...roots];
}

/** The store holds documents, so edits to triples become new versions of the documents that they touch. */
export async function editTriples(snapshot: Snapshot, edits: readonly TripleEdit[]): Promise<DocumentEdit[]> {
  const { schema, meter } = snapshot;
  const bySubject = new Map<string, TripleEdit[]>();
  for (const edit of edits) {
    if (!bySubject.has(edit.subject)) bySubject.set(edit.subject, []);
    bySubject.get(edit.subject)!.push(edit);
  }
  const roots = await rootsOf(snapshot, [...bySubject.keys()]);
  const stored = (await snapshot.documents(roots)).filter((doc) => doc !== undefined);
  const before = new Map<string, Doc>([
    ...stored.map((doc) => [doc.id, doc] as const),
    ...(await snapshot.subdocuments(stored)),
  ]);

  const records = new Map<string, DocumentRecord>(before);
  for (const [id, own] of bySubject) {
    await meter.tick();
    const record = about(id, () => editRecord(schema, id, before.get(id), own));
    if (record) records.set(id, record);
    else records.delete(id);
  }

  const held = new Set<string>();
  const written = roots.flatMap((id): DocumentEdit | [] => {
    const record = records.get(id);
    if (!record) return before.has(id) ? { kind: 'delete', id } : [];
    if (record.type.subdocument) return [];
    return about(id, () => {
      claimSubdocuments(record, records, held);
      const [json, old] = [documentJson(record, records), before.get(id)];
      if (old?.type !== record.type) return { kind: 'replace', draft: parseGiven(schema, json) };
      const moved = followEdits(record.type, documentJson(old, before), json, schema.zone);
      return { kind: 'replace', draft: parseDocument(schema, { ...json, ...moved }) };
    });
  });
  const stray = roots.find((id) => records.get(id)?.type.subdocument && !held.has(id));
  if (stray !== undefined)
    throw badInput(`${quote(stray)} is a subdocument. Add a link to it from its owner.`);
  return written;
}

/** Checks that every subdocument under a record exists and has no other owner. */
function claimSubdocuments(
  { type, values }: DocumentRecord,
  records: ReadonlyMap<string, DocumentRecord>,
  held: Set<string>,
  depth = 0,
): void {
  if (depth > MAX_NESTING) throw badInput(`Subdocuments may nest ${MAX_NESTING} levels deep at most.`);
  for (const { name, slot, target } of type.properties.values()) {
    for (const id of target?.subdocument ? (valuesIn(values[slot]) as string[]) : []) {
      const record = records.get(id);
      if (!record || held.size === held.add(id).size) {
        throw badInput(`${quote(name)} must lead to a subdocument of its own, and ${quote(id)} is not one.`);
      }
      claimSubdocuments(record, records, held, depth + 1);
    }
  }
}

/** Makes errors name the document, since no one clause is to blame. */
function about<T>(id: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof MeanwhileError)) throw error;
    const problems =
      error.problems.length > 0
        ? error.problems
        : [{ code: 'INVALID_DOCUMENT' as const, message: error.message }];
    throw refusal(problems.map((problem) => ({ ...problem, id })));
  }
}
