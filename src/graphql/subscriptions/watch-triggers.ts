import { type Trigger, triggersOf } from '../../engine/triggers/trigger.js';
import type { Scope } from '../execution/scope.js';
import { readWhere } from '../filters/where.js';
import type { Watch } from '../history/comparison.js';
import { hasUsedNow } from '../../engine/clock.js';

/** A commit that fires none of these, as they are at its own schema, has no changes for the subscriber. */
export async function watchTriggers(
  { types, type, where }: Watch,
  scope: Scope,
): Promise<Trigger[] | undefined> {
  const { view } = scope;
  const operands = new Set<string>();
  const filter = await readWhere(types, type, where, { scope, seen: operands });
  // Under access rules, a change to any class may show or hide a document that the filter takes a span from.
  if (view.rights && operands.size > 0) return undefined;
  const timeMoves = operands.size > 0 || hasUsedNow(view.meter);
  const selections = [view.select(type, filter), ...view.guardedTargets(type)];
  const triggers = selections.flatMap((selection) => triggersOf(selection, timeMoves));
  return operands.size > 0 ? [...triggers, { filter: { kind: 'id', ids: [...operands] } }] : triggers;
}
