/** What the clauses need to know of entities with periods. In a solution, a link to an entity is one of its periods. */
import { isVariable, type Operand } from '../engine/joins/operand.js';
import { isPeriod } from '../engine/periods/period-links.js';
import { refuseEntities } from '../graph/read/periods.js';
import { hasPeriods } from '../model/periods.js';
import type { Schema } from '../model/schema.js';
import { node } from '../values/term.js';
import type { Clause } from './clause.js';
import { propertiesNamed } from './objects.js';
import type { Template } from './template.js';
import { isUntyped, textOf } from './terms.js';

/** A triple pattern's object, if it may stand for a period that a link gives. An entity's id matches as it is stored. */
export function periodObject(schema: Schema, predicate: Operand, object: Operand): Operand | undefined {
  const properties = isVariable(predicate)
    ? [...schema.classes.values()].flatMap((type) => [...type.properties.values()])
    : propertiesNamed(schema, predicate);
  if (!properties.some(({ target }) => hasPeriods(target))) return undefined;
  if (isVariable(object)) return object;
  const named = isUntyped(object) ? node(schema.context.compact(textOf(object))) : undefined;
  return named && isPeriod(schema, named) ? named : undefined;
}

function idsIn(template: Template): string[] {
  if (isVariable(template)) return [];
  if (template.kind === 'node') return [template.id];
  return template.kind === 'list'
    ? template.items.flatMap(idsIn)
    : 'parts' in template
      ? template.parts.flatMap(idsIn)
      : [];
}

/** Refuses an entity's id among constants that are compared with what other clauses bind, since it would equal nothing. */
export const refuseEntitiesIn = ({ snapshot }: Clause, templates: readonly Template[]): Promise<void> =>
  refuseEntities(snapshot, templates.flatMap(idsIn));
