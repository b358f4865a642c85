/** Recognises a table that keeps its history: each row is one period of an entity, as in a slowly changing dimension. */
import { looseName } from '../names.js';
import type { ClassProfile, FieldProfile } from '../profile/profile.js';
import { isNamedForValidity } from '../time-words.js';
import type { FileOptions } from '../types.js';
import { givenFields, idField, isPlain } from './keys.js';
import type { Place } from './time/time-sources.js';

/**
 * The fields that name the entity, if a new class is a history table. Columns such as `valid_from` show this even in
 * a file in which no id has repeated yet. Under other names, the class's own id must repeat.
 */
export function entityKey(
  profile: ClassProfile,
  { start, end }: Place,
  key: FileOptions['key'],
): readonly FieldProfile[] | undefined {
  if (!start || profile.ids.total > 0 || profile.isCalendar) return undefined;
  const isValidity = isNamedForValidity(start.label);
  const times = [start, end].flatMap((time) => (time ? [time.label, ...(time.recipe?.from ?? [])] : []));
  const fits = (field: FieldProfile): boolean => isPlain(profile, field) && !times.includes(field.name);

  // A given key that tells the rows apart says that each row is a thing of its own.
  const given = givenFields(profile, key);
  if (given) return isValidity && given.every((each) => each.repeated && fits(each)) ? given : undefined;

  const fields = [...profile.fields.values()];
  const own = idField(profile);
  const startField = profile.fields.get(start.label);
  if (!isValidity)
    return end && own?.repeated && fits(own) && startField && isPlain(profile, startField)
      ? [own]
      : undefined;
  // Beside `customer_id`, an `id` that never repeats only numbers the rows.
  const named = fields.find(({ name }) => looseName(name) === looseName(`${profile.name}Id`));
  const [only, other] = fields.filter((field) => field.named.code);
  const id = (own?.repeated ? own : named) ?? own ?? (other ? undefined : only);
  return id && fits(id) ? [id] : undefined;
}
