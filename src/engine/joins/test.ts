import type { Stream } from '../../graph/read/streams.js';
import type { Term } from '../../values/term.js';
import {
  type Binding,
  type Constraint,
  unboundIn,
  unboundInput,
  type Variable,
} from '../constraints/constraint.js';
import type { Goal } from '../search/stage.js';
import { describeOperand } from './operand.js';

/** Which orders of two variables' `termKey`s pass a test, where their values are of one kind. */
export interface Comparison {
  readonly left: Variable;
  readonly right: Variable;
  readonly less: boolean;
  readonly equal: boolean;
  readonly greater: boolean;
}

/** A condition that can only be checked, once something else has bound all of its variables. */
export class Test implements Constraint {
  /** Set if that is all that it does, so that a join of columns can do it instead. */
  comparison: Comparison | undefined;
  /** Set if it holds just when this has no answer. */
  readonly negated: Goal | undefined;

  constructor(
    readonly variables: readonly Variable[],
    protected readonly holds: (binding: Binding) => boolean | Promise<boolean>,
    private readonly label?: string,
  ) {}

  estimate(): number {
    return Infinity;
  }

  propose(variable: Variable): Stream<Term> {
    throw unboundInput([variable]);
  }

  async confirm(variable: Variable, binding: Binding, candidates: readonly Term[]): Promise<readonly Term[]> {
    if (unboundIn(this, binding).length > 1) return candidates;
    const kept: Term[] = [];
    for (const term of candidates)
      if (await this.holds(new Map(binding).set(variable, term))) kept.push(term);
    return kept;
  }

  satisfied(binding: Binding): boolean | Promise<boolean> {
    return unboundIn(this, binding).length > 0 || this.holds(binding);
  }

  describe(): string {
    return `test(${[...this.variables.map(describeOperand), this.label].filter(Boolean).join(', ')})`;
  }
}
