import { areDates, type EndSource, endSources, mixedClasses } from '../../graph/format/end-sources.js';
import type { Schema } from '../../model/schema.js';
import type { ClassType } from '../../model/types.js';
import { ALL, atLeast, atMost, PRESENT } from '../../order-keys/range.js';
import { type DayShift, WIDEST_SHIFT } from '../../time/day-shift.js';
import { addNanos, type Instant, instantOfBound } from '../../time/instant.js';
import { intersectRegions, type Region } from '../../time/region.js';
import type { Span } from '../../time/span.js';
import { allOf, type Filter, mapConditions, not } from '../documents/filter.js';

/** Rewrites a filter whose conditions on time place dates in a query's zone as a filter on the stored spans. */
export function shiftFilter(schema: Schema, type: ClassType, filter: Filter, shift: DayShift): Filter {
  return mapConditions(filter, (condition) => shiftCondition(schema, type, condition, shift));
}

function shiftCondition(schema: Schema, type: ClassType, filter: Filter, shift: DayShift): Filter {
  const rewrite = (of: ClassType, part: Filter): Filter => shiftFilter(schema, of, part, shift);
  switch (filter.kind) {
    case 'backLink':
    case 'related':
      return { ...filter, filter: rewrite(filter.source, filter.filter) };
    case 'link':
      return { ...filter, filter: rewrite(type.properties.get(filter.property)!.target!, filter.filter) };
    case 'time':
      // The class may come from another version of the schema.
      return shiftRegion(schema.classes.get(type.name) ?? type, filter.region, shift);
    default:
      return filter;
  }
}

function shiftRegion(type: ClassType, region: Region, shift: DayShift): Filter {
  const onSide = (side: keyof Span, boxes: Region, next: (boxes: Region) => Filter): Filter => {
    const shifted = boxes.map((box) => ({
      ...box,
      [side]: { low: shift.storedBound(box[side].low), high: shift.storedBound(box[side].high) },
    }));
    const isDate = dateCondition(type, side);
    if (typeof isDate === 'boolean') return next(isDate ? shifted : boxes);
    return { kind: 'or', parts: [allOf([isDate, next(shifted)]), allOf([not(isDate), next(boxes)])] };
  };
  // The intersection drops the boxes that hold no day's start.
  const inBoxes = (boxes: Region): Filter => ({
    kind: 'time',
    region: intersectRegions(boxes, [{ start: ALL, end: ALL }]),
  });
  const filter = onSide('start', region, (boxes) => onSide('end', boxes, inBoxes));
  // A choice among regions cannot narrow a scan, so one region that holds them all is added.
  return filter.kind === 'time' || region.length === 0 ? filter : allOf([around(region), filter]);
}

/** Holds for every stored span that is in a region, whichever of its ends are shifted. */
function around(region: Region): Filter {
  const instants = (bounds: string[]): Instant[] => bounds.map(instantOfBound).sort();
  const start = instants(region.map(({ start, end }) => (start.low > end.low ? start.low : end.low)))[0];
  const end = instants(region.map(({ start, end }) => (start.high < end.high ? start.high : end.high))).at(
    -1,
  )!;
  const box = { start: atMost(addNanos(end, WIDEST_SHIFT)), end: atLeast(addNanos(start, -WIDEST_SHIFT)) };
  return { kind: 'time', region: [box] };
}

/** Whether one end is a date for every document of a class, or for none, or else the filter of those for which it is. */
function dateCondition(type: ClassType, side: keyof Span): boolean | Filter {
  const ofClasses = type.concrete.filter(({ placement }) => placement).map((each) => endSources(each, side));
  const forAll = areDates(ofClasses.flat());
  if (forAll !== undefined) return forAll;
  const namesOf = (sources: readonly EndSource[]): string =>
    sources.map(({ property }) => property.name).join();
  const sources = endSources(type, side);
  // A filter can tell documents apart by their values, but not by their classes.
  if (ofClasses.some((each) => namesOf(each) !== namesOf(sources))) throw mixedClasses(type.name, type);
  const present = sources.map(
    ({ property }) => ({ kind: 'value', property: property.name, ranges: [PRESENT] }) as const,
  );
  const parts = sources.flatMap(({ isDate }, i) => {
    if (isDate === false) return [];
    const tests = isDate === true ? [] : [{ label: `has a date as its ${side}`, holds: isDate }];
    return allOf([...present.slice(0, i).map(not), { ...present[i], tests }]);
  });
  return { kind: 'or', parts };
}
