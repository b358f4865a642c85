import { And } from '../engine/constraints/and.js';
import type { Binding } from '../engine/constraints/constraint.js';
import { Or } from '../engine/constraints/or.js';
import { search, type SearchOptions } from '../engine/search/search.js';
import { type Goal, isConstraint, Stage } from '../engine/search/stage.js';
import type { Stream } from '../graph/read/streams.js';
import type { Clause } from './clause.js';

export const TRUE = new And([]);
export const FALSE = new Or([]);

/** Gives the solutions of some goals that extend a binding. */
export type Solver = (binding: Binding, wanted?: number, skip?: SearchOptions['skip']) => Stream<Binding>;

export function solverOf({ snapshot }: Clause, goals: readonly Goal[]): Solver {
  return (binding, wanted, skip) => search(goals, snapshot.meter, { binding, wanted, skip });
}

/** A stage that is named after its clause, and whose errors say where that is. */
export function stageOf(clause: Clause, inner: readonly Goal[], solve: Stage['solve']): Stage {
  return new Stage(clause.type, inner, async function* (binding, wanted) {
    try {
      yield* solve(binding, wanted);
    } catch (error) {
      throw clause.locate(error);
    }
  });
}

/** A stage that makes its solutions from those of the clause's `query`. */
export async function around(
  clause: Clause,
  query: Clause,
  solve: (solutions: Solver, binding: Binding, wanted: number) => Stream<Binding>,
): Promise<Stage> {
  const inner = await query.query();
  const solutions = solverOf(clause, inner);
  return stageOf(clause, inner, (binding, wanted) => solve(solutions, binding, wanted));
}

/** Several goals as one. */
export function together(clause: Clause, goals: readonly Goal[]): Goal {
  if (goals.length === 1) return goals[0];
  return goals.every(isConstraint) ? new And(goals) : new Stage('And', goals, solverOf(clause, goals));
}
