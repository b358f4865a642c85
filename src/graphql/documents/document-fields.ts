import type { FieldMap, FieldRef } from '@pothos/core';
import { pointingTo } from '../../engine/documents/links.js';
import { forbidden, MeanwhileError, quote } from '../../errors.js';
import type { Doc } from '../../graph/format/document.js';
import { isPlacedByDates } from '../../graph/format/end-sources.js';
import { hasPeriods } from '../../model/periods.js';
import { type ClassType, isA, type Property, type Slot, valuesIn } from '../../model/types.js';
import { isPlaced } from '../../time/span.js';
import type { DocumentSource, Scope } from '../execution/scope.js';
import { historyField } from '../history/history.js';
import { isHiddenByValid } from '../ids/depends-on-view.js';
import type { StoredField } from '../printing/hints.js';
import { dynamicField, nestedList } from '../schema/dynamic.js';
import type { Fields, Pothos, Types } from '../schema/types.js';
import { outputConverter, valueType } from '../schema/value-types.js';
import { timeSpanType } from '../time/time-span.js';
import { visibleLinks } from '../time/valid.js';
import { connectionField } from './connections.js';
import { documentType, typesOfClass } from './document-type.js';
import { chosenPeriods, linkingToPeriod, periodFields } from './period-fields.js';
import { outOfSchema } from './sources.js';

export function addDocumentFields(types: Types, type: ClassType): void {
  for (const ref of typesOfClass(types, type)) types.addFields(ref, (t) => fieldsOf(types, type, t));
}

function fieldsOf(types: Types, type: ClassType, t: Fields<DocumentSource>): FieldMap {
  const fields = periodFields(types, type, t);
  if (types.isTemporal(type)) {
    fields.when = t.field({
      type: timeSpanType(types),
      nullable: true,
      description:
        'Its place in time, and the way to what stands in each relation to it. Null if it has none.',
      extensions: {
        dependsOnZone: isPlacedByDates(types.storedSchema.classes.get(type.name)!) !== false,
      },
      resolve: ({ __doc: doc, __scope: scope }) =>
        isPlaced(doc) ? { span: scope.view.spanOf(doc), doc, scope } : null,
    });
  }
  for (const property of type.properties.values())
    fields[types.names.field(type, property.name)] = propertyField(types, t, property);
  for (const [name, { source, property }] of types.backLinks(type)) {
    fields[name] = connectionField<DocumentSource>(types, t, {
      type: source,
      description: `Each ${source.name} whose ${property.name} this is.`,
      origin: ({ id, __doc: doc, __scope: scope }) => {
        const existed = scope.view.schema.classes.get(source.name)?.properties.has(property.name);
        if (existed && doc.type.placement?.periods)
          return { scope, filter: linkingToPeriod(scope, doc, { source, property }) };
        if (existed && !property.many) return { scope, parent: { id, link: property } };
        return { scope, filter: existed ? pointingTo(property.name, [id]) : { kind: 'id', ids: [] } };
      },
    });
  }
  if (types.hasHistory(type)) fields.history = historyField(types, type, t);
  return fields;
}

function propertyField(types: Types, t: Fields<DocumentSource>, property: Property): FieldRef<Pothos> {
  const { name, target, container, dimensions, deprecation: deprecationReason } = property;
  const description = property.description ?? `Its ${name}.`;
  if (target && container === 'set' && !target.subdocument) {
    return connectionField<DocumentSource>(types, t, {
      type: target,
      description,
      deprecationReason,
      origin: async ({ __doc: doc, __scope: scope }) => {
        // An earlier schema may have held something else there.
        const stored = doc.type.properties.get(name);
        const toEntities = hasPeriods(stored?.target);
        const areLinks =
          !scope.view.isPending &&
          !toEntities &&
          stored?.container === 'set' &&
          stored.target?.name === target.name;
        const held = toEntities ? await chosenPeriods(scope, doc, doc.get(name)) : doc.get(name);
        const ids = areLinks ? ((held ?? []) as string[]) : valuesIn(held).map(String);
        if (scope.view.isPending && !scope.view.rights) {
          const missing = (await scope.view.documents(ids)).indexOf(undefined);
          if (missing >= 0) throw danglingLink(name, target, ids[missing], undefined);
        }
        return { scope, filter: { kind: 'id', ids, areLinks } };
      },
    });
  }
  const item = target ? documentType(types, target) : valueType(types, property);
  // A JSON value may itself be null.
  const hasHoles = container === 'array' || property.datatype.family === 'json';
  const type = nestedList(t, item, dimensions, hasHoles);
  const resolve =
    target &&
    (({ __doc: doc, __scope: scope }: DocumentSource) => {
      const slot = doc.get(name) ?? (property.many ? [] : null);
      if (!hasPeriods(doc.type.properties.get(name)?.target)) return followVisible(scope, property, slot);
      return chosenPeriods(scope, doc, slot).then((periods) => followVisible(scope, property, periods));
    });
  const toEntities = target !== undefined && hasPeriods(types.storedSchema.classes.get(target.name));
  const dependsOnValid =
    toEntities || (property.many && target !== undefined && isHiddenByValid(types, target));
  const extensions = { stored: toEntities ? undefined : storedField(types, property), dependsOnValid };
  return dynamicField(t, {
    type,
    nullable: container === 'optional',
    description,
    deprecationReason,
    resolve,
    extensions,
  });
}

function storedField({ names }: Types, property: Property): StoredField | undefined {
  if (property.many || outputConverter(property)) return undefined;
  return {
    property,
    names: property.enum && names.enumValues(property.enum),
    follow: property.target && ((scope, id) => follow(scope, property, id)),
  };
}

function followVisible(scope: Scope, property: Property, slot: Slot): unknown {
  if (!property.many || !(scope.view.valid || scope.view.rights)) return follow(scope, property, slot);
  return visibleLinks(scope, property, slot).then((visible) => follow(scope, property, visible));
}

/** The documents that a slot's ids stand for, in the same shape. */
function follow(scope: Scope, property: Property, slot: Slot): unknown {
  if (slot === null)
    return property.container === 'one' ? outOfSchema(`The property ${quote(property.name)} changed`) : null;
  if (typeof slot === 'object') return slot.map((item) => follow(scope, property, item));
  const id = String(slot);
  scope.view.check(property.target!);
  const doc = scope.document(id);
  if (!(doc instanceof Promise)) return checked(scope, property, doc, id);
  return doc.then((found) => checked(scope, property, found, id));
}

/** A link can lead nowhere only in the middle of a mutation, or when access rules hide its target. */
function checked(
  scope: Scope,
  { name, target, container }: Property,
  doc: Doc | undefined,
  id: string,
): DocumentSource | Error | null {
  if (doc && isA(doc.type, target!)) return scope.source(doc);
  if (scope.view.rights)
    return container === 'one' ? forbidden(`The rules hide this version's ${quote(name)}.`) : null;
  return danglingLink(name, target!, id, doc);
}

function danglingLink(name: string, target: ClassType, id: string, doc: Doc | undefined): MeanwhileError {
  const fault = doc ? `is a ${doc.type.name}, not a ${target.name}` : 'does not exist';
  return new MeanwhileError(
    'DANGLING_LINK',
    `field ${quote(name)}: ${quote(id)} ${fault}. A mutation's result is read before the next mutation runs, so it ` +
      `cannot select a ${target.name} that the request creates later. Create it first, or do not select ${quote(name)} here.`,
  );
}
