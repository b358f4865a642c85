import { type RangeSet, setContains } from '../../values/range.js';
import { type Term, termKey } from '../../values/term.js';
import type { Binding, Variable } from '../constraint.js';
import { variablesAmong } from './operand.js';
import { Test } from './test.js';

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
export class Bounded extends Test {
  constructor(readonly limits: readonly Limit[]) {
    const [{ variable, inputs, ranges }] = limits;
    super(variablesAmong([variable, ...inputs]), (binding) =>
      setContains(ranges(binding), termKey(binding.get(variable)!)),
    );
  }

  override async confirm(
    variable: Variable,
    binding: Binding,
    candidates: readonly Term[],
  ): Promise<readonly Term[]> {
    const ranges = this.limits
      .find((limit) => limit.variable === variable && isReady(limit, binding))
      ?.ranges(binding);
    return ranges
      ? candidates.filter((term) => setContains(ranges, termKey(term)))
      : super.confirm(variable, binding, candidates);
  }

  override describe(): string {
    return `test(?${this.limits[0].variable} ${this.limits[0].label})`;
  }
}
