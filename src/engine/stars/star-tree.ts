/** Plans a join of stars as a tree, which grows from the star that has the fewest documents. */
import type { Relation } from '../../time/allen.js';
import { countOf } from '../aggregate/aggregate.js';
import { type Binding, type Constraint, unboundIn, type Variable } from '../constraints/constraint.js';
import { Bounded } from '../joins/bounded.js';
import { Related } from '../joins/related.js';
import { type Comparison, Test } from '../joins/test.js';
import { kindOf, type Star, starsOf, variablesOfStar } from './star.js';

/** A star in the tree. All but the first are joined to one that comes before them. */
export interface Branch {
  readonly star: Star;
  /** How many documents the star has alone. */
  readonly count: number;
  /** The place in the tree of the star that it is joined to. */
  readonly parent: number;
  /** The variables that it shares with its parent. */
  readonly shared: readonly Variable[];
  /** How its span must stand to its parent's. */
  readonly relation?: Relation;
  /** The comparisons that can be made once it has been joined. */
  readonly comparisons: Comparison[];
}

export interface StarTree {
  readonly branches: readonly Branch[];
  /** The constraints that every solution of the tree meets. */
  readonly covers: ReadonlySet<Constraint>;
}

/** Undefined where a search by one variable at a time is the better plan, as it is for a cycle. */
export async function treeOf(
  constraints: readonly Constraint[],
  binding: Binding,
): Promise<StarTree | undefined> {
  const stars = await starsOf(constraints, binding);
  const waiting: { star: Star; count: number }[] = [];
  for (const star of stars) {
    const counts = await Promise.all(star.selections.map(countOf));
    waiting.push({ star, count: counts.reduce((sum, count) => sum + count, 0) });
  }
  const root = waiting.sort((a, b) => a.count - b.count).shift();
  const others = constraints.filter((each) => !stars.some(({ covers }) => covers.includes(each)));
  if (!root || (await hasNarrower(others, binding, root.count))) return undefined;

  const branches: Branch[] = [{ ...root, parent: -1, shared: [], comparisons: [] }];
  const covers = new Set(root.star.covers);
  takeComparisons(branches, others, covers);
  for (let i = 0; i < waiting.length; i++) {
    const { star, count } = waiting[i];
    const join = joinOf(star, branches, others);
    if (join === 'cycle') return undefined;
    if (!join || isBetterSearched(star, join, branches, others)) continue;
    branches.push({ star, count, ...join, comparisons: [] });
    for (const each of [...star.covers, join.related ?? []].flat()) covers.add(each);
    takeComparisons(branches, others, covers);
    waiting.splice(i, 1);
    i = -1;
  }
  return { branches, covers };
}

/** Estimates are not counted further than this. */
const LARGEST_CAP = 4096;

/** Whether one of some constraints can propose fewer values than the first star has documents. */
async function hasNarrower(
  constraints: readonly Constraint[],
  binding: Binding,
  count: number,
): Promise<boolean> {
  const cap = Math.min(count, LARGEST_CAP);
  for (const constraint of constraints)
    for (const variable of unboundIn(constraint, binding))
      if ((await constraint.estimate(variable, binding, cap)) < cap) return true;
  return false;
}

type Edge = Pick<Branch, 'parent' | 'shared' | 'relation'> & { readonly related?: Related };

/** How a star joins the tree, if it does. It is a cycle if no one star of the tree has all that it shares. */
function joinOf(
  star: Star,
  branches: readonly Branch[],
  others: readonly Constraint[],
): Edge | 'cycle' | undefined {
  const stars = branches.map((branch) => branch.star);
  const known = stars.flatMap(variablesOfStar);
  const shared = variablesOfStar(star).filter((variable) => known.includes(variable));
  // A join's key for a period is its entity, which is not what a variable holds.
  const isPeriod = (each: Star, variable: Variable): boolean =>
    variable === each.subject && each.selections.some(({ domain }) => domain.type.placement?.periods);
  const fits = (other: Star): boolean =>
    shared.every(
      (variable) =>
        variablesOfStar(other).includes(variable) &&
        kindOf(other, variable) === kindOf(star, variable) &&
        !isPeriod(other, variable) &&
        !isPeriod(star, variable),
    );
  for (const related of others.filter((each) => each instanceof Related)) {
    for (const [parent, other] of stars.entries()) {
      const relation = related.between(star.subject, other.subject, star.selections[0]?.domain.snapshot);
      if (relation && fits(other)) return { parent, shared, relation, related };
    }
  }
  if (shared.length === 0) return undefined;
  return stars.some(fits) ? { parent: stars.findIndex(fits), shared } : 'cycle';
}

/** A star may have many documents for each parent. If other constraints could narrow those by an index, they should. */
function isBetterSearched(
  star: Star,
  edge: Edge,
  branches: readonly Branch[],
  others: readonly Constraint[],
): boolean {
  if (edge.shared.includes(star.subject)) return false;
  const known = branches.flatMap((branch) => variablesOfStar(branch.star));
  const added = variablesOfStar(star).filter((variable) => !known.includes(variable));
  const ties = others.filter(
    (each) =>
      each !== edge.related &&
      (each instanceof Bounded || !(each instanceof Test)) &&
      [known, added].every((side) => each.variables.some((variable) => side.includes(variable))),
  );
  // One comparison keeps about half of the pairs, which would have to be made anyway.
  return ties.length > (ties[0] instanceof Bounded ? 1 : 0) && !edge.relation;
}

/** Gives the last branch the comparisons between variables that the tree now has. */
function takeComparisons(
  branches: readonly Branch[],
  others: readonly Constraint[],
  covers: Set<Constraint>,
): void {
  const kindIn = (variable: Variable): string | undefined => {
    const owner = branches.find(({ star }) => variablesOfStar(star).includes(variable));
    return owner && kindOf(owner.star, variable);
  };
  for (const each of others) {
    const comparison = each instanceof Test && !covers.has(each) && each.comparison;
    if (!comparison || !kindIn(comparison.left) || kindIn(comparison.left) !== kindIn(comparison.right))
      continue;
    branches.at(-1)!.comparisons.push(comparison);
    covers.add(each);
  }
}
