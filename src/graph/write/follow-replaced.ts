import { followStored } from '../../model/derived-times.js';
import type { Draft } from '../../model/parse-document.js';
import type { Doc } from '../format/document.js';
import type { Snapshot } from '../read/snapshot.js';

/** Drafts that may replace stored documents, with the derived times that their changes move. */
export async function followReplaced(
  snapshot: Snapshot,
  drafts: readonly Draft[],
  find = (ids: string[]): Promise<(Doc | undefined)[]> => snapshot.documents(ids),
): Promise<Draft[]> {
  const idOf = ({ formerId, records }: Draft): string => formerId ?? records[0].id;
  const deriving = drafts.filter(({ records }) => records[0].type.metadata.derived !== undefined);
  if (deriving.length === 0) return [...drafts];
  const docs = (await find(deriving.map(idOf))).filter((doc) => doc !== undefined);
  const stored = new Map((await snapshot.json(docs)).map((json) => [json['@id'], json]));
  return drafts.map((draft) => followStored(snapshot.schema, draft, stored.get(idOf(draft))));
}
