/** Finds the fields whose every value is the key of a class, in the files or in the store. */
import type { Snapshot } from '../../graph/read/snapshot.js';
import type { ClassType, Property } from '../../model/types.js';
import { documentClasses } from '../find-class.js';
import { classNameFor, looseName, wordsOf } from '../names.js';
import { documentsOf } from '../output/documents.js';
import { Fingerprints } from '../profile/fingerprints.js';
import type { ClassProfile, FieldProfile } from '../profile/profile.js';
import type { Profiler } from '../profile/profiler.js';
import type { Reading } from '../reading.js';
import type { Findings } from './plan.js';
import { givenFields, idField, isUnique } from './keys.js';

/** What a link to another record of the same class is called. */
const SELF = /^(?:parent|manager|previous|prev|next|reports?to|replyto)(?:id)?$/;

export class Links {
  /** The name of the class that each field links to. */
  readonly targets = new Map<FieldProfile, string>();
  /** For each new class that is linked to, the field that the links need as its key. */
  readonly keys = new Map<ClassProfile, FieldProfile>();
  /** Stored links that are to be plain values again. */
  readonly undone = new Set<FieldProfile>();
  private readonly storedKeys = new Map<ClassType, Fingerprints>();

  constructor(
    private readonly profiler: Profiler,
    private readonly store: Snapshot | undefined,
    private readonly reading: Reading,
    private readonly findings: Findings,
  ) {}

  async find(owner: ClassProfile): Promise<void> {
    for (const field of owner.fields.values()) {
      if (!field.values?.size || field.objects.size > 0 || field.kind === 'json') continue;
      if (await this.mustUndo(owner, field)) this.undone.add(field);
      if (field.isTyped || (!owner.stored && this.keyOf(owner) === field)) continue;
      const target = this.amongNew(owner, field) ?? (await this.amongStored(owner, field));
      if (target) this.targets.set(field, target);
    }
  }

  /** The one field that is sure to be a new class's key, if it is to have a key of one field. */
  private keyOf(profile: ClassProfile): FieldProfile | undefined {
    const given = givenFields(profile, this.reading.options.key);
    if (given) return given.length === 1 ? given[0] : undefined;
    const id = idField(profile);
    return this.keys.get(profile) ?? (id && isUnique(profile, id) ? id : undefined);
  }

  /** Any field that tells records apart becomes the key if something links to it, unless the class has a better one. */
  private possibleKeys(profile: ClassProfile): FieldProfile[] {
    const key = profile.ids.total > 0 ? profile.ids : this.keyOf(profile);
    if (key || givenFields(profile, this.reading.options.key)) return key ? [key] : [];
    return [...profile.fields.values()].filter(
      (field) => isUnique(profile, field) && !this.targets.has(field),
    );
  }

  private amongNew(owner: ClassProfile, field: FieldProfile): string | undefined {
    const found = [...this.profiler.classes.values()]
      .filter(({ stored }) => !stored)
      .flatMap((target) => this.possibleKeys(target).map((key) => ({ target, key })))
      .filter(({ target, key }) => key !== field && key.values && canHold(field, target, key))
      .map((each) => ({ ...each, isNamed: isNamedAfter(owner.name, field, each.target.name, each.key.name) }))
      // Small whole numbers fall among any keys by chance, so those must be named for their target.
      .filter(
        ({ target, key, isNamed }) =>
          isNamed || (field.kind === 'text' && (key === this.keyOf(target) || field.prefix)),
      )
      .map((each) => ({ ...each, missing: field.values!.countOutside(each.key.values) }));
    // The keys that seem to be missing may be among the records that were not read.
    if (found.some(({ target, missing }) => target.isSampled && missing > 0))
      this.findings.needsAllRecords = true;
    const whole = found.filter(({ missing }) => missing === 0);
    const link = whole.find(({ isNamed }) => isNamed) ?? (whole.length === 1 ? whole[0] : undefined);
    const near = found.find(({ isNamed, missing }) => isNamed && missing < field.values!.size);
    if (link && link.key !== link.target.ids) this.keys.set(link.target, link.key);
    if (!link && near) this.noteNearLink(owner, field, near.missing, near.target.name);
    return link?.target.name;
  }

