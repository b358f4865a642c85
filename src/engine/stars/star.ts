import type { Snapshot } from '../../graph/read/snapshot.js';
import { sortOfProperty } from '../../graph/triples/slice-bounds.js';
import type { Property } from '../../model/types.js';
import type { Binding, Constraint, Variable } from '../constraints/constraint.js';
import { allOf, type Filter, NOTHING } from '../documents/filter.js';
import { Selection } from '../documents/selection.js';
import { IsA } from '../joins/is-a.js';
import { isVariable } from '../joins/operand.js';
import { Related } from '../joins/related.js';
import { TriplePattern } from '../joins/triple-pattern.js';
import { type Condition, conditionOf, type Given, hasObject, isImplied, predicateOf } from './conditions.js';

/** A star is what a conjunction says of one subject: which documents it may be, and which of their values have names. */
export interface Star {
  readonly subject: Variable;
  /** One for each concrete class. */
  readonly selections: readonly Selection[];
  /** The variables that are its single values, each with one class's property. The other classes' are alike. */
  readonly columns: ReadonlyMap<Variable, Property>;
  /** The column of a slice, by which its documents are to be listed, unless their default order is that already. */
  readonly sortedBy: Variable | undefined;
  /** The constraints that hold for each of its documents, with those values. */
  readonly covers: readonly Constraint[];
}

export const variablesOfStar = ({ subject, columns }: Star): Variable[] => [subject, ...columns.keys()];

/** Two variables have the same kind if their values are equal, and ordered, just as their stored keys are. */
export function kindOf({ columns }: Star, variable: Variable): string {
  const property = columns.get(variable);
  return property ? kindOfProperty(property) : '@';
}

function kindOfProperty(property: Property): string {
  const { enum: choices, datatype } = property;
  return (
    sortOfProperty(property) + (choices?.name ?? (datatype.family === 'calendarPart' ? datatype.name : ''))
  );
}

/** The star of each unbound subject of some constraints. */
export async function starsOf(constraints: readonly Constraint[], binding: Binding): Promise<Star[]> {
  const subjects = new Map<Variable, Snapshot>();
  for (const each of constraints) {
    if (!(each instanceof TriplePattern || each instanceof IsA)) continue;
    const subject = each instanceof IsA ? each.variables[0] : each.shape.subject;
    if (isVariable(subject) && !binding.has(subject)) subjects.set(subject, each.snapshot);
  }
  const [snapshot] = subjects.values();
  const stars: Star[] = [];
  for (const subject of subjects.keys())
    stars.push(await starOf(subject, constraints, { snapshot, binding }));
  return stars.filter(({ covers }) =>
    covers.some((each) => each instanceof TriplePattern || each instanceof IsA),
  );
}

async function starOf(subject: Variable, constraints: readonly Constraint[], given: Given): Promise<Star> {
  const { snapshot, binding } = given;
  const [conditions, covers]: [Condition[], Constraint[]] = [[], []];
  const withObjects: [TriplePattern, name: string][] = [];
  for (const each of constraints) {
    const isOfSubject = each instanceof TriplePattern && each.shape.subject === subject;
    const name = isOfSubject ? predicateOf(each, given) : undefined;
    const region =
      each instanceof Related && each.snapshot === snapshot && (await each.spansOf(subject, binding));
    const condition = region ? (): Filter => ({ kind: 'time', region }) : conditionOf(each, subject, given);
    if (condition) conditions[covers.push(each) - 1] = condition;
    else if (isOfSubject && name !== undefined) withObjects.push([each, name]);
  }
  conditions.push(...withObjects.map(([pattern, name]) => hasObject(pattern, name, given)));

  const selections = snapshot.catalog.layouts.flatMap((layout) => {
    const filters = conditions.map((condition) => condition(layout));
    return filters.includes(NOTHING)
      ? []
      : new Selection(snapshot, layout.type, allOf(filters), subject, [layout]);
  });
  const columns = new Map<Variable, Property>();
  for (const [pattern, name] of withObjects) {
    const object = pattern.shape.object!;
    const properties = selections.map(({ domain }) => domain.type.properties.get(name));
    const [first] = properties;
    const isAlike = (each: Property | undefined): boolean =>
      each?.many === false &&
      each.datatype === first!.datatype &&
      kindOfProperty(each) === kindOfProperty(first!);
    if (!first || !properties.every(isAlike) || object === subject || columns.has(object)) continue;
    columns.set(object, first);
    covers.push(pattern);
  }
  const patterns = covers.filter((each) => each instanceof TriplePattern);
  covers.push(...constraints.filter((each) => isImplied(each, patterns, binding)));
  const sliced = patterns.find(({ shape }) => shape.isSlice && columns.has(shape.object!))?.shape.object;
  const isStart =
    selections.length === 1 && selections[0].domain.layouts[0].startProperty === columns.get(sliced!);
  return { subject, selections, columns, sortedBy: isStart ? undefined : sliced, covers };
}
