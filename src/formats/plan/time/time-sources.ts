import type { Recipe } from '../../../model/recipes.js';
import type { Unit } from '../../../values/written/units.js';
import {
  isBookkeeping,
  isNamedForClock,
  isNamedForDate,
  isNamedForInstant,
  isNamedForLength,
  isNamedForMonth,
  isNamedForYear,
  sideOf,
  subjectOf,
} from '../../time-words.js';
import { datesInParts, hourAmong } from './date-parts.js';
import { isDate, type Leaf } from './leaves.js';
import type { Candidate } from './placement.js';
import type { FieldProfile } from '../../profile/profile.js';

/** A field, or some fields together, from which a time can be had. */
export interface TimeSource extends Candidate {
  /** As an option would name it. */
  readonly label: string;
  /** Absent where the one field is a date already. */
  readonly recipe?: Recipe;
  /** The unit that it counts in from 1970, if it does. */
  readonly unit?: Unit;
  /** Whether some of its values may be only a year or a month. */
  readonly hasPeriods?: boolean;
  /** The field that names its zone. */
  readonly zone?: string;
}

/** Where a class's records are in time. */
export interface Place {
  readonly at?: TimeSource;
  readonly start?: TimeSource;
  readonly end?: TimeSource;
  /** Whether a date as the end is the last day, and not the day after it. */
  readonly endInclusive?: true;
}

export function isClock(leaf: Leaf): boolean {
  const { name, forms, hasCodes, kinds } = leaf.field;
  if (isNamedForLength(name)) return false;
  if (isDate(leaf)) return forms.has('datedClock') && !forms.has('wholeDay');
  if (forms.has('lateClock') && /^(?:arr|dep)/.test(subjectOf(name).at(-1) ?? '')) return true;
  if (forms.hasMostly('clock')) return true;
  if (forms.has('digitClock')) return /hhmm/i.test(name) || (hasCodes && isNamedForClock(name));
  // A timesheet's `Time` of `1h30` is a length, and `8.50` may be decimal hours anywhere.
  const isOneEnd = (sideOf(name, 'start') ?? sideOf(name, 'end'))?.tier === 0;
  return forms.has('roughClock') && kinds.has('text') && (isOneEnd || /^(?:heure|hora|uhrzeit)$/i.test(name));
}

export function sourceOf(
  leaves: readonly Leaf[],
  grain: Candidate['grain'],
  name = leaves[0].name,
): TimeSource {
  const [{ field, isNested, isForeign, share }] = leaves;
  const from = leaves.map(({ path }) => path);
  const isPlain = leaves.length === 1 && !isNested && grain !== 'period';
  const unit = field.forms.has('epoch') ? field.forms.unit : undefined;
  return {
    name,
    grain,
    isForeign,
    share,
    unit,
    hasPeriods: grain === 'period' || (leaves.length > 1 && !isDate(leaves[0])),
    label: from.join('+'),
    recipe: isPlain ? undefined : { from },
  };
}

/** Every time that could place the records of a class, in the order of their fields. */
export function timeSources(leaves: readonly Leaf[]): TimeSource[] {
  const days = leaves.filter(
    (leaf) =>
      isDate(leaf) &&
      (leaf.field.kind === 'date' ||
        leaf.field.forms.has('wholeDay') ||
        leaf.field.count('date') > leaf.field.total / 2),
  );
  const joins = leaves.filter(isClock).flatMap((clock) => {
    const day = dayFor(clock, days) ?? startFor(clock, leaves);
    const name = day && subjectOf(clock.name).length === 0 ? day.name : clock.name;
    return day ? [sourceOf([day, clock], 'time', name)] : [];
  });
  const singles = leaves.flatMap((leaf): TimeSource[] => {
    const { field, isNested } = leaf;
    if (field.total === 0) return isNested && leaf.isForeign ? [] : [sourceOf([leaf], 'none')];
    if (isDate(leaf)) return isClock(leaf) ? [] : [sourceOf([leaf], field.kind === 'date' ? 'day' : 'time')];
    const { unit, hasEarlyCounts } = field.forms;
    if (hasEarlyCounts && isNamedForInstant(leaf.name))
      return [{ ...sourceOf([leaf], 'time'), unit, recipe: { from: [leaf.path], unit } }];
    if (field.forms.has('compactHour') && isNamedForInstant(leaf.name))
      return [{ ...sourceOf([leaf], 'time'), unit: undefined, recipe: { from: [leaf.path] } }];
    if (field.forms.has('serial') && isNamedForDate(leaf.name)) return [serialSource(leaf)];
    const isPeriod = field.holdsPeriods
      ? isNamedForYear(leaf.name) ||
        isPlainlyPeriod(field) ||
        (isNamedForMonth(leaf.name) && field.kind === 'text')
      : field.forms.has('compactMonth') && isNamedForMonth(leaf.name);
    return isPeriod || field.forms.isUnknown ? [sourceOf([leaf], 'period')] : [];
  });
  const hasTimes = singles.some(
    ({ grain, label }) => grain === 'time' && !days.some(({ path }) => path === label),
  );
  return [
    ...joins,
    ...(hasTimes || joins.length > 0 ? [] : withHour(leaves, days)),
    ...(hasTimes ? [] : fromParts(leaves).map((date) => withClock(date, leaves))),
    ...withAllDay(singles),
  ];
}

