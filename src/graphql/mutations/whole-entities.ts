import { badInput, quote } from '../../errors.js';
import type { Ref } from '../../graph/format/document.js';
import { linkedIdOf } from '../../model/periods.js';

/** Refuses a write with no `portion` that names an entity, if that could mean any one of several periods or all of them. */
export function checkOnePeriodEach(named: ReadonlySet<string>, periods: readonly Ref[]): void {
  const seen = new Set<string>();
  for (const entity of periods.map(linkedIdOf)) {
    if (!named.has(entity) || seen.size < seen.add(entity).size) continue;
    throw badInput(
      `${quote(entity)} has several periods. Give the id of one of them, or use the mutation for many documents ` +
        'with a "portion" of time. To write all of them, filter by the fields of the key.',
    );
  }
}
