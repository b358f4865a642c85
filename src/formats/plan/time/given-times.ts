import { badInput, quote } from '../../../errors.js';
import { nameFinder } from '../../names.js';
import { explainNearDate } from '../../../values/written/near-dates.js';
import { type Unit, unitCalled } from '../../../values/written/units.js';
import { unitIn } from '../../time-words.js';
import { hourAmong } from './date-parts.js';
import { isDate, type Leaf } from './leaves.js';
import { atHour, isClock, serialSource, sourceOf, type TimeSource } from './time-sources.js';

/** What an option such as `--start` names: fields joined by `+`, and perhaps a unit after a colon. */
export interface NamedFields {
  readonly leaves: readonly Leaf[];
  readonly unit?: Unit | 'serial';
}

/** Undefined unless the class has all of the fields. */
export function findNamed(text: string, leaves: readonly Leaf[]): NamedFields | undefined {
  const find = nameFinder(leaves.map((leaf) => [leaf.path, leaf]));
  const [, name = text, word = ''] = /^(.*):(\w+)$/.exec(text) ?? [];
  const isHeading = leaves.some(({ path }) => path === text);
  const unit = isHeading ? undefined : word === 'serial' ? word : unitCalled(word);
  const whole = unit ? name : text;
  const parts = whole.split('+').map((part) => find(part.trim()));
  if (parts.every((part) => part !== undefined)) return { leaves: parts, unit };
  const one = find(whole);
  return one && { leaves: [one], unit };
}

/**
 * The time in some fields. `found` are the times that were found unasked, and `dayOfStart` is for an end with no date.
 */
export function givenSource(
  flag: string,
  { leaves, unit: given }: NamedFields,
  found: readonly TimeSource[],
  dayOfStart?: Leaf,
): TimeSource {
  const [first] = leaves;
  const { field, path } = first;
  if (given === 'serial') return serialSource(first);
  if (leaves.length === 2 && isDate(first) && (given === 'h' || hourAmong(leaves)))
    return atHour(first, leaves[1]);
  const isCount = !isDate(first) && field.forms.has('epoch') && !field.forms.has('compactHour');
  const unit = given ?? (isCount ? field.forms.unit : undefined);
  if (unit) return { ...sourceOf([first], 'time'), unit, recipe: { from: [path], unit } };
  if (leaves.length > 1 && (isDate(first) || field.forms.has('period') || field.total === 0))
    return sourceOf(leaves, 'time');
  const label = leaves.map((leaf) => leaf.path).join('+');
  const known = found.find((source) => source.label === label);
  if (known) return known;
  if (field.forms.has('compactHour'))
    return { ...sourceOf(leaves, 'time'), unit: undefined, recipe: { from: [path] } };
  if (field.forms.hasMostly('period') || field.forms.has('compactDate') || field.forms.has('compactMonth'))
    return sourceOf(leaves, 'period');
  if (isClock(first)) {
    const joined =
      found.find(({ recipe }) => recipe?.from[1] === path) ??
      (dayOfStart && sourceOf([dayOfStart, first], 'time'));
    if (joined) return joined;
    throw badInput(`${flag}: ${path} is a time of day. Join it to a date, as in ${flag} "date+${path}".`);
  }
  const { file, line, value } = field.example ?? {};
  const fault = explainNearDate(value ?? '');
  const hint = Number.isFinite(Number(value))
    ? ` If it counts from 1970, give its unit, as in ${flag} ${path}:ms. For a spreadsheet's day numbers, pass ${flag} ${path}:serial.`
    : fault
      ? ` It ${fault}`
      : '';
  throw badInput(`${flag}: ${path} does not hold times: ${file}:${line} has ${quote(value)}.${hint}`);
}

/** The unit of a length of time. With none of its own, it has that of its start, where that is a count. */
export function unitOfLength(
  { leaves: [{ field }], unit }: NamedFields,
  start: TimeSource,
): Unit | undefined {
  if (unit === 'serial')
    throw badInput(`--duration cannot have the unit "serial". For days, give ${field.name}:d.`);
  return field.forms.has('length') ? undefined : (unit ?? unitIn(field.name) ?? start.unit);
}
