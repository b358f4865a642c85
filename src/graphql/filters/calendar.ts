/** Filters on the calendar parts of a date or a dateTime, such as `{dayOfWeek: {in: [6, 7]}}`. */
import { calendarTest } from '../../engine/columns/calendar.js';
import type { Predicate } from '../../engine/documents/filter.js';
import { badInput } from '../../errors.js';
import { DURATION } from '../../graph/columns/span-columns.js';
import type { Property } from '../../model/types.js';
import { type RangeSet, setContains } from '../../order-keys/range.js';
import type { CalendarPart } from '../../time/calendar-parts.js';
import type { Zone } from '../../time/zone.js';
import type { Value } from '../../values/datatype.js';
import { DATATYPES } from '../../values/datatypes.js';
import type { Loose } from '../schema/types.js';

/** A calendar part, as if it were a property: for its GraphQL type, and to read a filter on it. */
export const CALENDAR_VALUE: Property = {
  ...DURATION,
  name: '@calendar',
  datatype: DATATYPES.get('xsd:int')!,
};

/** The test that a filter on one part makes of a property's values. `ranges` are the keys that the filter allows. */
export function partTest(
  of: Property,
  part: CalendarPart,
  input: Loose,
  ranges: RangeSet,
  zone: Zone,
): Predicate<Value> {
  // Many systems number Sunday or January from 0, and such a filter would otherwise quietly miss them.
  const listed = [input.eq, input.ne, input.in, input.notIn]
    .flat()
    .filter((value) => typeof value === 'number');
  const stray = listed.find((value) => value < part.least || value > part.most);
  if (stray !== undefined) throw badInput(`${stray} is not a value of the ${part.description}.`);
  const meets = (value: number): boolean => setContains(ranges, CALENDAR_VALUE.datatype.key(value));
  return calendarTest({ part, of }, zone, JSON.stringify(input), meets);
}
