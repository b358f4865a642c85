import { isDeepStrictEqual } from 'node:util';
import type { ClassType } from '../../model/types.js';
import type { Doc } from '../format/document.js';
import type { Stream } from '../read/streams.js';
import type { CommitStep } from './step.js';
import { idsWrittenIn } from './written.js';

/** A document on each side of a step. Undefined means that it did not exist. */
export interface Change {
  readonly id: string;
  readonly previous?: Doc;
  readonly document?: Doc;
}

/** Those of the documents that the step changed. A new version with the same content and span is no change. */
export async function changesAmong({ before, after }: CommitStep, ids: readonly string[]): Promise<Change[]> {
  const [olds, news] = [await before.documents(ids), await after.documents(ids)];
  const changes = ids
    .map((id, i) => ({ id, previous: olds[i], document: news[i] }))
    .filter(({ previous, document }) => previous?.commit !== document?.commit);
  const updates = changes.filter(
    ({ previous, document }) => previous && previous.position === document?.position,
  );
  const was = await before.json(updates.map(({ previous }) => previous!));
  const is = await after.json(updates.map(({ document }) => document!));
  const unchanged = new Set(updates.filter((_, i) => isDeepStrictEqual(was[i], is[i])));
  return changes.filter((change) => !unchanged.has(change));
}

/** Everything that the step changed, subdocuments included: first what it wrote, and then what it deleted. `types` limits it to some classes. */
export async function* changesIn(step: CommitStep, types?: readonly ClassType[]): Stream<Change> {
  for await (const ids of idsWrittenIn(step, step.after, types)) yield await changesAmong(step, ids);
  for await (const ids of idsWrittenIn(step, step.before, types)) {
    const left = await step.after.find(ids, step.after.catalog.layouts);
    const deleted = ids.filter((_, i) => !left[i]);
    if (deleted.length > 0) yield await changesAmong(step, deleted);
  }
}
