import { unlessRefused } from '../../../values/unless-refused.js';
import { lacksOffset } from '../../../values/written/dates.js';
import { readZone } from '../../../values/written/zones.js';
import { folded, isNamedForZone, sideOf } from '../../time-words.js';
import type { Leaf } from './leaves.js';
import type { Place, TimeSource } from './time-sources.js';

/** The same place, with each of its times given the column that names its zone, if there is one. */
export function withZones(place: Place, leaves: readonly Leaf[]): Place {
  const columns = leaves.filter(holdsZones);
  const zoned = (source: TimeSource | undefined, side: 'start' | 'end'): TimeSource | undefined => {
    if (!source || !needsZone(source, leaves)) return source;
    const sideIn = ({ name }: Leaf): string | undefined =>
      (sideOf(name, side) ?? sideOf(name, side === 'end' ? 'start' : 'end'))?.word;
    const word = sideOf(source.name, side)?.word;
    const column =
      columns.find((each) => word && sideIn(each) === word) ?? columns.find((each) => !sideIn(each));
    // Beside a time of creation, a zone further off in the row is more likely a user's setting than that time's.
    const at = leaves.findIndex(({ path }) => path === (source.recipe?.from.at(-1) ?? source.label));
    const isSetting =
      column && sideOf(source.name, side)?.tier === 2 && Math.abs(leaves.indexOf(column) - at) > 2;
    return column && !isSetting ? { ...source, zone: column.path } : source;
  };
  return {
    ...place,
    at: zoned(place.at, 'start'),
    start: zoned(place.start, 'start'),
    end: zoned(place.end, 'end'),
  };
}

/** `zone` alone may be a fare zone, and a bare number may be hours, minutes or seconds, so the values must show it. */
function holdsZones({ name, field, isNested }: Leaf): boolean {
  const value = field.example?.value.trim() ?? '';
  if (isNested || !isNamedForZone(name) || value === '') return false;
  const isPlainlyNamed = folded(name).at(-1) !== 'zone' || folded(name).includes('time');
  return isPlainlyNamed
    ? /\p{L}|^[+-]?\d\d?(?::?[034][05])?$/u.test(value)
    : /\p{L}{3}/u.test(value) && unlessRefused(() => readZone(value)).length > 0;
}

/** Whether a time has a time of day and no offset, and its name does not say that it is in UTC. */
function needsZone({ label, recipe, grain, unit }: TimeSource, leaves: readonly Leaf[]): boolean {
  if (grain === 'day' || grain === 'period' || unit || folded(label).some((word) => /utc|gmt/.test(word)))
    return false;
  if (recipe) return !recipe.from[0].includes('.');
  // The times that are stored already were read without the zone, and would no longer match their rows.
  const { field } = leaves.find(({ path }) => path === label)!;
  return !field.isTyped && (field.isEmpty || (!field.isCounted && lacksOffset(field.firstTime ?? '')));
}
