/**
 * A delete that takes along the documents which require the deleted ones, and clears the other links to them.
 *
 * It follows only the links and the documents that the caller can read. A hidden document is left as it is, so its link
 * refuses the commit with STILL_LINKED, as it would with no cascade.
 */
import { pointingTo } from '../../engine/documents/links.js';
import type { View } from '../../engine/view.js';
import { forbidden, quote } from '../../errors.js';
import { isRequired, without } from '../../graph/forgetting/links.js';
import type { Doc, Ref } from '../../graph/format/document.js';
import { periodsOf } from '../../graph/read/periods.js';
import type { Snapshot } from '../../graph/read/snapshot.js';
import { collect } from '../../graph/read/streams.js';
import { documentJson } from '../../model/document-json.js';
import { ownerOf } from '../../model/ids.js';
import { parseDocument } from '../../model/parse-document.js';
import { linkedIdOf } from '../../model/periods.js';
import type { BackLink } from '../../model/schema.js';
import type { ClassType, DocumentRecord } from '../../model/types.js';
import { WriteRule } from '../access/write-rule.js';
import type { Context } from '../execution/context.js';
import type { Types } from '../schema/types.js';
import { MOST_WRITTEN, tooMany } from './most-written.js';

export const CASCADE_ARGUMENT =
  'Also delete the documents that require a link to what is deleted, and clear the other links to it.';

/** A document or a subdocument that stays, and the properties in which it loses links. */
interface Unlinked {
  readonly doc: Doc;
  readonly properties: Set<string>;
}

/** What a cascade reaches, by id. Subdocuments are included. */
interface Plan {
  readonly deleted: ReadonlyMap<string, Ref>;
  readonly unlinked: ReadonlyMap<string, Unlinked>;
  /** The ids that no link may hold afterwards. An entity is among them only if all its periods are deleted. */
  readonly gone: ReadonlySet<string>;
}

/** `refs` are documents that the caller may delete. Every other document is held to the rule of its own class. */
export async function deleteCascading(types: Types, refs: readonly Ref[], context: Context): Promise<void> {
  const transaction = context.transaction!;
  const snapshot = await transaction.read();
  const plan = await planCascade(types, snapshot, context.scope.view.on(snapshot), refs);
  const deleted = [...plan.deleted.values()].filter(({ type }) => !type.subdocument);
  const unlinked = await ownersOf(
    snapshot,
    [...plan.unlinked.values()].map(({ doc }) => doc),
  );
  const kept = unlinked.filter(({ id }) => !plan.deleted.has(id));

  const allowed = async (
    verb: 'update' | 'delete',
    type: ClassType,
    docs: readonly Ref[],
  ): Promise<WriteRule> => {
    const own = types.schema.classes.get(type.name) ?? type;
    if (!types.mayWrite(own, verb))
      throw forbidden(
        `"cascade" would ${verb} ${quote(docs[0].id)}, which the role "${types.role!.name}" may not do.`,
      );
    const rule = await WriteRule.of(types, own, context);
    await rule.checkBefore(docs);
    return rule;
  };
  for (const [type, docs] of byClass(deleted)) await allowed('delete', type, docs);
  const updates = [];
  for (const [type, docs] of byClass(kept)) {
    const rule = await allowed('update', type, docs);
    const presets = rule.complete({ '@type': type.name });
    const owned = new Map(
      [...(await snapshot.subdocuments(docs))].map(([id, doc]) => [id, withoutLinks(doc, plan)]),
    );
    const drafts = docs.map((doc) =>
      parseDocument(transaction.schema, { ...documentJson(withoutLinks(doc, plan), owned), ...presets }),
    );
    updates.push({ rule, drafts, ids: docs.map(({ id }) => id) });
  }

  for (const { drafts } of updates) await transaction.put(drafts, 'replace');
  await transaction.delete(deleted.map(({ id }) => id));
  for (const { rule, ids } of updates) await rule.checkAfter(ids);
}

/** Follows links backwards, a wave at a time. A subdocument's owner counts as linking to it. */
async function planCascade(
  types: Types,
  snapshot: Snapshot,
  view: View,
  refs: readonly Ref[],
): Promise<Plan> {
  const deleted = new Map<string, Ref>(refs.map((ref) => [ref.id, ref]));
  const unlinked = new Map<string, Unlinked>();
  const gone = new Set<string>();
  for (let wave = refs; wave.length > 0;) {
    const next: Ref[] = [];
    for (const [type, targets] of byClass(wave)) {
      let ids = [...new Set(targets.map(linkedIdOf))];
      if (type.placement?.periods) {
        const periods = await periodsOf(snapshot, ids);
        ids = ids.filter((_, i) => periods[i].every(({ id }) => deleted.has(id)));
      }
      for (const id of ids) gone.add(id);
      for (const {
        source,
        property: { name },
      } of linksTo(types, type)) {
        const linking = await collect(view.select(source, pointingTo(name, ids)).scan(), MOST_WRITTEN + 1);
        for (const doc of await view.load(linking.filter(({ id }) => !deleted.has(id)))) {
          const left = without(doc.type.properties.get(name)!, doc.get(name), gone);
          if (isRequired(doc.type, name, left)) {
            deleted.set(doc.id, doc);
            unlinked.delete(doc.id);
            next.push(doc);
          } else {
            const properties = unlinked.get(doc.id)?.properties ?? new Set<string>();
            unlinked.set(doc.id, { doc, properties: properties.add(name) });
          }
        }
        if (Math.max(linking.length, deleted.size + unlinked.size) > MOST_WRITTEN)
          throw tooMany(
            '"cascade" reaches too many documents',
            'Delete some of those that link to it first.',
          );
      }
    }
    wave = next;
  }
  return { deleted, unlinked, gone };
}

/** The properties that the caller can see and that may lead to a document or a subdocument of a class. */
function linksTo({ schema }: Types, type: ClassType): BackLink[] {
  const own = schema.classes.get(type.name);
  return (own ? [own, ...own.ancestors] : []).flatMap((each) => schema.backLinks(each));
}

/** The documents, with each subdocument replaced by the document that holds it. */
async function ownersOf(snapshot: Snapshot, docs: readonly Doc[]): Promise<Doc[]> {
  const owners = new Map<string, Doc>();
  for (let level = docs; level.length > 0;) {
    for (const doc of level) if (!doc.type.subdocument) owners.set(doc.id, doc);
    const ids = level.filter(({ type }) => type.subdocument).map(({ id }) => ownerOf(id));
    level = (await snapshot.documents(ids)).filter((doc) => doc !== undefined);
  }
  return [...owners.values()];
}

function withoutLinks(doc: Doc, { gone, unlinked }: Plan): DocumentRecord {
  const values = [...doc.values];
  for (const name of unlinked.get(doc.id)?.properties ?? []) {
    const property = doc.type.properties.get(name)!;
    values[property.slot] = without(property, values[property.slot], gone);
  }
  return { id: doc.id, type: doc.type, values };
}

function byClass<Each extends Ref>(refs: readonly Each[]): Map<ClassType, Each[]> {
  const groups = new Map<ClassType, Each[]>();
  for (const ref of refs) if (!groups.get(ref.type)?.push(ref)) groups.set(ref.type, [ref]);
  return groups;
}
