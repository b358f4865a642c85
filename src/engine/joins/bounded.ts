import type { Stream } from '../../graph/streams.js';
import { type RangeSet, setContains } from '../../values/range.js';
import { type Term, termKey } from '../../values/term.js';
import { type Binding, type Constraint, unboundIn, unboundInput, type Variable } from '../constraint.js';
import { variablesAmong } from './operand.js';

/** The `termKey`s that a variable may have, given the values of some others. */
export interface Limit {
  readonly variable: Variable;
  readonly inputs: readonly Variable[];
  /** How it reads in a plan, after the variable. */
  readonly label: string;
  ranges(binding: Binding): RangeSet;
}

export function isReady({ inputs }: Limit, binding: Binding): boolean {
  return inputs.every((input) => binding.has(input));
}

/** A comparison. Each of its limits states the whole of it for one variable, and can narrow a slice. */
export class Bounded implements Constraint {
  readonly variables: readonly Variable[];

  constructor(readonly limits: readonly Limit[]) {
    this.variables = variablesAmong([limits[0].variable, ...limits[0].inputs]);
  }

  estimate(): number {
    return Infinity;
  }

  propose(variable: Variable): Stream<Term> {
    throw unboundInput([variable]);
  }

  confirm(variable: Variable, binding: Binding, candidates: readonly Term[]): readonly Term[] {
    if (unboundIn(this, binding).length > 1) return candidates;
    const ranges = this.limits
      .find((limit) => limit.variable === variable && isReady(limit, binding))
      ?.ranges(binding);
    return candidates.filter((term) =>
      ranges ? setContains(ranges, termKey(term)) : this.satisfied(new Map(binding).set(variable, term)),
    );
  }

  satisfied(binding: Binding): boolean {
    if (unboundIn(this, binding).length > 0) return true;
    const [limit] = this.limits;
    return setContains(limit.ranges(binding), termKey(binding.get(limit.variable)!));
  }

  describe(): string {
    return `test(?${this.limits[0].variable} ${this.limits[0].label})`;
  }
}