  /** A field links to a stored class only if it is named for that class or for its key. */
  private async amongStored(owner: ClassProfile, field: FieldProfile): Promise<string | undefined> {
    for (const type of this.store ? documentClasses(this.store.schema) : []) {
      const [key, other] = 'fields' in type.key ? type.key.fields : [];
      if (!key || other || type.concrete.length > 1 || (field.notText && key.datatype.family === 'string'))
        continue;
      if (
        (field.prefix && field.prefix !== type.base) ||
        !isNamedAfter(owner.name, field, type.name, key.name)
      )
        continue;
      const missing = await this.countMissing(field, type, key);
      if (missing === 0) return type.name;
      if (missing < field.values!.size) this.noteNearLink(owner, field, missing, type.name);
    }
    return undefined;
  }

  /**
   * Whether a link among a class's own records, such as to a parent, now names some that no file has had. An export
   * of a month or of some traces is cut out of more, so that is no fault, and one import would have made no link.
   */
  private async mustUndo({ name, stored: ownType }: ClassProfile, field: FieldProfile): Promise<boolean> {
    const type = field.stored?.target;
    if (!type || type.key.kind !== 'Lexical' || field.prefix || this.reading.options.skipInvalid)
      return false;
    const isOwn = name === type.name || (ownType!.subdocument && name.startsWith(type.name));
    const isInKey = 'fields' in ownType!.key && ownType!.key.fields.includes(field.stored);
    if (!isOwn || isInKey || !this.profiler.classes.has(type.name)) return false;
    const missing = await this.countMissing(field, type, type.key.fields[0]);
    if (missing > 0) this.noteNearLink({ name }, field, missing, type.name);
    return missing > 0;
  }

  /** How many of a field's values are keys of a stored class neither in the store nor in this import. */
  private async countMissing(field: FieldProfile, type: ClassType, key: Property): Promise<number> {
    if (!this.storedKeys.has(type)) {
      const keys = new Fingerprints();
      for await (const docs of documentsOf(this.store!, [type]))
        for (const doc of docs) keys.add(String(doc.get(key.name)));
      this.storedKeys.set(type, keys);
    }
    const added = this.profiler.classes.get(type.name)?.fields.get(key.name)?.values;
    return field.values!.countOutside(this.storedKeys.get(type), added);
  }

  private noteNearLink(owner: { name: string }, field: FieldProfile, missing: number, target: string): void {
    this.reading.note(
      `${owner.name}.${field.name} is not a link: ${missing} of its values name no ${target}.`,
    );
  }
}

/** Whether the field's values are written as the target's ids or keys would be. */
function canHold({ prefix, kind, notText }: FieldProfile, target: ClassProfile, key: FieldProfile): boolean {
  if (notText && kind !== 'text' && key.kind === 'text') return false;
  return prefix === key.prefix || (key !== target.ids && key.prefix === '' && prefix === `${target.name}/`);
}

/** Whether a field is named for a class, as `room`, `room_id`, `rooms` and `first_room` are for `Room`. */
function isNamedAfter(owner: string, field: FieldProfile, target: string, key: string): boolean {
  const [name, keyName] = [looseName(field.name), looseName(key)];
  const isKeyLike = /(?:id|code|key)$/.test(keyName);
  if (field.prefix === `${target}/`) return true;
  if (owner === target) return isKeyLike && SELF.test(name);
  const words = wordsOf(field.name);
  const last = words.at(-1) ?? '';
  const stem = words.length > 1 && [keyName, 'id', 'ids'].includes(last) ? words.slice(0, -1) : words;
  const endings = stem.map((_, i) => looseName(classNameFor(stem.slice(i).join(' '))));
  // Two tables that share a column are linked by it only if it repeats in one of them.
  const isShared =
    name === keyName && field.repeated !== undefined && (field.kind === 'text' || isKeyLike) && name !== 'id';
  if (endings.includes(looseName(target)))
    return isKeyLike || field.kind === 'text' || name.endsWith(keyName);
  return isShared;
}
