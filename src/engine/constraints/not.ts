import type { Meter } from '../../graph/read/meter.js';
import { collect } from '../../graph/read/streams.js';
import { type Term, termKey } from '../../values/term.js';
import { Test } from '../joins/test.js';
import { search } from '../search/search.js';
import { type Goal, isConstraint } from '../search/stage.js';
import { type Binding, describe, describeTree, isPossible, type Variable } from './constraint.js';

/** Holds when `negated` has no answer. Its variables that are not listed are its own, and may be anything. */
export class Not extends Test {
  constructor(
    override readonly negated: Goal,
    meter: Meter,
    variables: readonly Variable[] = negated.variables,
  ) {
    super(variables, async (binding) => {
      const answers = await collect(search(negated, meter, { binding, wanted: 1 }), 1);
      return answers.length === 0;
    });
  }

  /** Where `negated` lacks only this variable, it can refute a whole batch with no search. */
  override async confirm(
    variable: Variable,
    binding: Binding,
    candidates: readonly Term[],
  ): Promise<readonly Term[]> {
    const inner = this.negated;
    const isBound = (other: Variable): boolean => other === variable || binding.has(other);
    if (!this.variables.every(isBound)) return candidates;
    if (!isConstraint(inner) || !inner.variables.includes(variable) || !inner.variables.every(isBound))
      return super.confirm(variable, binding, candidates);
    if (!(await isPossible(inner, binding))) return candidates;
    const refuted = new Set((await inner.confirm(variable, binding, candidates)).map(termKey));
    return candidates.filter((term) => !refuted.has(termKey(term)));
  }

  /** A variable that nothing else binds may be anything too. */
  conclude(binding: Binding): boolean | Promise<boolean> {
    return this.holds(binding);
  }

  override describe(): string {
    return describeTree('not', [describe(this.negated)]);
  }
}
