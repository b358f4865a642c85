import type { Doc } from '../../graph/format/document.js';
import type { Change } from '../../graph/history/changes.js';
import type { CommitStep } from '../../graph/history/step.js';
import { periodsOf } from '../../graph/read/periods.js';
import { collect } from '../../graph/read/streams.js';
import { entityOf, hasPeriods } from '../../model/periods.js';
import { type ClassType, isA, valuesIn } from '../../model/types.js';
import { converseOf } from '../../time/allen.js';
import { relatedTo } from '../related/related-to.js';
import type { Filter, Join } from './filter.js';
import { linksIn, pointingTo, readsLinkedFields } from './links.js';
import { Selection } from './selection.js';

/**
 * The ids of a class's documents that may have entered or left a filter through some changes:
 * the changed ones, and those that the filter reaches changed ones from.
 */
export async function affectedBy(
  step: CommitStep,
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
      const held = hasPeriods(target) ? [...targets].map(entityOf) : [...targets];
      const pointing = new Selection(step.after, type, pointingTo(link.property, held));
      for (const { id } of await collect(pointing.scan())) ids.add(id);
    } else if (readsLinkedFields(link)) {
      for (const { id } of await collect(new Selection(step.after, type).scan())) ids.add(id);
    } else {
      const sources = [...(await affectedBy(step, changes, link.source, link.filter))];
      const versions = [...(await step.before.documents(sources)), ...(await step.after.documents(sources))];
      for (const doc of versions.filter((each) => each !== undefined)) {
        const found =
          link.kind === 'related'
            ? await joinedWith(doc, link, new Selection(step.after, type))
            : valuesIn(doc.get(link.property));
        const periods =
          link.kind === 'backLink' && hasPeriods(type) && (await periodsOf(step.after, found as string[]));
        for (const id of periods ? periods.flat().map((period) => period.id) : found) ids.add(id as string);
      }
    }
  }
  return ids;
}

/** The ids of the subjects of a join that have a document at its other end. */
async function joinedWith(doc: Doc, join: Join, subjects: Selection): Promise<string[]> {
  const same = join.same.map(({ own, other }) => ({ own: other, other: own }));
  const filter = await relatedTo(doc, { ...join, relation: converseOf(join.relation), same });
  return (await collect(subjects.and(join.reader.onStoredSpans(subjects.domain.type, filter)).scan())).map(
    ({ id }) => id,
  );
}
