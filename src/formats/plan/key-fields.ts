/** The fields that could be a key: those that `--key` names, those named as an id, and those whose values allow it. */
import { looseName, nameFinder } from '../names.js';
import type { ClassProfile, FieldProfile } from '../profile/profile.js';
import type { FileOptions } from '../types.js';

/** The names that `--key` gives, as `find` knows them. Undefined unless it knows them all. */
export function givenKey<T>(
  key: FileOptions['key'] = [],
  find: (name: string) => T | undefined,
): T[] | undefined {
  const found = [key]
    .flat()
    .flatMap((name) => (/[+,]/.test(name) && !find(name) ? name.split(/[+,]/) : name))
    .map(find);
  return found.length > 0 && found.every((each) => each !== undefined) ? found : undefined;
}

export function givenFields(profile: ClassProfile, key: FileOptions['key']): FieldProfile[] | undefined {
  const find = nameFinder(profile.fields);
  return givenKey(key, (name) => {
    const field = find(profile.storedProperty(name)?.name ?? name);
    // Loosely, "a+b" is the same name as "ab".
    return /[+,]/.test(name) && field?.name !== name ? undefined : field;
  });
}

/** The column that is named as a record's own id, whether or not it can be the key. */
export function idField(profile: ClassProfile): FieldProfile | undefined {
  const named = (wanted: string): FieldProfile | undefined =>
    [...profile.fields.values()].find(({ name }) => looseName(name) === wanted);
  return profile.ids.total > 0
    ? undefined
    : (named('id') ?? named(looseName(`${profile.name}Id`)) ?? named('uuid'));
}

export const isUnique = (profile: ClassProfile, field: FieldProfile): boolean =>
  field.values !== undefined && !field.repeated && isPlain(profile, field);

/** Whether every record has one plain value. */
export function isPlain({ count }: ClassProfile, field: FieldProfile): boolean {
  const { present, arrayDepth, objects, words, kind } = field;
  if (present < count || arrayDepth > 0 || objects.size > 0 || field.isEmpty) return false;
  return kind === 'text'
    ? !field.notText && !field.hasNulls && !words.has('')
    : kind !== 'json' && kind !== 'langString' && !field.count('word');
}
