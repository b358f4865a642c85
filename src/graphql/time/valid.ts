import type { ArgBuilder, ArgumentRef } from '@pothos/core';
import type { AsOf } from '../../graph/history/as-of.js';
import { type Property, type Slot, valuesIn } from '../../model/types.js';
import { NOWHEN } from '../../time/span.js';
import type { Scope } from '../execution/scope.js';
import type { Pothos, Types } from '../schema/types.js';
import { readSpan, spanInput, type SpanInput } from './span-input.js';
import { checkSpanZone } from './zone-conflicts.js';

/** The arguments by which a field chooses what it and everything below it see. */
export interface ViewArgs {
  readonly asOf?: AsOf | null;
  readonly valid?: SpanInput | null;
  readonly timeZone?: string | null;
}

/** `valid` and `timeZone`, which every field that reads documents takes together. */
export function viewArgs(
  types: Types,
  arg: ArgBuilder<Pothos>,
): { [Name in 'valid' | 'timeZone']: ArgumentRef<Pothos, ViewArgs[Name]> } {
  return {
    valid: arg({
      type: spanInput(types),
      description:
        'Here and below, a document that has a span exists only if that span intersects this one. ' +
        'A single link always resolves. The nearest `valid` wins, and `{}` lifts it.',
    }),
    timeZone: arg.string({
      description:
        'The zone of dates, times with no offset, `now/d` and buckets, here and below: an IANA name or an offset. ' +
        "The nearest wins, and the default is the store's.",
    }),
  };
}

/** The scope that a field's arguments ask for. Its many parents get the same one, so that their reads are batched. */
export async function scopeFor(parent: Scope, { asOf, valid, timeZone }: ViewArgs): Promise<Scope> {
  const zoned = parent.inZone(timeZone);
  if (!valid) checkSpanZone(parent.view.valid, parent.view.zone, zoned.view.zone);
  const scope = asOf ? await zoned.at(asOf) : zoned;
  if (!valid) return scope;
  return scope.once(`valid ${JSON.stringify(valid)}`, async () => {
    const isLifted = Object.values(valid).every((value) => value === null || value === undefined);
    const span = isLifted ? undefined : ((await readSpan(valid, 'valid', { scope })) ?? NOWHEN);
    return scope.within(scope.view.during(span));
  });
}

/** A collection of links without those that the view hides. An array keeps its shape, and has holes there. */
export async function visibleLinks(scope: Scope, { container, target }: Property, slot: Slot): Promise<Slot> {
  const { view } = scope;
  view.check(target!);
  const ids = valuesIn(slot).map(String);
  // Under access rules, a target that is not found is hidden. Otherwise it is a dangling link, which is an error.
  const hidden = new Set<Slot>(view.rights ? ids : []);
  for (const doc of await scope.documents(ids)) {
    if (view.shows(doc)) hidden.delete(doc.id);
    else hidden.add(doc.id);
  }
  const without = (items: Slot): Slot => {
    if (items === null || typeof items !== 'object') return hidden.has(items) ? null : items;
    return container === 'array' ? items.map(without) : items.filter((item) => !hidden.has(item));
  };
  return without(slot);
}