export function serialSource(leaf: Leaf): TimeSource {
  const source = sourceOf([leaf], leaf.field.kind === 'int' ? 'day' : 'time');
  return { ...source, recipe: { from: [leaf.path], unit: 'serial' } };
}

const isPlainlyPeriod = (field: FieldProfile): boolean =>
  field.count('date') > 0 || /#|\p{L}|^\d{4}-\d\d/u.test(field.kinds.get('text')?.first.value ?? '');

/** The date that a time of day is on: the one that is named like it, or else the record's own. */
function dayFor(clock: Leaf, days: readonly Leaf[]): Leaf | undefined {
  const [from, to] = [sideOf(clock.name, 'start'), sideOf(clock.name, 'end')];
  const subject = subjectOf(clock.name).join();
  const own = days.filter(({ name, isForeign }) => !isBookkeeping(name) && isForeign === clock.isForeign);
  const isOn =
    (side: 'start' | 'end', rest: string | undefined) =>
    (day: Leaf): boolean =>
      rest !== undefined &&
      sideOf(day.name, side)?.rest === rest &&
      sideOf(day.name, side)!.tier === (from ?? to)!.tier;
  const alike =
    own.find(({ name }) => subjectOf(name).join() === subject) ??
    own.find(isOn('start', from?.rest)) ??
    own.find(isOn('end', to?.rest));
  if (alike || (subject !== '' && !from && !to)) return alike;
  return (
    own.find(({ name }) => subjectOf(name).length === 0) ??
    own.find(isOn('start', to?.rest)) ??
    (own.length === 1 ? own[0] : undefined)
  );
}

/** An end that is only a time of day is on the day of a start that has both. */
function startFor(clock: Leaf, leaves: readonly Leaf[]): Leaf | undefined {
  const to = sideOf(clock.name, 'end');
  return to?.tier === 0
    ? leaves.find(
        (leaf) =>
          isDate(leaf) &&
          !isClock(leaf) &&
          sideOf(leaf.name, 'start')?.tier === 0 &&
          sideOf(leaf.name, 'start')!.rest === to.rest,
      )
    : undefined;
}

/** A calendar's `start` has a `dateTime` or, for a whole day, a `date`. */
function withAllDay(sources: readonly TimeSource[]): TimeSource[] {
  const otherOf = ({ label }: TimeSource): string =>
    label.replace(/(?<=\.date)Time$|(?<=\.date)$/, (end) => (end ? '' : 'Time'));
  return sources.map((source) => {
    const or = otherOf(source);
    return or === source.label || !source.recipe
      ? source
      : { ...source, share: 1, recipe: { ...source.recipe, or } };
  });
}

function fromParts(leaves: readonly Leaf[]): TimeSource[] {
  return datesInParts(leaves).map(({ name, parts }) => {
    const grain = parts.length > 3 ? 'time' : parts.length > 2 ? 'day' : 'period';
    // These names rank it below any field that has the whole date, and above a field that has only the year.
    return sourceOf(parts, grain, name || (grain === 'period' ? 'date' : 'calendar'));
  });
}

/** A year, a month and a day may have their time of day in one field. */
function withClock(date: TimeSource, leaves: readonly Leaf[]): TimeSource {
  const subject = date.name === 'calendar' ? '' : subjectOf(date.name).join();
  const clock = leaves.find((leaf) => isClock(leaf) && subjectOf(leaf.name).join() === subject);
  if (date.grain !== 'day' || !clock) return date;
  const from = [...date.recipe!.from, clock.path];
  return { ...date, grain: 'time', label: from.join('+'), recipe: { from } };
}

/** A date and the number of an hour, where it is plain which date that is. */
function withHour(leaves: readonly Leaf[], days: readonly Leaf[]): TimeSource[] {
  const hour = hourAmong(leaves);
  const own = days.filter(({ name, isForeign }) => !isForeign && !isBookkeeping(name));
  return hour && own.length === 1 ? [atHour(own[0], hour)] : [];
}

export function atHour(day: Leaf, hour: Leaf): TimeSource {
  const source = sourceOf([day, hour], 'time');
  return { ...source, recipe: { ...source.recipe!, unit: 'h' } };
}
