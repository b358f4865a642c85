import type { Field } from '../../engine/columns/field.js';
import { quote } from '../../errors.js';
import { DURATION } from '../../graph/columns/span-columns.js';
import type { ClassType, Property } from '../../model/types.js';
import { outOfSchema } from '../documents/sources.js';
import type { Types } from '../schema/types.js';
import type { Operands } from '../execution/scope.js';

export interface SingleField extends Field {
  /** Unique within the class. For a property of the class itself, it is the property's name. */
  readonly id: string;
  /** How a description names it. */
  readonly label: string;
}

export const DURATION_FIELD: SingleField = { property: DURATION, id: DURATION.name, label: 'duration' };

const isSingle = ({ many, target, datatype }: Property): boolean =>
  !many && !target?.subdocument && datatype.family !== 'json';

const tables = new WeakMap<Types, Map<ClassType, ReadonlyMap<string, SingleField>>>();

/** What a class can be sorted and grouped by, by GraphQL name: its own single values, those one link away, and its duration. */
export function singleFields(types: Types, type: ClassType): ReadonlyMap<string, SingleField> {
  const known = tables.get(types) ?? new Map<ClassType, ReadonlyMap<string, SingleField>>();
  tables.set(types, known);
  const table = known.get(type) ?? list(types, type);
  known.set(type, table);
  return table;
}

function list(types: Types, type: ClassType): Map<string, SingleField> {
  const { names } = types;
  const fields = new Map<string, SingleField>();
  // A link's column has ids, those of documents that a role cannot read among them.
  const isGuarded = (property: Property): boolean => types.role?.isGuarded(property) === true;
  const isKey = (property: Property): boolean => isSingle(property) && !isGuarded(property);
  const properties = [...type.properties.values()];
  for (const property of properties.filter(isSingle)) {
    const field = { property, id: property.name, label: property.name };
    fields.set(
      names.field(type, property.name),
      isGuarded(property) ? { ...field, via: property, isTargetId: true } : field,
    );
  }
  if (types.isTemporal(type) && type.concrete.some(({ placement }) => placement?.kind !== 'point'))
    fields.set(names.builtIn(type, 'duration'), DURATION_FIELD);
  for (const via of properties) {
    const target = via.many ? undefined : via.target;
    for (const property of target ? [...target.properties.values()].filter(isKey) : []) {
      const [id, label] = [`${via.name}\0${property.name}`, `${via.name}'s ${property.name}`];
      const wish = `${names.field(type, via.name)}_${names.field(target!, property.name)}`.replace(
        /^_+/,
        '_',
      );
      fields.set(names.builtIn(type, wish, id), { property, via, id, label });
    }
  }
  return fields;
}

/** A property as it was at the commit that is being read. */
export function propertyAt({ scope }: Operands, type: ClassType, property: Property): Property {
  const then = scope.view.schema.classes.get(type.name);
  const stored = then ? then.properties.get(property.name) : property;
  const same =
    stored?.datatype.family === property.datatype.family &&
    stored.many === property.many &&
    stored.target?.name === property.target?.name;
  if (!same) throw outOfSchema(`The property ${quote(property.name)} changed`);
  return stored;
}

/** The field, provided that the commit being read had it. */
export function fieldAt<Each extends Field>(operands: Operands, type: ClassType, field: Each): Each {
  const { property, via, isTargetId } = field;
  if (via) propertyAt(operands, type, via);
  if (property !== DURATION && !isTargetId) propertyAt(operands, via?.target ?? type, property);
  return field;
}
