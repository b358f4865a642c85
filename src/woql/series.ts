import type { Decimal } from 'decimal.js';
import {
  type Binding,
  type Constraint,
  unboundInput,
  type Variable,
} from '../engine/constraints/constraint.js';
import { describeOperand, type Operand, valueOf } from '../engine/joins/operand.js';
import { Test } from '../engine/joins/test.js';
import { RELUCTANCE } from '../engine/search/cheapest.js';
import type { Stream } from '../graph/read/streams.js';
import type { Term } from '../values/term.js';
import { unlessRefused } from '../values/unless-refused.js';
import type { Clause } from './clause.js';
import { exceeded } from './limits.js';
import { fill, type Template, variablesIn } from './template.js';

const LARGEST_BATCH = 256;
const LONGEST = 2 ** 52;

/** Puts the terms of one kind on a number line. */
export interface Axis {
  /** Undefined for a term of another kind. */
  positionOf(term: Term): Decimal | undefined;
  termAt(position: Decimal): Term;
}

/** A lazy sequence of terms. Each is made only when it is needed, so a long series costs no more than a short one. */
export class Series {
  readonly length: number;

  /** `nth` gives the positions, which either always rise or always fall. `end` is excluded. */
  constructor(
    private readonly axis: Axis,
    private readonly nth: (index: number) => Decimal,
    end: Decimal,
    private readonly direction: 1 | -1 = 1,
  ) {
    let beyond = 1;
    while (this.isBefore(beyond, end)) {
      if ((beyond *= 2) > LONGEST)
        throw exceeded('The values in the sequence', LONGEST, 'Use a longer step.');
    }
    this.length = this.countBefore(end, beyond);
  }

  at(index: number): Term {
    return this.axis.termAt(this.nth(index));
  }

  includes(term: Term): boolean {
    const position = this.axis.positionOf(term);
    if (!position) return false;
    const index = this.countBefore(position, this.length);
    return index < this.length && this.nth(index).equals(position);
  }

  private isBefore(index: number, position: Decimal): boolean {
    return position.comparedTo(this.nth(index)) === this.direction;
  }

  private countBefore(position: Decimal, most: number): number {
    let [low, high] = [0, most];
    while (low < high) {
      const middle = low + Math.floor((high - low) / 2);
      if (this.isBefore(middle, position)) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

/** Holds when a value is in the series that some inputs make. It proposes the series in order. */
export class InSeries implements Constraint {
  readonly variables: readonly Variable[];
  private readonly test: Test;
  private latest?: { readonly terms: readonly Term[]; readonly series: Series };

  constructor(
    private readonly clause: Clause,
    private readonly value: Operand,
    private readonly inputs: readonly Template[],
    private readonly make: (inputs: readonly Term[]) => Series,
  ) {
    this.variables = variablesIn([value, ...inputs]);
    this.test = new Test(this.variables, (binding) =>
      this.series(binding)!.includes(valueOf(value, binding)!),
    );
  }

  estimate(variable: Variable, binding: Binding): number {
    if (variable !== this.value) return Infinity;
    return unlessRefused(() => this.series(binding)?.length ?? Infinity)[0] ?? RELUCTANCE.error;
  }

  async *propose(_variable: Variable, binding: Binding, wanted: number): Stream<Term> {
    const series = this.series(binding) ?? this.conclude(binding);
    const size = Math.max(Math.min(wanted, LARGEST_BATCH), 1);
    for (let from = 0; from < series.length; from += size) {
      await this.clause.snapshot.meter.tick();
      yield Array.from({ length: Math.min(size, series.length - from) }, (_, i) => series.at(from + i));
    }
  }

  confirm(variable: Variable, binding: Binding, candidates: readonly Term[]): Promise<readonly Term[]> {
    return this.test.confirm(variable, binding, candidates);
  }

  satisfied(binding: Binding): boolean | Promise<boolean> {
    return this.test.satisfied(binding);
  }

  conclude(binding: Binding): never {
    throw this.clause.locate(unboundInput(variablesIn(this.inputs).filter((each) => !binding.has(each))));
  }

  describe(): string {
    return `${this.clause.type}(${this.variables.map(describeOperand).join(', ')})`;
  }

  /** Undefined while an input is unbound. */
  private series(binding: Binding): Series | undefined {
    const terms = this.inputs.map((input) => fill(input, binding));
    if (!terms.every((term) => term !== undefined)) return undefined;
    if (!this.latest?.terms.every((term, i) => term === terms[i]))
      this.latest = { terms, series: this.clause.attempt(() => this.make(terms)) };
    return this.latest.series;
  }
}
