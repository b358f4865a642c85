/** Recognises a table that keeps its history: each row is one period of an entity, as in a slowly changing dimension. */
import { type DateOrder, findDate, isoDate } from '../../values/written/dates.js';
import { looseName } from '../names.js';
import type { ClassProfile, FieldProfile } from '../profile/profile.js';
import { isNamedForValidity } from '../time-words.js';
import type { FileOptions } from '../types.js';
import { givenFields, idField, isPlain } from './key-fields.js';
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

/**
 * Whether a history table's ends are last days. They are if an entity's period ends on the day before its next one
 * starts, as 28 February and 1 March do, and none ends on the day that the next one starts.
 */
export function endsOnLastDays(
  profile: ClassProfile,
  key: readonly FieldProfile[],
  { start, end }: Place,
  givenOrder: DateOrder | undefined,
): boolean {
  const [from, to] = [start, end].map((time) => time && profile.fields.get(time.label));
  if (from?.kind !== 'date' || to?.kind !== 'date' || !isNamedForValidity(from.name)) return false;
  const dates = [...from.early.values(), ...to.early.values()].map(findDate);
  const shown = dates.find((date) => date?.order && date.order !== 'ymd')?.order;
  const order = givenOrder ?? shown ?? (dates[0]?.dotted ? 'dmy' : undefined);

  /** Each value of a field as its entity and its day, moved by some days. */
  const daysOf = ({ early }: FieldProfile, offset = 0): string[] =>
    [...early].flatMap(([record, text]) => {
      const day = dayIn(text, order);
      const entity = key.map((field) => field.early.get(record));
      return Number.isNaN(day) || entity.includes(undefined) ? [] : JSON.stringify([entity, day + offset]);
    });
  const starts = new Set(daysOf(from));
  const isStart = (day: string): boolean => starts.has(day);
  return daysOf(to, 1).some(isStart) && !daysOf(to).some(isStart);
}

/** The days from 1970 to a written date. It is NaN if the text is no date, or if its order is needed and not known. */
function dayIn(text: string, order: DateOrder | undefined): number {
  const date = findDate(text.trim());
  const known = date?.order ?? order;
  return date && known ? Date.parse(isoDate(date, known)) / 86_400_000 : NaN;
}
