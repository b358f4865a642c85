import type { Catalog } from '../../graph/format/catalog.js';
import type { Ref } from '../../graph/format/document.js';
import { Eras } from '../../graph/history/eras.js';
import { everLinking } from '../../graph/history/ever-linking.js';
import { type CommitRange, commitsTouching, inRange } from '../../graph/history/touching.js';
import { everPeriodsOf } from '../../graph/read/periods.js';
import type { Snapshot } from '../../graph/read/snapshot.js';
import { collect, type Stream } from '../../graph/read/streams.js';
import { linkedIdOf } from '../../model/periods.js';
import type { Schema } from '../../model/schema.js';
import { valuesIn } from '../../model/types.js';
import type { Filter } from '../documents/filter.js';
import { linksIn, simplifyLink } from '../documents/links.js';
import type { Rights } from './rights.js';

const followedBy = (filter: Filter): ReturnType<typeof linksIn> =>
  linksIn(filter).filter((link) => simplifyLink(link) === link);

const knownTurns = new WeakMap<Rights, WeakMap<Catalog, readonly number[]>>();

/** The changes of schema, up to a snapshot, that showed a class to a caller or hid it, with no write to its documents. */
async function turningCommits(snapshot: Snapshot, rights: Rights): Promise<readonly number[]> {
  const { catalog, commit, oldest } = snapshot;
  if (!knownTurns.has(rights)) knownTurns.set(rights, new WeakMap());
  const known = knownTurns.get(rights)!;
  if (!known.has(catalog)) {
    const schemaAt = async (at: number): Promise<Schema> => (await snapshot.at(at)).namedAs(catalog).schema;
    const turns: number[] = [];
    for (const change of inRange((await Eras.of(snapshot)).changes, { after: oldest, before: commit + 1 }))
      if (rights.differBetween(await schemaAt(change - 1), await schemaAt(change))) turns.push(change);
    known.set(catalog, turns);
  }
  return known.get(catalog)!.filter((turn) => turn > oldest);
}

/**
 * The commits, in order, that may have changed what a ruled caller sees of a document. They touched it, or any other
 * that the rules could ever reach from it, or they changed whether the rules can be applied.
 */
export async function* decidingCommits(
  snapshot: Snapshot,
  { id, type }: Pick<Ref, 'id' | 'type'>,
  rights: Rights,
  range: CommitRange,
): Stream<number> {
  const filter = rights.deciding(type);
  const found = new Set(await turningCommits(snapshot, rights));
  if (found.size === 0 && followedBy(filter).length === 0) return yield* commitsTouching(snapshot, id, range);
  const eras = await Eras.of(snapshot);

  async function visit(id: string, filter: Filter): Promise<void> {
    await snapshot.meter.tick();
    const commits = await collect(commitsTouching(snapshot, id));
    for (const commit of commits) found.add(commit);
    const links = followedBy(filter);
    if (links.length === 0) return;
    const versions = [];
    for (const commit of [snapshot.oldest, ...commits]) {
      const doc = await (await snapshot.at(commit)).namedAs(snapshot.catalog).document(id);
      if (doc) versions.push({ doc });
    }
    for (const link of links) {
      const others =
        link.kind === 'link'
          ? new Set(versions.flatMap(({ doc }) => valuesIn(doc.get(link.property) ?? null).map(String)))
          : await everLinking(snapshot, eras, [
              { id: versions[0] ? linkedIdOf(versions[0].doc) : id, versions },
            ]);
      for (const other of [...others, ...(await everPeriodsOf(snapshot, eras.layouts, [...others]))])
        await visit(other, link.filter);
    }
  }
  await visit(id, filter);
  yield inRange(found, range);
}
