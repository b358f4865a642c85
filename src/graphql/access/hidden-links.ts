/**
 * A caller reads a link to a hidden document as null, and does not find it in a list. When it writes back what it has
 * read, such links must not be lost.
 */
import type { Doc } from '../../graph/format/document.js';
import { documentJson } from '../../model/document-json.js';
import { type Draft, parseDocument } from '../../model/parse-document.js';
import { Revision, SetChange } from '../../model/patch.js';
import type { Schema } from '../../model/schema.js';
import { type ClassType, type Property, valuesIn } from '../../model/types.js';
import type { JsonObject } from '../../values/json.js';

/** Gives those of some ids whose documents exist, and are hidden from the caller. */
export type FindHidden = (ids: readonly string[]) => Promise<ReadonlySet<string>>;

/** The patch, changed so that each of the documents keeps its links to hidden ones. */
export async function patchKeepingHidden(
  type: ClassType,
  patch: JsonObject,
  docs: readonly Doc[],
  findHidden: FindHidden,
): Promise<JsonObject> {
  const links = linksOf(type).filter(
    ({ name }) => Object.hasOwn(patch, name) && !(patch[name] instanceof SetChange),
  );
  const hidden = await findHidden(targetsOf(docs, links));
  const revisions = links.map((link) => [
    link.name,
    new Revision((held) => merge(link, patch[link.name], held, hidden)),
  ]);
  return { ...patch, ...Object.fromEntries(revisions) };
}

/** Gives each draft the links to hidden documents that the document which it replaces has. */
export async function restoreHidden(
  schema: Schema,
  drafts: readonly Draft[],
  replaced: readonly Doc[],
  findHidden: FindHidden,
): Promise<void> {
  const byId = new Map(replaced.map((doc) => [doc.id, doc]));
  const links = replaced.length > 0 ? linksOf(replaced[0].type) : [];
  const hidden = await findHidden(targetsOf(replaced, links));
  for (const draft of hidden.size > 0 ? drafts : []) {
    const { records, origin } = draft;
    const old = byId.get(records[0].id);
    if (!old) continue;
    const json = documentJson(records[0], new Map(records.map((record) => [record.id, record])));
    for (const link of links)
      json[link.name] = merge(link, json[link.name] ?? null, old.get(link.name), hidden);
    draft.records = parseDocument(schema, json, undefined, origin).records;
  }
}

/** A class's links. One of a `@oneOf` is left out, since it must give way when another is chosen. */
function linksOf({ properties, oneOf }: ClassType): Property[] {
  return [...properties.values()].filter(
    ({ name, target }) => target && !target.subdocument && !oneOf.flat().includes(name),
  );
}

function targetsOf(docs: readonly Doc[], links: readonly Property[]): string[] {
  return docs.flatMap((doc) => links.flatMap(({ name }) => valuesIn(doc.get(name)).map(String)));
}

/** In a list, hidden links go back to their old places. In an array or a single link, they stay where null is given. */
function merge(
  { container }: Property,
  given: unknown,
  held: unknown,
  hidden: ReadonlySet<unknown>,
): unknown {
  if (container !== 'list' && container !== 'set') return fillHoles(given, held, hidden);
  const items = [given ?? []].flat().filter((item) => !hidden.has(item));
  const merged: unknown[] = [];
  let next = 0;
  for (const item of [held ?? []].flat()) {
    if (hidden.has(item)) merged.push(item);
    else if (next < items.length) merged.push(items[next++]);
  }
  return merged.concat(items.slice(next));
}

function fillHoles(given: unknown, held: unknown, hidden: ReadonlySet<unknown>): unknown {
  if (!Array.isArray(given)) return given ?? (hidden.has(held) ? held : null);
  return given.map((item, i) => fillHoles(item, Array.isArray(held) ? held[i] : null, hidden));
}
