import type { ClassType } from '../model/types.js';
import { allOf, type Filter, mapConditions, type Timing } from './documents/filter.js';

/** What a view asks of a class's documents, or undefined if it shows them all. */
export type Visibility = (type: ClassType) => Filter | undefined;

export interface Narrowing {
  /** Whether a single link to a document that is not visible leads nowhere. Otherwise it always resolves. */
  readonly cutsSingleLinks: boolean;
  /** The version of a class that has every property which a condition may name. */
  whole(type: ClassType): ClassType;
  /** If set, it is given to every link that is followed. */
  readonly timing?: Timing;
}

export const byTime = (timing: Timing): Narrowing => ({
  cutsSingleLinks: false,
  whole: (type) => type,
  timing,
});

/**
 * Rewrites a filter so that it sees only visible documents: the class's own, and those that it reaches through
 * links, back-links and collections. The conditions that it adds are not narrowed themselves.
 */
export function narrow(
  type: ClassType,
  filter: Filter,
  visible: Visibility,
  { cutsSingleLinks, whole, timing }: Narrowing,
): Filter {
  function among(type: ClassType, filter: Filter): Filter {
    const condition = visible(type);
    return condition ? allOf([condition, beyond(type, filter)]) : beyond(type, filter);
  }

  const beyond = (type: ClassType, filter: Filter): Filter =>
    mapConditions(filter, (each) => across(type, each));

  function across(type: ClassType, filter: Filter): Filter {
    switch (filter.kind) {
      case 'backLink':
      case 'related':
        return {
          ...filter,
          ...(timing && { timing }),
          source: whole(filter.source),
          filter: among(filter.source, filter.filter),
        };
      case 'link': {
        const { target, many } = type.properties.get(filter.property)!;
        return {
          ...filter,
          ...(timing && { timing }),
          filter: (many || cutsSingleLinks ? among : beyond)(target!, filter.filter),
        };
      }
      default:
        return filter;
    }
  }
  return among(type, filter);
}
