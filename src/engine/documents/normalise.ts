import type { Layout } from '../../graph/format/layout.js';
import type { ClassType } from '../../model/types.js';
import { intersectSets } from '../../order-keys/range.js';
import { EVERYWHERE, intersectRegions, type Region } from '../../time/region.js';
import { Zone } from '../../time/zone.js';
import { allOf, conjuncts, type Filter, not, NOTHING, type ValueFilter } from './filter.js';
import { simplifyLink } from './links.js';
import { startRegion } from './start-region.js';

/** A filter on the start becomes part of the region unless it would cut that into more boxes than this. */
const MOST_START_RANGES = 8;

/** A filter as the one region of time that all of its matches are in, and the other conditions that they must meet. */
export function normalise(
  type: ClassType,
  layouts: readonly Layout[],
  zone: Zone,
  filter: Filter,
): { region: Region; filters: Filter[] } {
  const filters: Filter[] = [];
  let region = EVERYWHERE;
  for (const part of conditionsOf(type, filter)) {
    if (part.kind === 'time') {
      region = intersectRegions(region, part.region);
      continue;
    }
    const isStart =
      part.kind === 'value' &&
      layouts.length > 0 &&
      layouts.every(({ startProperty }) => startProperty?.name === part.property);
    if (isStart && part.ranges.length <= MOST_START_RANGES) {
      const property = type.properties.get(part.property)!;
      region = intersectRegions(region, startRegion(property, part.ranges, zone));
      if (!part.tests?.length && (property.datatype.family === 'dateTime' || zone === Zone.UTC)) continue;
    }
    filters.push(part);
  }
  return { region, filters };
}

/** The conditions that must all hold. All those on one property that has a single value are merged into one. */
function conditionsOf(type: ClassType, filter: Filter): Filter[] {
  const merged = new Map<string | Filter, Filter>();
  for (const part of conjuncts(filter).map((each) => simplify(type, each))) {
    if (part.kind !== 'value' || type.properties.get(part.property)!.many) {
      merged.set(part, part);
      continue;
    }
    const earlier = merged.get(part.property) as ValueFilter | undefined;
    const tests = [...(earlier?.tests ?? []), ...(part.tests ?? [])];
    merged.set(
      part.property,
      earlier ? { ...part, ranges: intersectSets(earlier.ranges, part.ranges), tests } : part,
    );
  }
  return [...merged.values()];
}

function simplify(type: ClassType, filter: Filter): Filter {
  const whole = (part: Filter): Filter => allOf(conditionsOf(type, part));
  if (filter.kind === 'not') return not(whole(filter.part));
  if (filter.kind !== 'or') return simplifyLink(filter);
  return filter.parts.length === 0 ? NOTHING : { kind: 'or', parts: filter.parts.map(whole) };
}
