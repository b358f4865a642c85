import { refusal } from '../../errors.js';
import { describeInversion, endpointLinks, placeRecord } from '../../model/place.js';
import { type DocumentRecord, valuesIn } from '../../model/types.js';
import { NOWHEN, type Span } from '../../time/span.js';
import { Doc } from '../format/document.js';
import { commitsTouching } from '../history/touching.js';
import type { Snapshot } from '../read/snapshot.js';
import { collect } from '../read/streams.js';
import type { Version } from '../read/versions.js';
import { timeOf } from '../write/document-writer.js';
import { type Ids, linksAmong, without } from './links.js';

/** What a version would have been with no links to the ids: nearly always one version. */
export async function unlink(snapshot: Snapshot, { doc, removed }: Version, ids: Ids): Promise<Version[]> {
  const links = linksAmong(doc, ids);
  if (links.length === 0) return [{ doc, removed }];
  const values = [...doc.values];
  for (const link of links) values[link.slot] = without(link, values[link.slot], ids);
  const record = { id: doc.id, type: doc.type, values };
  const unlinked = (span: Span, commit: number): Doc => new Doc(doc.layout, doc.id, span, commit, values);
  if (!endpointLinks(doc.type).some((link) => links.includes(link)))
    return [{ doc: unlinked(doc, doc.commit), removed }];

  // A span that took an end from the erased document would go on telling its time. Placed again, it follows the
  // points that are left, whose moves may have made no difference before.
  const points = endpointLinks(doc.type).flatMap(({ slot }) => valuesIn(values[slot]).map(String));
  const moves = (await Promise.all(points.map((id) => collect(commitsTouching(snapshot, id))))).flat();
  const starts = [doc.commit, ...new Set(moves.filter((commit) => commit > doc.commit && commit < removed))];
  const versions: Version[] = [];
  for (const [i, commit] of starts.sort((a, b) => a - b).entries()) {
    const until = starts[i + 1] ?? removed;
    const span = await place(await snapshot.at(Math.max(commit, snapshot.oldest)), record, points, until);
    const placed = unlinked(span, commit);
    const same = versions.at(-1)?.doc.position === placed.position ? versions.pop() : undefined;
    versions.push({ doc: same?.doc ?? placed, removed: until });
  }
  return versions;
}

async function place(at: Snapshot, record: DocumentRecord, ids: string[], removed: number): Promise<Span> {
  const points = await at.documents(ids);
  const span = placeRecord(record, at.schema.zone, (id) => timeOf(points[ids.indexOf(id)]));
  if (span.start <= span.end) return span;
  if (removed < Infinity) return NOWHEN;
  const { message, ...where } = describeInversion(record, span);
  const why = `It would be invalid without its link to what is erased. ${message}`;
  throw refusal([{ code: 'INVALID_DOCUMENT', id: record.id, ...where, message: why }]);
}
