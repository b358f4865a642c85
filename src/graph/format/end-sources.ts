/** Says which ends of a class's spans come from dates. Those move with a query's time zone, and are whole days apart. */
import { badInput, type MeanwhileError } from '../../errors.js';
import type { ClassType, Property } from '../../model/types.js';
import type { Span } from '../../time/span.js';
import type { Value } from '../../values/datatype.js';

export const SIDES = ['start', 'end'] as const;

/** A property that may give one end of a span. A document's end comes from the first source that has a value. */
export interface EndSource {
  readonly property: Property;
  /** Whether the end is a date. For an `xdd:dateTimeInterval`, that depends on the value. */
  readonly isDate: boolean | ((value: Value) => boolean);
}

export function endSources({ name, placement }: ClassType, side: keyof Span): EndSource[] {
  if (!placement) return [];
  if (placement.kind === 'period')
    return [{ property: placement.period, isDate: (value) => isDateSide(String(value), side) }];
  return (placement.kind === 'point' ? [placement.at] : placement[side]).map((property) => {
    if (!property.target) return { property, isDate: property.datatype.family === 'date' };
    const points = property.target.concrete.filter((each) => each.placement?.kind === 'point');
    const refuse = (): never => {
      throw mixedClasses(name, property.target!);
    };
    return { property, isDate: areDates(points.flatMap((point) => endSources(point, side))) ?? refuse };
  });
}

/** True if all of the sources give dates, false if none does, and undefined if it depends on the document. */
export function areDates(sources: readonly EndSource[]): boolean | undefined {
  if (sources.every(({ isDate }) => isDate === false)) return false;
  return sources.every(({ isDate }) => isDate === true) ? true : undefined;
}

/** The same for both ends of all of a class's documents. */
export function isPlacedByDates({ concrete }: ClassType): boolean | undefined {
  return areDates(concrete.flatMap((type) => SIDES.flatMap((side) => endSources(type, side))));
}

/** Whether one document's end is a date. `valueOf` reads the document's properties. */
export function isDateEnd(
  sources: readonly EndSource[],
  valueOf: (property: Property) => Value | null,
): boolean {
  for (const { property, isDate } of sources) {
    const value = valueOf(property);
    if (value !== null) return typeof isDate === 'boolean' ? isDate : isDate(value);
  }
  return false;
}

/**
 * Whether both ends of a concrete class's spans are dates. Where that depends on the document, it gives the sources of
 * each end instead. A link to points of which only some are dates does not count as a date.
 */
export function datesAtBothEnds(type: ClassType): boolean | EndSource[][] {
  const sides = SIDES.map((side) =>
    endSources(type, side).map(({ property, isDate }) => ({
      property,
      isDate: property.target ? isDate === true : isDate,
    })),
  );
  return sides.some((sources) => areDates(sources) === false) ? false : (areDates(sides.flat()) ?? sides);
}

export function mixedClasses(subject: string, parent: ClassType): MeanwhileError {
  return badInput(
    `"timeZone" cannot be applied to ${subject}, because some subclasses of ${parent.name} are placed in time by ` +
      'dates and others by dateTimes. Query each subclass by itself, or leave "timeZone" out.',
  );
}

/** A side that is written as a duration is a date if it is a whole number of days from a date. */
function isDateSide(interval: string, side: keyof Span): boolean {
  const text = interval.split('/')[SIDES.indexOf(side)];
  return !(text.startsWith('P') ? interval : text).includes('T');
}
