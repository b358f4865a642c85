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
import { givenFields, idField, isUnique } from './key-fields.js';

/** What a link to another record of the same class is called. */
const SELF = /^(?:parent|manager|previous|prev|next|reports?to|replyto)(?:id)?$/;
const KEY_LIKE = /(?:id|code|key)$/;

export class Links {
  /** The name of the class that each field links to. */
  readonly targets = new Map<FieldProfile, string>();
  /** For each new class that is linked to, the field that the links need as its key. */
  readonly keys = new Map<ClassProfile, FieldProfile>();
  /** Stored links that are to be plain values again. */
  readonly undone = new Set<FieldProfile>();
  private readonly possibleKeys = new Map<ClassProfile, { fields: FieldProfile[]; isSure: boolean }>();
  private readonly storedKeys = new Map<ClassType, Fingerprints>();

  constructor(
    private readonly profiler: Profiler,
    private readonly store: Snapshot | undefined,
    private readonly reading: Reading,
    private readonly findings: Findings,
    private readonly entityKeys: ReadonlyMap<ClassProfile, readonly FieldProfile[]>,
  ) {}

  /** The keys of history tables come first, because nothing may link to a table by a key that is itself a link. */
  async find(owners: readonly ClassProfile[]): Promise<void> {
    for (const areEntityKeys of [true, false])
      for (const owner of owners)
        for (const field of owner.fields.values())
          if (this.isEntityKey(owner, field) === areEntityKeys) await this.findFor(owner, field);
  }

  private async findFor(owner: ClassProfile, field: FieldProfile): Promise<void> {
    if (!field.values?.size || field.objects.size > 0 || field.kind === 'json') return;
    if (await this.mustUndo(owner, field)) this.undone.add(field);
    const own = owner.stored ? undefined : this.keysOf(owner);
    if (field.isTyped || (own?.isSure && own.fields[0] === field)) return;
    const target = this.amongNew(owner, field) ?? (await this.amongStored(owner, field));
    if (target) this.targets.set(field, target);
  }

  private isEntityKey(owner: ClassProfile, field: FieldProfile): boolean {
    return this.entityKeys.get(owner)?.includes(field) === true;
  }

  /**
   * The fields by which a new class can be linked to. `isSure` is false where it has no key yet, and then any field
   * that tells its records or its entities apart becomes the key if something links to it.
   */
  private keysOf(profile: ClassProfile): { fields: FieldProfile[]; isSure: boolean } {
    if (!this.possibleKeys.has(profile)) {
      const [given, id] = [givenFields(profile, this.reading.options.key), idField(profile)];
      const unique = [...profile.fields.values()].filter((field) => isUnique(profile, field));
      const entity = this.findings.overlaps.has(profile.name) ? undefined : this.entityKeys.get(profile);
      const isSurelyId = id && unique.includes(id) && (!entity || entity[0] === id);
      const sure = profile.ids.total > 0 ? [profile.ids] : (given ?? (isSurelyId ? [id] : undefined));
      this.possibleKeys.set(profile, {
        fields: sure && sure.length > 1 ? [] : (sure ?? [...new Set([...(entity ?? []), ...unique])]),
        isSure: sure !== undefined,
      });
    }
    const linkedTo = this.keys.get(profile);
    return linkedTo ? { fields: [linkedTo], isSure: true } : this.possibleKeys.get(profile)!;
  }

  private amongNew(owner: ClassProfile, field: FieldProfile): string | undefined {
    const found = [...this.profiler.classes.values()].flatMap((target) => {
      const { fields, isSure } = target.stored ? { fields: [], isSure: true } : this.keysOf(target);
      const isNamedAfter = namedAfter(owner.name, field, target.name);
      return fields.flatMap((key) => {
        if (
          key === field ||
          !key.values ||
          (!isSure && this.targets.has(key)) ||
          !canHold(field, target, key)
        )
          return [];
        const isNamed = isNamedAfter(key.name);
        // Small whole numbers fall among any keys by chance, so those must be named for their target.
        const mayLink =
          isNamed || (field.kind === 'text' && (field.prefix || (isSure && key !== target.ids)));
        // Histories of salaries and of titles may both have `employee_id`, and neither is the employee.
        const isLastResort = this.isEntityKey(target, key) && !isNamedAfter('id');
        if (!mayLink || (isLastResort && this.isEntityKey(owner, field))) return [];
        return { target, key, isNamed, isLastResort, missing: field.values!.countOutside(key.values) };
      });
    });
    // The keys that seem to be missing may be among the records that were not read.
    if (found.some(({ target, missing }) => target.isSampled && missing > 0))
      this.findings.needsAllRecords = true;
    const hasRivals = found.filter(({ isNamed }) => isNamed).length > 1;
    const whole = found.filter(({ missing, isLastResort }) => missing === 0 && !(isLastResort && hasRivals));
    const link = whole.find(({ isNamed }) => isNamed) ?? (whole.length === 1 ? whole[0] : undefined);
    const near = found.find(({ isNamed, missing }) => isNamed && missing > 0 && missing < field.values!.size);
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
      const isNamedAfter = namedAfter(owner.name, field, type.name);
      if ((field.prefix && field.prefix !== type.base) || !isNamedAfter(key.name)) continue;
      if (type.placement?.periods && !isNamedAfter('id') && this.isEntityKey(owner, field)) continue;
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
function canHold(field: FieldProfile, target: ClassProfile, key: FieldProfile): boolean {
  const { prefix, notText } = field;
  if (notText && field.kind !== 'text' && key.kind === 'text') return false;
  return prefix === key.prefix || (key !== target.ids && key.prefix === '' && prefix === `${target.name}/`);
}

/**
 * Whether a field is named for a class that has a certain key, as `room`, `room_id`, `rooms` and `first_room` are
 * for `Room`.
 */
function namedAfter(owner: string, field: FieldProfile, target: string): (key: string) => boolean {
  const [name, words] = [looseName(field.name), wordsOf(field.name)];
  if (field.prefix === `${target}/`) return () => true;
  if (owner === target) return (key) => SELF.test(name) && KEY_LIKE.test(looseName(key));
  const endsWithTarget = (stem: readonly string[]): boolean =>
    stem.some((_, i) => looseName(classNameFor(stem.slice(i).join(' '))) === looseName(target));
  const [whole, withoutLast] = [endsWithTarget(words), endsWithTarget(words.slice(0, -1))];
  return (key) => {
    const keyName = looseName(key);
    const mayBeKey = KEY_LIKE.test(keyName) || field.kind === 'text';
    const hasSuffix = words.length > 1 && [keyName, 'id', 'ids'].includes(words.at(-1)!);
    if (hasSuffix ? withoutLast : whole) return mayBeKey || name.endsWith(keyName);
    // Two tables that share a column are linked by it only if it repeats in one of them.
    return name === keyName && name !== 'id' && field.repeated !== undefined && mayBeKey;
  };
}
