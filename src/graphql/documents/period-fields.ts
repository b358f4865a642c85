/** What a class with `periods` adds to the fields of its own documents, and of those that link to it. */
import type { FieldMap } from '@pothos/core';
import { allOf, type Filter } from '../../engine/documents/filter.js';
import { pointingTo } from '../../engine/documents/links.js';
import { validIn } from '../../engine/valid-time/valid-in.js';
import type { Doc } from '../../graph/format/document.js';
import { entityOf, hasPeriods, linkedIdOf } from '../../model/periods.js';
import type { BackLink } from '../../model/schema.js';
import type { ClassType, Slot } from '../../model/types.js';
import type { DocumentSource, Scope } from '../execution/scope.js';
import type { Fields, Types } from '../schema/types.js';
import { connectionField } from './connections.js';

export function periodFields(types: Types, type: ClassType, t: Fields<DocumentSource>): FieldMap {
  const { names } = types;
  // A class must have its parent's fields with the parent's types.
  const top = [type, ...type.ancestors].findLast((each) => each.placement?.periods && hasPeriods(each));
  if (!top) return {};
  return {
    [names.builtIn(type, 'entityId')]: t.id({
      description: 'The id that its key gives. All the periods of one entity share it, and links hold it.',
      resolve: ({ id }) => entityOf(id),
    }),
    [names.builtIn(type, 'periods')]: connectionField<DocumentSource>(types, t, {
      type: top,
      description: 'Every period of its entity, itself included.',
      origin: ({ id, __scope: scope }) => ({ scope, filter: { kind: 'id', ids: [entityOf(id)] } }),
    }),
  };
}

/** A period's back-links are the documents that link to its entity and intersect it, or have no span. */
export function linkingToPeriod({ view }: Scope, period: Doc, { source, property }: BackLink): Filter {
  const during = validIn(view.schema, source, view.spanOf(period));
  return allOf([pointingTo(property.name, [linkedIdOf(period)]), ...(during ? [during] : [])]);
}

/** What a document's link holds, with the id of the period that it gives in place of each entity's. */
export async function chosenPeriods(scope: Scope, doc: Doc, slot: Slot): Promise<Slot> {
  if (slot === null) return null;
  if (typeof slot === 'object') return Promise.all(slot.map((item) => chosenPeriods(scope, doc, item)));
  return scope.view.periodFor(await scope.periodsOf(String(slot)), doc)?.id ?? slot;
}
