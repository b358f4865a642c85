import { quote } from '../../errors.js';
import { Zone } from '../../time/zone.js';
import { findDate, lacksOffset } from '../../values/written/dates.js';
import { spellUnit } from '../../values/written/units.js';
import { isNamedForDate } from '../time-words.js';
import { NUMBER_KINDS } from '../profile/kinds.js';
import type { FieldProfile } from '../profile/profile.js';
import type { ClassDraft } from './class-draft.js';
import type { Place } from './time/time-sources.js';

/**
 * Spreadsheets count days from 1900, which cannot be told from a quantity. Nor can a count since 1970 among other
 * numbers.
 */
const COUNTED_TIME = /^(?:[2-5]\d{4}|1\d{9}|1\d{12})(?:[.,]\d+)?$/;
const NUMBER_WITH_UNIT = /^(?:[$€£¥] ?-?[\d.,]+|-?[\d.,]+(?: ?[%$€£¥]| \S{1,4}))$/;

/** Notes on a type that may not be the one that the user expects. */
export function explainType(className: string, field: FieldProfile, range: string): string[] {
  const label = `${className}.${field.name}`;
  return [
    range === 'xsd:string' ? whyText(label, field) : undefined,
    field.named.time ? whyNumber(label, field) : undefined,
    range.startsWith('xsd:date') ? howRead(label, field) : undefined,
    field.isRepeatedColumn ? `${label} is a list, since several columns have its heading.` : undefined,
    field.isEmpty && field.count('word') > 0 && field.words.size > 0 && !field.words.has('')
      ? `${label} has only the likes of ${quote([...field.words][0])}, which was read as no value.`
      : undefined,
  ].filter((note) => note !== undefined);
}

/** Notes on how a class's times were read. `fields` are those whose types are new. */
export function explainTimes(
  draft: ClassDraft,
  place: Place | undefined,
  fields: readonly FieldProfile[],
  zone: Zone,
): string[] {
  const { name, temporal, recipes, zones, properties } = draft;
  const notes = place
    ? [...zones].map(([time, column]) => `${name}.${time} is read in the zone that ${column} names.`)
    : [];
  const hasZone = (time: string): boolean =>
    zones.has(time) || (time === 'dateTime' && properties.has('timeZone'));
  const isLocal = (field: FieldProfile): boolean =>
    lacksOffset(field.firstTime ?? '') && !hasZone(field.name);
  const isJoined = (time: string): boolean =>
    (recipes.get(time)?.from.length ?? 0) > 1 &&
    properties.get(time)!.range === 'xsd:dateTime' &&
    !zones.has(time);
  if (zone === Zone.UTC && (fields.some(isLocal) || (place && draft.times.some(isJoined))))
    notes.push('Times with no offset were read as UTC. For a new store, --time-zone sets another zone.');
  // A check-out date is not part of a stay, and a last day of leave is. Often nothing in a file says which it has.
  const end = place?.end;
  if (end && end.grain !== 'period' && properties.get(temporal!.end!)!.range === 'xsd:date')
    notes.push(
      temporal!.endInclusive
        ? `Each ${name} includes the day in ${end.label}.`
        : `Each ${name} ends as the day in ${end.label} begins. To include that day, pass --end-inclusive.`,
    );
  return notes;
}

/** An export does not say what its types were, so the inferred ones may differ from them. */
export function explainExport({ name, properties }: ClassDraft): string {
  const typed = [...properties]
    .filter(([, { range }]) => /^(?:xsd:(?!string)|sys:)/.test(range))
    .map(([each]) => each);
  const retyped =
    typed.length > 0 ? ` Any text in ${typed.slice(0, 20).join(', ')} now has the type shown above.` : '';
  return (
    `${name} has ids, as an export does, but an export holds no schema. Keys, enums and rules are not restored, and ` +
    `exact numbers, times of day and links may differ in type.${retyped} To keep them all, import with the schema ` +
    'that `meanwhile export --format schema` prints.'
  );
}

/** A few stray cells in a column of numbers are more likely mistakes than text. */
function whyText(label: string, field: FieldProfile): string | undefined {
  const stray = field.kinds.get('text')?.first;
  if (!stray || field.holdsPeriods || /^\+?\d+$/.test(stray.value)) return undefined;
  const isMostlyTyped = field.count(...NUMBER_KINDS, 'date', 'dateTime', 'boolean') >= field.total / 2;
  if (!isMostlyTyped && !NUMBER_WITH_UNIT.test(stray.value)) return undefined;
  return `${label} is text, because ${stray.file}:${stray.line} has ${quote(stray.value)}.`;
}

function howRead(label: string, { forms, isCounted, kinds }: FieldProfile): string | undefined {
  if (isCounted && forms.has('epoch'))
    return `${label} was read as ${spellUnit(forms.unit!)} since 1970${forms.hasBlanks ? ', and 0 as no time' : ''}.`;
  const { value = '' } = (kinds.get('dateTime') ?? kinds.get('date'))?.first ?? {};
  return findDate(value)?.shortYear ? 'Years of two digits were read as 1969 to 2068.' : undefined;
}

function whyNumber(label: string, field: FieldProfile): string | undefined {
  const { file, line, value = '' } = field.kinds.get(field.kind)?.first ?? {};
  if (field.kind === 'text' || !COUNTED_TIME.test(value)) return undefined;
  if (field.forms.has('serial') && isNamedForDate(field.name))
    return `${label} was read as a spreadsheet's day numbers.`;
  const remedy = `If it is a time, give its unit, as in --start ${field.name}:${value.length < 10 ? 'serial' : 's'}.`;
  return `${label} is a number, as ${file}:${line} has ${value}. ${remedy}`;
}
