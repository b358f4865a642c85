/** Turns a constraint whose only free variable is one subject into a filter on that subject's columns. */
import type { Layout } from '../../graph/format/layout.js';
import type { Snapshot } from '../../graph/read/snapshot.js';
import { valueRanges } from '../../graph/triples/slice-scan.js';
import { RDF_TYPE } from '../../graph/triples/triples.js';
import { setContains } from '../../order-keys/range.js';
import { node, termKey } from '../../values/term.js';
import { And } from '../constraints/and.js';
import { type Binding, type Constraint, unboundIn, type Variable } from '../constraints/constraint.js';
import { Or } from '../constraints/or.js';
import { allOf, ANYTHING, type Filter, not, NOTHING } from '../documents/filter.js';
import { Bounded, isReady } from '../joins/bounded.js';
import { IsA } from '../joins/is-a.js';
import { Test } from '../joins/test.js';
import { ANY_OBJECT, TriplePattern } from '../joins/triple-pattern.js';
import { flatten } from '../search/agenda.js';
import { type Goal, isConstraint } from '../search/stage.js';

/** A constraint as a filter on each layout's documents. It is `NOTHING` itself where none of them can meet it. */
export type Condition = (layout: Layout) => Filter;

/** What is fixed while some constraints are turned into conditions. */
export interface Given {
  readonly snapshot: Snapshot;
  readonly binding: Binding;
}

/** The name of a pattern's property, or `rdf:type`, if its predicate is known and it reads the given snapshot. */
export function predicateOf(pattern: TriplePattern, { snapshot, binding }: Given): string | undefined {
  const { context } = snapshot.schema;
  const id = pattern.predicateIn(binding);
  return pattern.snapshot === snapshot && id && context.nodeId(id) === id ? context.nameOf(id) : undefined;
}

/** Holds for the subjects that have some object which the pattern allows. */
export function hasObject(
  pattern: TriplePattern,
  name: string,
  { snapshot: { schema }, binding }: Given,
): Condition {
  const objects = pattern.rangesIn(binding);
  return ({ type }) => {
    if (name === RDF_TYPE)
      return setContains(objects, termKey(node(schema.context.nodeId(type.name)))) ? ANYTHING : NOTHING;
    const property = type.properties.get(name);
    if (!property) return NOTHING;
    if (objects === ANY_OBJECT && property.container === 'one') return ANYTHING;
    return { kind: 'value', property: name, ranges: valueRanges(schema, property, objects) };
  };
}

/** Whether one of some patterns has already been narrowed by all that a comparison asks. */
export function isImplied(
  constraint: Constraint,
  patterns: readonly TriplePattern[],
  binding: Binding,
): boolean {
  return (
    constraint instanceof Bounded &&
    constraint.restrictions.some(
      (each) =>
        !binding.has(each.variable) &&
        isReady(each, binding) &&
        patterns.some(({ shape }) => shape.restrictions?.includes(each)),
    )
  );
}

/** Undefined if no filter can say it. */
export function conditionOf(constraint: Goal, subject: Variable, given: Given): Condition | undefined {
  if (!isConstraint(constraint)) return undefined;
  const [only, ...others] = unboundIn(constraint, given.binding);
  if (only !== subject || others.length > 0) return undefined;
  if (constraint instanceof IsA && constraint.snapshot === given.snapshot)
    return (layout) => (constraint.layouts.includes(layout) ? ANYTHING : NOTHING);
  if (constraint instanceof Test && constraint.negated) {
    const inner = exists(flatten([constraint.negated]), subject, given);
    return inner && ((layout) => (inner(layout) === NOTHING ? ANYTHING : not(inner(layout))));
  }
  if (constraint instanceof And || constraint instanceof TriplePattern)
    return exists(flatten([constraint]), subject, given);
  if (!(constraint instanceof Or)) return undefined;
  const arms = constraint.arms.map((arm) => conditionOf(arm, subject, given));
  if (!arms.every((arm) => arm !== undefined)) return undefined;
  return (layout) => ({
    kind: 'or',
    parts: arms.map((arm) => arm(layout)).filter((part) => part !== NOTHING),
  });
}

/** A conjunction whose other variables may be anything, provided that each is the object of one pattern. */
function exists(goals: readonly Goal[], subject: Variable, given: Given): Condition | undefined {
  const patterns = goals.filter((goal) => goal instanceof TriplePattern);
  const objects = patterns.flatMap(({ shape: { object } }) =>
    object && !given.binding.has(object) ? object : [],
  );
  if (new Set([subject, ...objects]).size <= objects.length) return undefined;
  const parts: (Condition | undefined)[] = [];
  for (const goal of goals) {
    if (goal instanceof TriplePattern) {
      const name = goal.shape.subject === subject ? predicateOf(goal, given) : undefined;
      parts.push(name === undefined ? undefined : hasObject(goal, name, given));
    } else if (!isConstraint(goal) || !isImplied(goal, patterns, given.binding)) {
      parts.push(conditionOf(goal, subject, given));
    }
  }
  if (!parts.every((part) => part !== undefined)) return undefined;
  return (layout) => {
    const filters = parts.map((part) => part(layout));
    return filters.includes(NOTHING) ? NOTHING : allOf(filters);
  };
}
