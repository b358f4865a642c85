/** What the clauses need to know of entities with periods. In a solution, a link to an entity is one of its periods. */
import type { Binding, Constraint, Variable } from '../engine/constraints/constraint.js';
import { isVariable, type Operand } from '../engine/joins/operand.js';
import { Test } from '../engine/joins/test.js';
import { isPeriod } from '../engine/periods/period-links.js';
import { refuseEntities } from '../graph/read/periods.js';
import { hasPeriods } from '../model/periods.js';
import type { Schema } from '../model/schema.js';
import { node, type Term, termKey } from '../values/term.js';
import type { Clause } from './clause.js';
import { hasEntities, mayClash, refuseClashIn } from './entity-clash.js';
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
  if (template.kind === 'list') return template.items.flatMap(idsIn);
  return 'parts' in template ? template.parts.flatMap(idsIn) : [];
}

/** Refuses an entity's id among values that are compared with periods, since it would equal none of them. */
export async function refuseEntitiesIn(
  { schema, snapshot }: Clause,
  templates: readonly (Template | undefined)[],
): Promise<void> {
  if (hasEntities(schema))
    await refuseEntities(
      snapshot,
      templates.flatMap((each) => (each ? idsIn(each) : [])),
    );
}

/** What each constraint that `table` made holds. A table is made without a schema, so it knows nothing of entities. */
export const rowsOfTables = new WeakMap<
  Constraint,
  { variables: readonly Variable[]; rows: readonly Term[][] }
>();

/** Tests that refuse a period whose entity is in a table. They go before the table, to see the values that it drops. */
export function entityTestsFor({ schema }: Clause, constraint: Constraint): Constraint[] {
  const table = rowsOfTables.get(constraint);
  if (!table || !hasEntities(schema)) return [];
  return table.variables.flatMap((variable, column) => {
    const items = table.rows.map((row) => row[column]).filter((term) => mayClash(schema, term));
    const [values, keys] = [{ kind: 'list', items } as const, new Set(items.map(termKey))];
    const check = (binding: Binding): boolean => {
      const term = binding.get(variable)!;
      if (!keys.has(termKey(term))) refuseClashIn(schema, term, values);
      return true;
    };
    return items.length > 0 ? new Test([variable], check) : [];
  });
}
