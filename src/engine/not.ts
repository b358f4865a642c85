import type { Meter } from '../graph/meter.js';
import { collect, type Stream } from '../graph/streams.js';
import { type Term, termKey } from '../values/term.js';
import {
  type Binding,
  type Constraint,
  describe,
  describeTree,
  isPossible,
  unboundInput,
  type Variable,
} from './constraint.js';
import { type Goal, Stage } from './joins/stage.js';
import { search } from './search.js';

/** Holds when `inner` has no answer. Its variables that are not listed are its own, and may be anything. */
export class Not implements Constraint {
  constructor(
    private readonly inner: Goal,
    private readonly meter: Meter,
    readonly variables: readonly Variable[] = inner.variables,
  ) {}

  estimate(): number {
    return Infinity;
  }

  propose(variable: Variable): Stream<Term> {
    throw unboundInput([variable]);
  }

  async confirm(variable: Variable, binding: Binding, candidates: readonly Term[]): Promise<readonly Term[]> {
    const isBound = (other: Variable): boolean => other === variable || binding.has(other);
    if (!this.variables.every(isBound)) return candidates;
    const { inner } = this;
    if (!(inner instanceof Stage) && inner.variables.includes(variable) && inner.variables.every(isBound)) {
      if (!(await isPossible(inner, binding))) return candidates;
      const refuted = new Set((await inner.confirm(variable, binding, candidates)).map(termKey));
      return candidates.filter((term) => !refuted.has(termKey(term)));
    }
    const kept: Term[] = [];
    for (const term of candidates)
      if (await this.satisfied(new Map(binding).set(variable, term))) kept.push(term);
    return kept;
  }

  async satisfied(binding: Binding): Promise<boolean> {
    return !this.variables.every((variable) => binding.has(variable)) || this.conclude(binding);
  }

  /** A variable that nothing else binds may be anything too. */
  async conclude(binding: Binding): Promise<boolean> {
    return (await collect(search(this.inner, this.meter, { binding, wanted: 1 }), 1)).length === 0;
  }

  describe(): string {
    return describeTree('not', [describe(this.inner)]);
  }
}
