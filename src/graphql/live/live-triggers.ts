import { ANYTHING } from '../../engine/documents/filter.js';
import { type Trigger, triggersOf } from '../../engine/triggers/trigger.js';
import type { ClassType } from '../../model/types.js';
import type { Preparation } from '../execution/preparation.js';
import { readWhere } from '../filters/where.js';
import type { Loose, Types } from '../schema/types.js';
import { hasUsedNow } from '../../engine/clock.js';
import { classesRead } from './classes-read.js';

/** A live query's answer changes only with its matches, or with what its caller sees of the other classes that it reads. */
export async function liveTriggers(
  types: Types,
  root: ClassType,
  preparation: Preparation,
  { where, valid, asOf, timeZone }: Loose,
): Promise<Trigger[] | undefined> {
  const { scope } = preparation.context;
  const { view } = scope;
  const { beyond } = classesRead(types, root, preparation);
  if (!beyond) return undefined;
  // In another view, the same filter has other matches.
  const isPlain = !valid && !asOf && !timeZone && !preparation.extensions.asOf;
  const filter = isPlain ? await readWhere(types, root, where as Loose | undefined, { scope }) : ANYTHING;
  const selections = [
    view.select(root, filter),
    ...beyond.map((type) => view.select(type)),
    ...[root, ...beyond].flatMap((type) => view.guardedTargets(type)),
  ];
  return selections.flatMap((selection) => triggersOf(selection, hasUsedNow(view.meter)));
}
