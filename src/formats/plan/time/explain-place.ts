import { quote } from '../../../errors.js';
import { spellUnit, type Unit } from '../../../values/written/units.js';
import {
  isBookkeeping,
  isNamedForClock,
  isNamedForInstant,
  isNamedForLength,
  sideOf,
  subjectOf,
} from '../../time-words.js';
import type { Leaf } from './leaves.js';
import type { Place, TimeSource } from './time-sources.js';

const CHOOSE = 'pass --start with --end or --duration, or --at';
const MOST_LISTED = 12;

/** Notes on what else could have placed a class in time, and on the options that choose. */
export function explainPlace(
  className: string,
  place: Place | undefined,
  sources: readonly TimeSource[],
  leaves: readonly Leaf[],
): string[] {
  const listed = (labels: readonly string[]): string => [...new Set(labels)].slice(0, MOST_LISTED).join(', ');
  const filled = leaves.filter(({ field }) => field.total > 0);
  if (!place) {
    const named = filled.filter(
      ({ name, field }) => isNamedForInstant(name) && !field.forms.has('clock') && !field.forms.has('length'),
    );
    const all = [
      ...sources.filter(({ grain }) => grain !== 'none').map(({ label }) => label),
      ...named.map(({ path }) => path),
    ];
    return all.length > 0
      ? [`${className} has no place in time. To place it by ${listed(all)}, ${CHOOSE}.`]
      : [];
  }

  const used = [place.at, place.start, place.end].flatMap((each) => [each?.label, each?.recipe?.or]);
  const parts = sources.flatMap(({ recipe: { from } = { from: [] } }) => (from.length > 1 ? from : []));
  const others = sources
    .filter(({ grain, isForeign }) => (grain === 'time' || grain === 'day') && !isForeign)
    .map(({ label }) => label)
    .filter((label) => !used.includes(label) && !parts.includes(label));
  const length =
    place.at?.grain === 'time' && filled.find(({ name, isForeign }) => !isForeign && isNamedForLength(name));
  return [
    others.length > 0 && `${className} has other times: ${listed(others)}. To place it by those, ${CHOOSE}.`,
    explainDayOnly(className, place, filled),
    length &&
      `For ${className} to last as long as ${length.path} says, pass --duration with its unit, as in ${length.path}:s.`,
  ].filter((note) => typeof note === 'string');
}

/** A class that is placed by days may have times of day that could not be read, or not told from numbers. */
function explainDayOnly(
  className: string,
  { at, start = at }: Place,
  leaves: readonly Leaf[],
): string | undefined {
  if (start?.grain !== 'day') return undefined;
  const subject = subjectOf(start.name).join();
  const clock = leaves.find(({ name, field, isForeign }) => {
    if (isForeign || field.kind.startsWith('date') || isBookkeeping(name) || isNamedForLength(name))
      return false;
    const isAlike = ['', subject].includes(subjectOf(name).join()) || sideOf(name, 'start') !== undefined;
    return field.count('time') > 0 || (isAlike && isNamedForClock(name));
  });
  if (!clock) return undefined;
  const { file, line, value } = clock.field.example!;
  return (
    `${className} is placed by whole days, and not by ${clock.path}, where ${file}:${line} has ${quote(value)}. ` +
    `If that holds times of day, pass ${at ? '--at' : '--start'} "${start.label}+${clock.path}".`
  );
}

export function explainUnit(label: string, path: string, unit: Unit): string {
  const other = unit === 'min' ? 's' : 'min';
  return `${label} was read in ${spellUnit(unit)}. For another unit, pass the likes of --duration ${path}:${other}.`;
}
