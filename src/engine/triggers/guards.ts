import type { Doc } from '../../graph/format/document.js';
import { linkedIdOf } from '../../model/periods.js';
import { type ClassType, valuesIn } from '../../model/types.js';
import { ABSENT, exactly, intersect, type Range } from '../../order-keys/range.js';
import { EVERYWHERE } from '../../time/region.js';
import type { Span } from '../../time/span.js';
import type { Filter } from '../documents/filter.js';
import { type Linked, linkedBy, targetOf } from './trigger.js';

/** Something to index filters by: a document's id, its span or a property, or those of a document that it links to. */
export interface Axis {
  /** The same for axes that read the same. */
  readonly name: string;
  /** Where a document lies on it. A value is a point. */
  places(doc: Doc, linked: Linked): readonly Span[];
}

/** A document passes if one of its places has `low <= end` and `start < high`. */
export interface Guard extends Range {
  readonly axis: Axis;
}

const pointAt = (key: string): Span => ({ start: key, end: key });

const ID: Axis = { name: '@id', places: (doc) => [...new Set([doc.id, linkedIdOf(doc)])].map(pointAt) };
const TIME: Axis = { name: '@when', places: (doc) => [doc] };

/**
 * Guards of which every document that meets a filter passes one, or undefined if the filter gives none.
 * Where several conditions must all hold, it takes the one that costs least.
 */
export function guardsOf(
  type: ClassType | undefined,
  filter: Filter,
  cost: (guards: readonly Guard[]) => number,
): Guard[] | undefined {
  const on = (axis: Axis, ranges: readonly Range[]): Guard[] =>
    ranges.map(({ low, high }) => ({ axis, low, high }));
  switch (filter.kind) {
    case 'and': {
      const choices = filter.parts.map((part) => guardsOf(type, part, cost)).filter((each) => !!each);
      const costs = choices.length > 1 ? choices.map(cost) : [0];
      return choices[costs.indexOf(costs.reduce((a, b) => Math.min(a, b)))];
    }
    case 'or': {
      const all = filter.parts.map((part) => guardsOf(type, part, cost));
      return all.every((each) => each !== undefined) ? all.flat() : undefined;
    }
    case 'id':
      return on(ID, filter.ids.map(exactly));
    case 'time':
      // No span ends before it starts, so a bound on one end is a bound on the other.
      return filter.region === EVERYWHERE
        ? undefined
        : on(
            TIME,
            filter.region.map(({ start, end }) => intersect(start, end)),
          );
    case 'value':
      return on(valueAxis(type!, filter.property), filter.ranges);
    case 'link': {
      const { property } = filter;
      const through = (guards: readonly Guard[]): Guard[] =>
        guards.map((guard) => ({ ...guard, axis: linkAxis(property, guard.axis) }));
      const guards = guardsOf(targetOf(type!, property), filter.filter, (each) => cost(through(each)));
      return guards && through(guards);
    }
    default:
      return undefined;
  }
}

function valueAxis(type: ClassType, name: string): Axis {
  const { datatype } = type.properties.get(name)!;
  return {
    name: JSON.stringify([name, datatype.name]),
    places(doc) {
      const values = valuesIn(doc.get(name));
      return values.length === 0 ? [pointAt(ABSENT)] : values.map((value) => pointAt(datatype.key(value)));
    },
  };
}

const linkAxis = (link: string, { name, places }: Axis): Axis => ({
  name: JSON.stringify(link) + name,
  places: (doc, linked) => linkedBy(doc, link, linked).flatMap((target) => places(target, linked)),
});
