import { isDeepStrictEqual } from 'node:util';
import type { Doc } from '../../graph/format/document.js';
import { linkedIdOf } from '../../model/periods.js';
import { type ClassType, type Property, type Slot, valuesIn } from '../../model/types.js';
import type { Scope } from '../execution/scope.js';
import type { Types } from '../schema/types.js';

/** One side of a change. With no document, every property is empty. */
export interface ChangeSide {
  readonly doc: Doc | undefined;
  readonly scope: Scope;
}

/** The GraphQL names of the properties in which the caller can tell two versions apart, in the order of the class. */
export async function changedFields(
  types: Types,
  { name: className }: ClassType,
  sides: readonly [ChangeSide, ChangeSide],
): Promise<string[]> {
  // A document's own class has every property, but a role's has only those that it may see.
  const type = types.schema.classes.get(className);
  if (!type) return [];
  const [was, is] = await Promise.all(sides.map(({ doc, scope }) => visibleValues(types, type, doc, scope)));
  return [...type.properties.keys()]
    .filter((_, i) => !isDeepStrictEqual(was[i], is[i]))
    .map((name) => types.names.field(type, name));
}

/** For each property of the caller's class, a list of what the caller sees in it, subdocuments included. */
function visibleValues(
  types: Types,
  type: ClassType,
  doc: Doc | undefined,
  scope: Scope,
): Promise<unknown[]> {
  const visible = async (property: Property): Promise<unknown> => {
    const slot = doc?.get(property.name) ?? [];
    // A change of schema may have widened the datatype, or made one value a collection, and left the values as they were.
    if (!property.target?.subdocument && !types.role?.isGuarded(property)) return [asText(slot)].flat();
    const linked = await scope.documents(valuesIn(slot).map(String));
    if (!property.target!.subdocument) return linked.map(linkedIdOf);
    return Promise.all(
      linked.map(async (held) => {
        const own = types.schema.classes.get(held.type.name);
        return [held.type.name, own && (await visibleValues(types, own, held, scope))];
      }),
    );
  };
  return Promise.all([...type.properties.values()].map(visible));
}

function asText(slot: Slot): Slot {
  return typeof slot === 'object' ? slot && slot.map(asText) : String(slot);
}
