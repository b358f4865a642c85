import { resolveId } from '../../model/ids.js';
import { type ClassType, isA } from '../../model/types.js';
import type { DocumentSource, Scope } from '../execution/scope.js';
import { fetchedAsVersions, readVersion, type Version } from '../ids/versioned-ids.js';
import { documentMeant } from './bare-keys.js';

/** The document that a client means by an id, or null. Calls that are made together are one batch. */
export async function findDocument(
  parent: Scope,
  id: string,
  type?: ClassType,
): Promise<DocumentSource | null> {
  const version = readVersion(id);
  const scope = version ? await scopeOf(version, parent) : parent;
  if (type) scope.view.check(type);
  const doc = await (version || !type
    ? scope.document(version?.id ?? resolveId(scope.view.schema, type, id))
    : documentMeant(scope, type, id));
  // A version may have been reached by a single link, which resolves whatever the valid time.
  if (!doc || !(version || scope.view.shows(doc)) || (type && !isA(doc.type, type))) return null;
  const source = scope.source(doc);
  if (version) fetchedAsVersions.add(source);
  return source;
}

async function scopeOf({ commit, valid, timeZone }: Version, parent: Scope): Promise<Scope> {
  const scope = await parent.inZone(timeZone).at(commit === undefined ? undefined : { commit });
  return scope.once(`version ${valid?.start} ${valid?.end}`, () => scope.within(scope.view.during(valid)));
}
