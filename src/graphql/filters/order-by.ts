import type { OrderKey } from '../../engine/pages/ordering.js';
import type { ClassType } from '../../model/types.js';
import { figureInputs } from '../aggregates/group-choice.js';
import type { Input, Loose, Types } from '../schema/types.js';
import type { Operands } from '../execution/scope.js';
import { readChildOrder } from './child-figures.js';
import { directionEnum, soleEntry } from './directions.js';
import { fieldAt, propertyAt, singleFields } from './single-fields.js';
import { readWhere, whereInput } from './where.js';

export function orderByInput(types: Types, type: ClassType): Input<Loose> {
  const direction = directionEnum(types);
  const description =
    'One field in each list entry. Ties fall back on the default order, in the direction of the last entry.';
  return types.input(types.names.type(type, 'OrderBy'), description, (t) => ({
    id: t.field({ type: direction, description: 'By id.' }),
    ...Object.fromEntries(
      [...singleFields(types, type)].map(([name, { property, label }]) => [
        name,
        t.field({
          type: direction,
          description: property.target ? `By the id of its ${label}.` : `By ${label}.`,
        }),
      ]),
    ),
    ...Object.fromEntries(
      types.backLinks(type).map(([name, { source, property }]) => [
        name,
        t.field({
          type: childOrderInput(types, source),
          description: `By a figure of each ${source.name} whose ${property.name} it is.`,
        }),
      ]),
    ),
  }));
}

function childOrderInput(types: Types, type: ClassType): Input<Loose> {
  const description = `One figure of some ${type.name} documents. A figure that is null comes last, in either direction.`;
  return types.input(types.names.type(type, 'FigureOrder'), description, (t) => ({
    where: t.field({
      type: whereInput(types, type),
      description: 'Only those that meet these conditions count.',
    }),
    ...figureInputs(types, type, t, 'order'),
  }));
}

export async function readOrderBy(
  types: Types,
  type: ClassType,
  entries: readonly Loose[],
  operands: Operands,
): Promise<OrderKey[]> {
  const keys: OrderKey[] = [];
  for (const entry of entries) {
    const [name, value] = soleEntry(entry);
    if (typeof value === 'string') {
      const field = singleFields(types, type).get(name);
      keys.push({ field: field && fieldAt(operands, type, field), descending: value === 'DESC' });
      continue;
    }
    const [, link] = types.backLinks(type).find(([each]) => each === name)!;
    propertyAt(operands, link.source, link.property);
    const { where, ...figure } = value as Loose;
    const filter = await readWhere(types, link.source, where as Loose | undefined, operands);
    const given = Object.fromEntries([soleEntry(figure)]);
    keys.push(...readChildOrder(types, link, [given, filter], `${name} ${JSON.stringify(given)}`, operands));
  }
  return keys;
}
