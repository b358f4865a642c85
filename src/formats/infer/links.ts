import { quote } from '../../errors.js';
import type { Note } from '../input/note.js';
import { classNameFor, looseName, wordsOf } from '../names.js';
import type { ClassProfile, FieldProfile } from './profile.js';

export interface Links {
  readonly keys: ReadonlyMap<ClassProfile, FieldProfile>;
  readonly targets: ReadonlyMap<FieldProfile, ClassProfile>;
}

/** What a link to another record of the same class is called. */
const SELF = /^(?:parent|manager|previous|prev|next|reports?to|replyto)(?:id)?$/;

/**
 * Finds the key of each class, and the fields whose every value is another class's key. `id` is always the key
 * if it can be. Any other field that tells records apart is the key only if something links to it, since a
 * wrong key makes a later import replace what it should add.
 */
export function findLinks(
  classes: readonly ClassProfile[],
  owners: Iterable<ClassProfile>,
  note: Note,
): Links {
  const keys = new Map<ClassProfile, FieldProfile>();
  const targets = new Map<FieldProfile, ClassProfile>();
  for (const profile of classes) {
    const id = idField(profile, note);
    if (id) keys.set(profile, id);
  }
  const candidates = (profile: ClassProfile): FieldProfile[] => {
    if (profile.ids.total > 0) return [profile.ids];
    return keys.has(profile)
      ? [keys.get(profile)!]
      : [...profile.fields.values()].filter((field) => isUnique(profile, field) && !targets.has(field));
  };

  for (const owner of owners) {
    for (const field of owner.fields.values()) {
      if (!field.values?.size || field.objects.size > 0 || keys.get(owner) === field) continue;
      const found = classes.flatMap((target) =>
        candidates(target)
          .filter((key) => key !== field && canHold(field, target, key))
          .map((key) => ({ target, key, named: isNamedAfter(owner, field, target, key) }))
          // Small whole numbers fall among any keys by chance, so those must be named for their target.
          .filter(
            ({ key, named }) =>
              named || (field.kind === 'text' && (key === keys.get(target) || field.prefix)),
          )
          .map((each) => ({
            ...each,
            missing: field.values!.size - field.values!.sharedWith(each.key.values!),
          })),
      );
      const whole = found.filter(({ missing }) => missing === 0);
      const link = whole.find(({ named }) => named) ?? (whole.length === 1 ? whole[0] : undefined);
      const near = found.find(({ named, missing }) => named && missing < field.values!.size);
      if (link) {
        targets.set(field, link.target);
        if (link.key !== link.target.ids) keys.set(link.target, link.key);
      } else if (near) {
        note(
          `${owner.name}.${field.name} is not a link: ${near.missing} of its values name no ${near.target.name}.`,
        );
      }
    }
  }
  return { keys, targets };
}

function idField(profile: ClassProfile, note: Note): FieldProfile | undefined {
  if (profile.ids.total > 0) return undefined;
  const fields = [...profile.fields.values()];
  const id = ['id', looseName(`${profile.name}Id`), 'uuid']
    .map((wanted) => fields.find(({ name }) => looseName(name) === wanted))
    .find(Boolean);
  if (!id || isUnique(profile, id)) return id;
  const { file, line, value } = id.repeated ?? {};
  const reason = id.repeated
    ? `${quote(value)} comes again at ${file}:${line}`
    : 'not every record has one plain value';
  note(`${profile.name}.${id.name} is not the key: ${reason}.`);
  return undefined;
}

function isUnique(profile: ClassProfile, field: FieldProfile): boolean {
  const { values, repeated, present, arrayDepth, objects, words, kind } = field;
  if (!values || repeated || present < profile.count || arrayDepth > 0 || objects.size > 0) return false;
  return kind === 'text'
    ? !field.notText && !words.has('')
    : kind !== 'json' && kind !== 'langString' && words.size === 0;
}

/** Whether the field's values are written as the target's ids or keys would be. */
function canHold({ prefix, kind, notText }: FieldProfile, target: ClassProfile, key: FieldProfile): boolean {
  if (kind === 'json' || (notText && kind !== 'text' && key.kind === 'text')) return false;
  if (key === target.ids) return prefix === key.prefix;
  return prefix === key.prefix || (key.prefix === '' && prefix === `${target.name}/`);
}

/** As `room`, `room_id`, `rooms` and `first_room` are after `Room`. */
function isNamedAfter(
  owner: ClassProfile,
  field: FieldProfile,
  target: ClassProfile,
  key: FieldProfile,
): boolean {
  const [name, keyName] = [looseName(field.name), looseName(key.name)];
  const isKeyLike = /(?:id|code|key)$/.test(keyName);
  if (field.prefix === `${target.name}/`) return true;
  if (owner === target) return isKeyLike && SELF.test(name);
  const words = wordsOf(field.name);
  const last = words.at(-1) ?? '';
  const stem = words.length > 1 && [keyName, 'id', 'ids'].includes(last) ? words.slice(0, -1) : words;
  const endings = stem.map((_, i) => looseName(classNameFor(stem.slice(i).join(' '))));
  // Two tables that share a column are linked by it only if it repeats in one of them.
  const isShared =
    name === keyName && field.repeated !== undefined && (field.kind === 'text' || isKeyLike) && name !== 'id';
  if (endings.includes(looseName(target.name)))
    return isKeyLike || field.kind === 'text' || name.endsWith(keyName);
  return isShared;
}
