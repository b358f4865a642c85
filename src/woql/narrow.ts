import { Bounded, type Restriction } from '../engine/joins/bounded.js';
import { IsA } from '../engine/joins/is-a.js';
import { describeOperand, isVariable } from '../engine/joins/operand.js';
import { Related } from '../engine/joins/related.js';
import { type Goal, Stage } from '../engine/search/stage.js';
import { TriplePattern } from '../engine/joins/triple-pattern.js';
import { badInput, quote } from '../errors.js';
import { sortOfProperty } from '../graph/triples/slice-bounds.js';
import type { Schema } from '../model/schema.js';
import type { FixedRestriction } from './clauses/comparisons.js';
import { propertiesNamed } from './objects.js';

/** Pushes a conjunction's conditions down into its index scans, so that they read less. No answer changes. */
export function narrow(schema: Schema, goals: readonly Goal[]): Goal[] {
  // `Immediately` writes even for solutions that a later clause drops, so later clauses must not narrow earlier ones.
  const at = goals.findIndex((goal) => goal instanceof Stage && goal.includes('Immediately'));
  if (at >= 0)
    return [...narrow(schema, goals.slice(0, at)), goals[at], ...narrow(schema, goals.slice(at + 1))];

  const restrictions = goals.flatMap((goal) => (goal instanceof Bounded ? goal.restrictions : []));
  const classes = goals.filter((goal) => goal instanceof IsA);
  return goals.map((goal) => {
    if (goal instanceof Related) return goal.narrowedBy(classes);
    if (!(goal instanceof TriplePattern)) return goal;
    const own = restrictions.filter(({ variable }) => variable === goal.shape.object);
    for (const restriction of own) checkComparable(schema, goal, restriction);
    return own.length === 0 ? goal : goal.narrowedBy(own);
  });
}

/** A constant that no value of the property could be compared with is a mistake, such as a misspelt date. */
function checkComparable(
  schema: Schema,
  { shape: { predicate } }: TriplePattern,
  restriction: Restriction | FixedRestriction,
): void {
  if (!('sorts' in restriction) || isVariable(predicate)) return;
  const properties = propertiesNamed(schema, predicate);
  const fits = properties.some((property) =>
    restriction.sorts.some((sort) => sort.startsWith(sortOfProperty(property))),
  );
  if (fits || properties.length === 0) return;
  const [{ name, datatype, target }] = properties;
  const type = target?.name ?? properties[0].enum?.name ?? datatype.name;
  throw badInput(
    `${describeOperand(restriction.constant)} cannot be compared with ${type}, the type of ${quote(name)}.`,
  );
}
