import { MeanwhileError } from '../../errors.js';
import type { Stream } from '../../graph/read/streams.js';
import { byTermKey } from '../../graph/triples/triples.js';
import { type Term, termKey } from '../../values/term.js';
import { RELUCTANCE } from '../search/cheapest.js';
import {
  type Binding,
  type Constraint,
  unboundIn,
  unboundInput,
  type Variable,
} from '../constraints/constraint.js';
import { describeOperand } from './operand.js';
import { inBatches } from '../search/probe.js';

/** Each binds all of the constraint's unbound variables. Undefined means that it needs more of them bound. */
export type Solutions = readonly Binding[] | undefined;

export interface Computation {
  readonly name: string;
  readonly variables: readonly Variable[];
  /** Must depend on nothing but the values of its variables. */
  solve(binding: Binding): Solutions | Promise<Solutions>;
  /** Set when it accepts other spellings of the values that it gives, as a date for that day's first instant. */
  readonly lenient?: boolean;
  /** Whether `solve` may have an error to report for this value. If so, it is tried even when no solution has it. */
  readonly needsTrial?: (candidate: Term) => boolean;
  /** The error for when it never has enough bound. */
  stuck?(binding: Binding): MeanwhileError;
}

/** What came of solving for some values of the variables. */
interface Outcome {
  readonly given: readonly (Term | undefined)[];
  readonly solutions?: Solutions;
  readonly error?: MeanwhileError;
  readonly columns: Map<Variable, Map<string, Term>>;
}

const DEFERRED = ['BAD_USER_INPUT', 'LIMIT_EXCEEDED'];

/**
 * A relation that is worked out in memory once enough of its variables are bound. An error, such as a division
 * by zero, is held back for as long as it has a variable unbound, because another constraint may guard against it.
 */
export class Computed implements Constraint {
  readonly variables: readonly Variable[];
  /** The latest outcome for each set of bound variables. */
  private readonly latest = new Map<string, Outcome>();

  constructor(private readonly computation: Computation) {
    this.variables = computation.variables;
  }

  async estimate(variable: Variable, binding: Binding): Promise<number> {
    const outcome = await this.outcome(binding);
    if (outcome.error) return RELUCTANCE.error;
    if (!outcome.solutions) return Infinity;
    if (this.computation.lenient) return RELUCTANCE.spelling;
    return outcome.solutions.length <= 1 ? outcome.solutions.length : column(outcome, variable).size;
  }

  async *propose(variable: Variable, binding: Binding, wanted: number): Stream<Term> {
    const outcome = await this.outcome(binding);
    if (outcome.error) throw outcome.error;
    const solutions = outcome.solutions ?? this.conclude(binding);
    if (solutions.length === 1) yield [solutions[0].get(variable)!];
    else yield* inBatches([...column(outcome, variable).values()], wanted);
  }

  async confirm(variable: Variable, binding: Binding, candidates: readonly Term[]): Promise<readonly Term[]> {
    const outcome = await this.outcome(binding);
    const { lenient, needsTrial } = this.computation;
    if (outcome.solutions && !lenient) {
      const values = column(outcome, variable);
      const isSolution = (term: Term): boolean => values.has(termKey(term));
      if (!needsTrial) return candidates.filter(isSolution);
      const kept: Term[] = [];
      for (const term of candidates) {
        const isKept =
          isSolution(term) ||
          (needsTrial(term) && (await this.satisfied(new Map(binding).set(variable, term))));
        if (isKept) kept.push(term);
      }
      return kept;
    }
    // The search asks again when the others are bound, so only the last variable needs a trial of each value.
    if (unboundIn(this, binding).length > 1) return candidates;
    const kept: Term[] = [];
    for (const term of candidates) {
      if (await this.satisfied(new Map(binding).set(variable, term))) kept.push(term);
    }
    return kept;
  }

  async satisfied(binding: Binding): Promise<boolean> {
    const { solutions, error } = await this.outcome(binding);
    if (error && unboundIn(this, binding).length === 0) throw error;
    return solutions?.length !== 0;
  }

  conclude(binding: Binding): never {
    throw this.computation.stuck?.(binding) ?? unboundInput(unboundIn(this, binding));
  }

  describe(): string {
    return `${this.computation.name}(${this.variables.map(describeOperand).join(', ')})`;
  }

  private async outcome(binding: Binding): Promise<Outcome> {
    const given = this.variables.map((variable) => binding.get(variable));
    const shape = given.map((term) => (term ? 1 : 0)).join('');
    const latest = this.latest.get(shape);
    if (latest?.given.every((term, i) => term === given[i])) return latest;
    let outcome: Outcome;
    try {
      outcome = { given, solutions: await this.computation.solve(binding), columns: new Map() };
    } catch (error) {
      if (!(error instanceof MeanwhileError && DEFERRED.includes(error.code))) throw error;
      outcome = { given, error, columns: new Map() };
    }
    this.latest.set(shape, outcome);
    return outcome;
  }
}

/** The different values that the solutions give to a variable, by key. */
function column({ solutions = [], columns }: Outcome, variable: Variable): Map<string, Term> {
  let values = columns.get(variable);
  if (!values) {
    values = byTermKey(solutions.map((solution) => solution.get(variable)!));
    columns.set(variable, values);
  }
  return values;
}
