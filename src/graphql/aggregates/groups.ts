import type { FieldMap, FieldRef, ObjectRef } from '@pothos/core';
import type { ClassType } from '../../model/types.js';
import { elapsed, formatDuration } from '../../time/duration.js';
import { BILLION } from '../../time/instant.js';
import type { Value } from '../../values/datatype.js';
import { toDecimal } from '../../values/decimal.js';
import { documentType } from '../documents/document-type.js';
import { DURATION_FIELD, type SingleField } from '../filters/single-fields.js';
import { type AnyFields, type DynamicField, dynamicField } from '../schema/dynamic.js';
import { scalar } from '../schema/scalars.js';
import type { Pothos, Types } from '../schema/types.js';
import { outputConverter, valueType } from '../schema/value-types.js';
import { fieldEnum } from './field-enum.js';
import { figureFields } from './figures.js';
import { choiceArgs } from './group-choice.js';
import { keyFields } from './key-fields.js';
import type { GroupSource } from './lists.js';
import type { GroupArgs } from './requests.js';

function asDuration(seconds: Value): string {
  const { units, scale } = toDecimal(seconds);
  return formatDuration(elapsed((units * BILLION) / 10n ** BigInt(scale)));
}

function keyField(types: Types, t: AnyFields, field: SingleField): FieldRef<Pothos> {
  const { target } = field.property;
  const convert = field === DURATION_FIELD ? asDuration : outputConverter(field.property);
  return dynamicField<GroupSource>(t, {
    type: target
      ? documentType(types, target)
      : field === DURATION_FIELD
        ? scalar(types, 'Duration')
        : valueType(types, field.property),
    nullable: true,
    description: `Their ${field.label}. Null if they have none, or were not grouped by it.`,
    resolve({ scope, list: { found }, index }) {
      const place = found.grouping.by.indexOf(field);
      const value = place < 0 ? null : found.grouping.valueOf(found.groups[index].number, place);
      if (value === null) return null;
      if (!target) return convert ? convert(value) : value;
      const doc = scope.document(String(value));
      return doc instanceof Promise
        ? doc
            .then(async (fetched) => fetched ?? scope.visiblePeriod(String(value)))
            .then((found) => found && scope.source(found))
        : scope.source(doc);
    },
  });
}

export function groupType(types: Types, type: ClassType): ObjectRef<Pothos, GroupSource> {
  const key = types.object<GroupSource>(
    types.names.type(type, 'GroupKey'),
    "What a group's documents share.",
    (t) =>
      Object.fromEntries(
        [...keyFields(types, type)].map(([name, field]) => [name, keyField(types, t, field)]),
      ),
  );
  const description = `The ${type.name} documents that have the same values in some fields.`;
  return types.object<GroupSource>(types.names.type(type, 'Group'), description, (t) => ({
    key: t.field({ type: key, description: 'The values that they share.', resolve: (group) => group }),
    ...figureFields(types, type, t),
  }));
}

/** `groups`, if the class has anything to group by. */
export function groupsField<Source>(
  types: Types,
  type: ClassType,
  t: AnyFields,
  resolve: DynamicField<Source, GroupArgs>['resolve'],
): FieldMap {
  const field = fieldEnum(types, type);
  if (!field) return {};
  const by = t.arg({ type: [field], required: true, description: 'The fields that make the key.' });
  return {
    groups: dynamicField(t, {
      type: [groupType(types, type)],
      description:
        'Figures for each distinct key: by default in order of key, with absent values last. 100,000 groups at most.',
      args: { by, ...choiceArgs(types, type, t) },
      resolve,
    }),
  };
}
