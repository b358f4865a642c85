import { mapBatches, type Stream } from '../graph/streams.js';
import type { Term } from '../values/term.js';
import { cheapest } from './cheapest.js';
import {
  type Binding,
  type Constraint,
  describe,
  describeTree,
  isPossible,
  type Variable,
  variablesOf,
} from './constraint.js';

/** An intersection. Its cheapest part proposes and the others confirm, which makes the join worst-case optimal. */
export class And implements Constraint {
  readonly variables: readonly Variable[];

  constructor(readonly parts: readonly Constraint[]) {
    this.variables = variablesOf(parts);
  }

  async estimate(variable: Variable, binding: Binding, cap: number): Promise<number> {
    let least = Infinity;
    for (const part of this.about(variable)) {
      least = Math.min(least, await part.estimate(variable, binding, Math.min(cap, least)));
      if (least <= 1) break;
    }
    return least;
  }

  async *propose(variable: Variable, binding: Binding, wanted: number): Stream<Term> {
    const parts = this.about(variable);
    const best =
      parts.length > 1
        ? await cheapest(parts, (part, cap) => part.estimate(variable, binding, cap))
        : undefined;
    const proposer = best?.option ?? parts[0];
    const others = new And(parts.filter((part) => part !== proposer));
    yield* mapBatches(proposer.propose(variable, binding, wanted), (batch) =>
      others.confirm(variable, binding, batch),
    );
  }

  async confirm(variable: Variable, binding: Binding, candidates: readonly Term[]): Promise<readonly Term[]> {
    let kept = candidates;
    for (const part of this.about(variable)) {
      if (kept.length > 0) kept = await part.confirm(variable, binding, kept);
    }
    return kept;
  }

  async satisfied(binding: Binding): Promise<boolean> {
    for (const part of this.parts) if (!(await isPossible(part, binding))) return false;
    return true;
  }

  describe(): string {
    return this.parts.length === 1 ? describe(this.parts[0]) : describeTree('and', this.parts.map(describe));
  }

  private about(variable: Variable): Constraint[] {
    return this.parts.filter(({ variables }) => variables.includes(variable));
  }
}
