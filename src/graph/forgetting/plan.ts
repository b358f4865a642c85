import { badInput, MeanwhileError, type Problem, PROBLEMS_SHOWN, quote, refusal } from '../../errors.js';
import { subdocumentIds } from '../../model/document-json.js';
import { entityOf } from '../../model/periods.js';
import { valuesIn } from '../../model/types.js';
import type { Eras } from '../history/eras.js';
import { everLinking } from '../history/ever-linking.js';
import { everPeriodsOf } from '../read/periods.js';
import type { Snapshot } from '../read/snapshot.js';
import { isReadable, type Version, versionsOf } from '../read/versions.js';
import { type Ids, isRequired, linksAmong, without } from './links.js';

/** An erasure holds the versions that it reaches in memory. */
const MOST_VERSIONS = 100_000;
const LIVES_AT_ONCE = 1000;

/** All that is stored under an id, oldest first. */
export interface Life {
  readonly id: string;
  readonly versions: readonly Version[];
}

/** What an erasure reaches, by id. */
export interface Plan {
  readonly erased: ReadonlyMap<string, Life>;
  /** The documents that stay, and lose links. */
  readonly unlinked: ReadonlyMap<string, Life>;
  /** Both of those, and the documents that link to what is erased only in versions which cannot be read. */
  readonly known: ReadonlyMap<string, Life>;
}

/** The versions that a commit which can still be read has. Any others are waiting to be dropped. */
export const unpruned = ({ oldest }: Snapshot, { versions }: Life): Version[] =>
  versions.filter((version) => isReadable(version, oldest));

/** Follows subdocuments and links, through every version. It only reads. */
export async function planErasure(
  snapshot: Snapshot,
  eras: Eras,
  ids: readonly string[],
  cascade: boolean,
): Promise<Plan> {
  const [known, erased, unlinked] = [1, 2, 3].map(() => new Map<string, Life>());
  let versions = 0;

  async function livesOf(wanted: Iterable<string>): Promise<Life[]> {
    const fresh = [...new Set(wanted)].filter((id) => !erased.has(id));
    const unread = fresh.filter((id) => !known.has(id));
    for (let from = 0; from < unread.length; from += LIVES_AT_ONCE) {
      const some = unread.slice(from, from + LIVES_AT_ONCE);
      for (const [i, found] of (await versionsOf(snapshot, eras.layouts, some)).entries()) {
        known.set(some[i], { id: some[i], versions: found });
        if ((versions += found.length) > MOST_VERSIONS) throw tooLarge();
      }
    }
    return fresh.map((id) => known.get(id)!);
  }

  /** An entity is erased whole. Links hold its own id, which goes too. */
  async function wholeLivesOf(given: readonly string[]): Promise<Life[]> {
    const found = await everPeriodsOf(snapshot, eras.layouts, given.map(entityOf));
    // The id of a period that never existed names nothing.
    const stored = new Set(found);
    const entities = new Set(given.map((id) => (stored.has(id) ? entityOf(id) : id)));
    const periods = found.filter((id) => entities.has(entityOf(id)));
    return livesOf([...given, ...periods, ...periods.map(entityOf)]);
  }

  let wave = await wholeLivesOf(ids);
  wave.forEach(refuseSubdocument);
  while (wave.length > 0) {
    for (const life of wave) erased.set(life.id, life);
    const next = wave.flatMap((life) => life.versions.flatMap(({ doc }) => subdocumentIds(doc)));
    for (const life of await livesOf(await everLinking(snapshot, eras, wave))) {
      const linking = unpruned(snapshot, life).filter(({ doc }) => linksAmong(doc, erased).length > 0);
      if (linking.length > 0) unlinked.set(life.id, life);
      if (cascade && linking.some((version) => requires(eras, version, erased))) next.push(life.id);
    }
    wave = await wholeLivesOf(next);
  }
  for (const id of erased.keys()) unlinked.delete(id);
  if (!cascade && unlinked.size > 0) throw refusal(stillLinked(snapshot, [...unlinked.values()], erased));
  return { erased, unlinked, known };
}

/** Under any of the schemas that the version lived under. */
function requires(eras: Eras, { doc, removed }: Version, ids: Ids): boolean {
  const layouts = eras.catalogs(doc.commit, removed).flatMap((each) => each.withCode(doc.layout.code) ?? []);
  return linksAmong(doc, ids).some((property) => {
    const left = without(property, doc.values[property.slot], ids);
    const { place } = doc.layout.attributes[property.slot];
    return layouts.some(({ type, attributes }) =>
      [...type.properties.values()].some(
        ({ name, slot }) => attributes[slot].place === place && isRequired(type, name, left),
      ),
    );
  });
}

function refuseSubdocument({ id, versions }: Life): void {
  if (versions.length > 0 && versions.every(({ doc }) => doc.type.subdocument))
    throw badInput(`${quote(id)} is a subdocument. Erase its owner.`);
}

function stillLinked(snapshot: Snapshot, lives: readonly Life[], ids: Ids): Problem[] {
  return lives.slice(0, PROBLEMS_SHOWN + 1).map((life) => {
    const { doc, removed } = unpruned(snapshot, life).findLast(({ doc }) => linksAmong(doc, ids).length > 0)!;
    const [{ name, slot }] = linksAmong(doc, ids);
    const id = String(valuesIn(doc.values[slot]).find((each) => ids.has(String(each))));
    const fact = `It ${removed === Infinity ? 'is' : `was, until commit ${removed},`} the ${name} of ${life.id}.`;
    const remedy =
      'With "cascade", optional links are cleared and documents that require one are erased too.';
    return { code: 'STILL_LINKED', id, value: id, message: `${fact} ${remedy}` };
  });
}

function tooLarge(): MeanwhileError {
  const message =
    `One erasure reaches ${MOST_VERSIONS.toLocaleString('en')} versions of documents at most. ` +
    'Erase fewer at once, beginning with those that link to the others, or prune the history first.';
  return new MeanwhileError('LIMIT_EXCEEDED', message);
}
