import type { Meter } from '../graph/meter.js';
import { collect, type Stream } from '../graph/streams.js';
import { type Term, termKey } from '../values/term.js';
import {
  type Binding,
  type Constraint,
  describe,
  describeTree,
  isPossible,
  type Variable,
} from './constraint.js';
import { search, unboundInput } from './search.js';

/** Holds when `inner` has no answer. Its variables that are not listed are its own, and may be anything. */
export class Not implements Constraint {
  constructor(
    private readonly inner: Constraint,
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
    if (this.inner.variables.includes(variable) && this.inner.variables.every(isBound)) {
      if (!(await isPossible(this.inner, binding))) return candidates;
      const refuted = new Set((await this.inner.confirm(variable, binding, candidates)).map(termKey));
      return candidates.filter((term) => !refuted.has(termKey(term)));
    }
    const kept: Term[] = [];
    for (const term of candidates)
      if (await this.satisfied(new Map(binding).set(variable, term))) kept.push(term);
    return kept;
  }

  async satisfied(binding: Binding): Promise<boolean> {
    if (!this.variables.every((variable) => binding.has(variable))) return true;
    return (await collect(search(this.inner, this.meter, { binding, wanted: 1 }), 1)).length === 0;
  }

  describe(): string {
    return describeTree('not', [describe(this.inner)]);
  }
}
