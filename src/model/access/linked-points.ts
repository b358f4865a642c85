/**
 * An interval may take its start or its end from a linked point. The interval's span then reveals that point's time.
 */
import { badInput, quote } from '../../errors.js';
import { endpointLinks, pointsOf } from '../place.js';
import { type ClassType, isA, type Property } from '../types.js';
import type { WrittenRule } from './written-rule.js';

/**
 * The links through which a rule's documents take a time from points that may be hidden from the role. A document is
 * hidden whenever such a point is. Throws if no filter on the rule's class can express that.
 */
export function guardedEnds(rule: WrittenRule, all: readonly WrittenRule[]): Property[] {
  const ruleFor = (type: ClassType): WrittenRule | undefined =>
    all.find((each) => each.role === rule.role && isA(type, each.type));
  const isAllRead = (point: ClassType): boolean => {
    const read = ruleFor(point)?.read;
    return point.subdocument || (read !== undefined && read.where === undefined);
  };
  const guarded = new Set<Property>();
  for (const interval of classesShownBy(rule)) {
    for (const link of endpointLinks(interval)) {
      if (pointsOf(link).every(isAllRead)) continue;
      const { name, target } = link;
      const own = interval.subdocument ? undefined : rule.type.properties.get(name);
      const refuse = (remedy: string): Error =>
        badInput(
          `"access.${rule.role}": the span of ${interval.name} would show the time of a hidden ${target!.name}, through ${quote(name)}. ${remedy}`,
        );
      if (!ruleFor(target!)) throw refuse(`Give ${target!.name} a rule for this role too.`);
      if (!own)
        throw refuse(
          `Let the role read every ${target!.name}, or ${interval.subdocument ? `hide the field that holds ${interval.name}` : `move the rule to ${link.owner}`}.`,
        );
      guarded.add(own);
    }
  }
  return [...guarded];
}

/** The concrete classes that a rule grants, and those of the subdocuments that it does not hide. */
function classesShownBy({ type, read }: WrittenRule): Set<ClassType> {
  const shown = new Set(type.concrete);
  for (const holder of shown) {
    for (const { name, target } of holder.properties.values()) {
      const isHidden = !holder.subdocument && read.hide.includes(name);
      if (target?.subdocument && !isHidden) for (const each of target.concrete) shown.add(each);
    }
  }
  return shown;
}
