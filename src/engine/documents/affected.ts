import type { Doc } from '../../graph/format/document.js';
import type { Change, Step } from '../../graph/history/changes.js';
import { collect } from '../../graph/read/streams.js';
import { type ClassType, isA, valuesIn } from '../../model/types.js';
import type { Filter } from './filter.js';
import { linksIn, pointingTo } from './links.js';
import { Selection } from './selection.js';

/**
 * The ids of a class's documents that may have entered or left a filter through some changes:
 * the changed ones, and those that the filter reaches changed ones from.
 */
export async function affectedBy(
  step: Step,
  changes: readonly Change[],
  type: ClassType,
  filter: Filter,
): Promise<Set<string>> {
  const isOfType = (doc: Doc | undefined): boolean => doc !== undefined && isA(doc.type, type);
  const ids = new Set(
    changes.filter(({ previous, document }) => isOfType(previous) || isOfType(document)).map(({ id }) => id),
  );
  for (const link of linksIn(filter)) {
    if (link.kind === 'link') {
      const target = type.properties.get(link.property)!.target!;
      const targets = await affectedBy(step, changes, target, link.filter);
      if (targets.size === 0) continue;
      // One that pointed to them only before this commit has itself changed.
      const pointing = new Selection(step.after, type, pointingTo(link.property, [...targets]));
      for (const { id } of await collect(pointing.scan())) ids.add(id);
    } else {
      const sources = [...(await affectedBy(step, changes, link.source, link.filter))];
      const versions = [...(await step.before.documents(sources)), ...(await step.after.documents(sources))];
      for (const doc of versions) {
        for (const id of valuesIn(doc?.get(link.property) ?? null)) ids.add(id as string);
      }
    }
  }
  return ids;
}
