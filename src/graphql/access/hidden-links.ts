/**
 * A caller reads a link to a hidden document as null, and does not find it in a list. When it writes back what it has
 * read, such links must not be lost, whether the document holds them itself or in its subdocuments.
 */
import type { Doc } from '../../graph/format/document.js';
import type { Snapshot } from '../../graph/read/snapshot.js';
import type { Role } from '../../model/access/role.js';
import { draftJson } from '../../model/document-json.js';
import { resolveLink } from '../../model/ids.js';
import { type Draft, parseDocument } from '../../model/parse-document.js';
import { Revision, SetChange } from '../../model/patch.js';
import { type ClassType, type Property, valuesIn } from '../../model/types.js';
import { isJsonObject, type JsonObject } from '../../values/json.js';
import type { Link } from './given-links.js';
import { isShown, pairSubdocuments, type Visibility } from './pair-subdocuments.js';

/** What it takes to tell which links of stored documents a caller cannot see. */
export interface Writer {
  readonly snapshot: Snapshot;
  readonly role: Role;
  /** Gives the ids that some links hold, of those that lead to documents which are hidden from the caller. */
  findHidden(links: readonly Link[]): Promise<ReadonlySet<string>>;
}

/** The patch, changed so that each of the documents keeps its links to hidden ones. */
export async function patchKeepingHidden(
  writer: Writer,
  { name }: ClassType,
  patch: JsonObject,
  docs: readonly Doc[],
): Promise<JsonObject> {
  const properties = holdersOfLinks(writer.snapshot.schema.classNamed(name)).filter(
    ({ name }) => Object.hasOwn(patch, name) && !onlyAdds(patch[name]),
  );
  if (properties.length === 0) return patch;
  const visibility = await visibilityOf(writer, docs, properties);
  const revisions = properties.map((property) => {
    const given = patch[property.name];
    if (!(given instanceof SetChange))
      return [property.name, new Revision((held) => merge(visibility, property, given, held))];
    // Removing a link to a hidden document would reveal the link.
    const isVisible = (id: unknown): boolean =>
      !visibility.hidden.has(resolveLink(visibility.schema, property.target, id));
    return [
      property.name,
      property.target!.subdocument ? given : new SetChange(given.added, given.removed.filter(isVisible)),
    ];
  });
  return { ...patch, ...Object.fromEntries(revisions) };
}

const onlyAdds = (given: unknown): boolean => given instanceof SetChange && given.removed.length === 0;

/** Gives each draft the links to hidden documents that the document which it replaces has. */
export async function restoreHidden(
  writer: Writer,
  drafts: readonly Draft[],
  replaced: readonly Doc[],
): Promise<void> {
  const { snapshot } = writer;
  const properties = replaced.length > 0 ? holdersOfLinks(replaced[0].type) : [];
  if (properties.length === 0) return;
  const visibility = await visibilityOf(writer, replaced, properties);
  const byId = new Map((await snapshot.json(replaced)).map((json) => [json['@id'], json]));
  for (const draft of drafts) {
    const held = byId.get(draft.formerId) ?? byId.get(draft.records[0].id);
    if (!held) continue;
    const json = draftJson(draft);
    for (const property of properties)
      json[property.name] = merge(visibility, property, own(json, property), own(held, property));
    draft.records = parseDocument(snapshot.schema, json, undefined, draft.origin).records;
  }
}

const own = (json: JsonObject, { name }: Property): unknown =>
  Object.hasOwn(json, name) ? json[name] : null;

/** A class's links and subdocuments. A link in a `@oneOf` is left out, since it must give way when another is chosen. */
function holdersOfLinks({ properties, oneOf }: ClassType): Property[] {
  return [...properties.values()].filter(
    ({ name, target }) => target && (target.subdocument || !oneOf.flat().includes(name)),
  );
}

async function visibilityOf(
  { snapshot, role, findHidden }: Writer,
  docs: readonly Doc[],
  properties: readonly Property[],
): Promise<Visibility> {
  const targetsOf = (doc: Doc, among: readonly Property[]): Link[] =>
    among.flatMap(({ name, target }) =>
      target!.subdocument ? [] : valuesIn(doc.get(name)).map((id) => ({ id: String(id), holder: doc })),
    );
  const hasSubdocuments = properties.some(({ target }) => target!.subdocument);
  const owned = hasSubdocuments ? [...(await snapshot.subdocuments(docs)).values()] : [];
  const shownIn = ({ type }: Doc): Property[] =>
    holdersOfLinks(type).filter((each) => isShown(role, type, each));
  const hidden = await findHidden([
    ...docs.flatMap((doc) => targetsOf(doc, properties)),
    ...owned.flatMap((doc) => targetsOf(doc, shownIn(doc))),
  ]);
  return { schema: snapshot.schema, role, hidden };
}

/** What a property is to hold, given what the caller wrote and what it holds now. */
function merge(visibility: Visibility, property: Property, given: unknown, held: unknown): unknown {
  const { container, target } = property;
  if (container !== 'list' && container !== 'set') return mergeByPlace(visibility, property, given, held);
  const [items, olds] = [[given ?? []].flat(), [held ?? []].flat()];
  if (!target!.subdocument) return mergeLinks(visibility, items, olds);
  if (given === null) return null;
  const pairs = pairSubdocuments(visibility, property, items as JsonObject[], olds as JsonObject[]);
  return items.map((item, i) => mergeSubdocument(visibility, item, pairs[i]));
}

/** In a list, hidden links go back to their old places. */
function mergeLinks({ hidden }: Visibility, given: readonly unknown[], held: readonly unknown[]): unknown[] {
  const items = given.filter((item) => !hidden.has(item));
  const merged: unknown[] = [];
  let next = 0;
  for (const item of held) {
    if (hidden.has(item)) merged.push(item);
    else if (next < items.length) merged.push(items[next++]);
  }
  return merged.concat(items.slice(next));
}

/** In an array or a single value, a hidden link stays where null is given. */
function mergeByPlace(visibility: Visibility, property: Property, given: unknown, held: unknown): unknown {
  if (Array.isArray(given))
    return given.map((item, i) =>
      mergeByPlace(visibility, property, item, Array.isArray(held) ? held[i] : null),
    );
  if (property.target!.subdocument) return mergeSubdocument(visibility, given, held);
  return given ?? (visibility.hidden.has(held) ? held : null);
}

/** A subdocument that takes the place of one of its class keeps whatever the caller could not see in that one. */
function mergeSubdocument(visibility: Visibility, given: unknown, held: unknown): unknown {
  if (!isJsonObject(given) || !isJsonObject(held) || given['@type'] !== held['@type']) return given;
  const type = visibility.schema.classNamed(String(held['@type']));
  const merged = { ...given };
  for (const property of holdersOfLinks(type)) {
    const [isGiven, old] = [Object.hasOwn(given, property.name), own(held, property)];
    const value = isShown(visibility.role, type, property)
      ? merge(visibility, property, own(given, property), old)
      : old;
    // A property that was left out may still take its default.
    if (isGiven || [value ?? []].flat().length > 0) merged[property.name] = value;
  }
  return merged;
}
