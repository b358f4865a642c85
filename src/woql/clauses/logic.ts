import { And } from '../../engine/constraints/and.js';
import type { Constraint, Variable } from '../../engine/constraints/constraint.js';
import { Not } from '../../engine/constraints/not.js';
import { Or } from '../../engine/constraints/or.js';
import { isVariable } from '../../engine/joins/operand.js';
import { Seen } from '../../engine/search/seen.js';
import { type Goal, isConstraint } from '../../engine/search/stage.js';
import type { Clause, Compiler } from '../clause.js';
import { relate } from '../derive.js';
import { refuseEntitiesIn } from '../entities.js';
import { hasEntities } from '../entity-clash.js';
import { FALSE, solverOf, stageOf, together, TRUE } from '../goals.js';
import { narrow } from '../narrow.js';
import { isOperand, type Template } from '../template.js';

/** Compiles the clauses in order, because each one sees the variables of those before it. */
async function compileEach(list: Clause): Promise<Goal[][]> {
  const compiled: Goal[][] = [];
  for (const item of list.items()) compiled.push(await item.query());
  return compiled;
}

/** The two variables of each `Equals` that has nothing else. */
const equated = new WeakMap<Goal, Variable[]>();

export const LOGIC: Record<string, Compiler> = {
  True: () => TRUE,

  And: async (clause) => narrow(clause.schema, (await compileEach(clause.at('and'))).flat()),

  async Or(clause) {
    const compiled = await compileEach(clause.at('or'));
    if (compiled.flat().every(isConstraint))
      return new Or(compiled.map((arm) => new And(arm as Constraint[])));
    const arms = compiled.map((arm) => solverOf(clause, arm));
    const inner = compiled.map((arm) => together(clause, arm));
    return stageOf(clause, inner, async function* (binding, wanted) {
      const seen = new Seen();
      for (const arm of arms) {
        for await (const batch of arm(binding, wanted)) yield batch.filter((solution) => seen.add(solution));
      }
    });
  },

  async Not(clause) {
    const query = clause.at('query', {
      needsAll: true,
      readOnly: 'Nothing under a Not is a solution, so it cannot write.',
    });
    const { compiled, shared } = await clause.env.scope.enclose(query.json, () => query.query());
    const not = new Not(together(clause, compiled), clause.snapshot.meter, shared);
    const [left, right] = equated.get(not.negated) ?? [];
    if (left && right && shared.length === 2)
      not.comparison = { left, right, less: true, equal: false, greater: true };
    return not;
  },

  async Equals(clause) {
    const [left, right] = [clause.at('left').value(), clause.at('right').value()];
    await refuseEntitiesIn(clause, [left, right]);
    const constraint = equate(clause, left, right);
    // Among entities, two ids that differ may be an error, which only the constraint itself reports.
    if (isVariable(left) && isVariable(right) && !hasEntities(clause.schema))
      equated.set(constraint, [left, right]);
    return constraint;
  },
};

/** Two lists or dictionaries that both hold variables are equated part by part, so each can bind the other's. */
function equate(clause: Clause, left: Template, right: Template): Constraint {
  if (isVariable(left) && left === right) return TRUE;
  if (isOperand(left) || isOperand(right) || left.kind !== right.kind) {
    return relate(clause, [
      { inputs: [left], outputs: [right], rows: (terms) => [terms] },
      { inputs: [right], outputs: [left], rows: (terms) => [terms] },
    ]);
  }
  const others =
    'names' in left && 'names' in right
      ? left.names.map((name) => right.parts[right.names.indexOf(name)])
      : right.parts;
  if (left.parts.length !== right.parts.length || !others.every(Boolean)) return FALSE;
  return new And(left.parts.map((part, i) => equate(clause, part, others[i])));
}
