import { quote, refusal } from '../../errors.js';
import type { Draft } from '../../model/parse-document.js';
import type { Doc } from '../format/document.js';

/**
 * The stored periods that some drafts take the place of, because a new start has given each a new id. It throws if that
 * id is another period's, which writing the draft would replace.
 */
export async function formerPeriods(
  drafts: readonly Draft[],
  find: (ids: readonly string[]) => Promise<(Doc | undefined)[]>,
): Promise<Doc[]> {
  const named = drafts.filter(({ formerId }) => formerId !== undefined);
  const found = await find(named.map(({ formerId }) => formerId!));
  const moving = named.filter(({ records }, i) => found[i]?.type.name === records[0].type.name);
  const leaving = new Set(moving.map(({ formerId }) => formerId));
  const occupants = await find(moving.map(({ records }) => records[0].id));
  const arriving = new Map<string, string | undefined>();
  for (const [i, { records, formerId, origin }] of moving.entries()) {
    const { id } = records[0];
    if ((occupants[i] && !leaving.has(id)) || (arriving.get(id) ?? formerId) !== formerId) {
      const message = `It would become ${quote(id)}, but another period of its entity has that start. Move or remove that one first.`;
      throw refusal([{ ...origin, code: 'OVERLAP', id: formerId, message }]);
    }
    arriving.set(id, formerId);
  }
  return [...new Map(found.flatMap((doc) => (doc && leaving.has(doc.id) ? [[doc.id, doc]] : []))).values()];
}
