import { badInput, type MeanwhileError } from '../errors.js';
import type { Meter } from '../graph/meter.js';
import type { Stream } from '../graph/streams.js';
import { cheapest } from './cheapest.js';
import { type Binding, type Constraint, isPossible, NOTHING_BOUND, type Variable } from './constraint.js';

export interface SearchOptions {
  /** What is known at the start. */
  readonly binding?: Binding;
  /** How many answers the caller expects to need. */
  readonly wanted?: number;
}

export function unboundInput(variables: readonly Variable[]): MeanwhileError {
  const names = variables.map((variable) => `"${variable}"`).join(', ');
  return badInput(`Nothing in the query gives a value to ${names}. Bind it with another clause.`);
}

/** Every way to bind all of a constraint's variables: depth first, always taking the cheapest variable next. */
export async function* search(
  constraint: Constraint,
  meter: Meter,
  { binding = NOTHING_BOUND, wanted = 256 }: SearchOptions = {},
): Stream<Binding> {
  async function* extend(bound: Binding, unbound: readonly Variable[]): Stream<Binding> {
    await meter.tick();
    const best = await cheapest(unbound, (variable, cap) => constraint.estimate(variable, bound, cap));
    if (!best) throw unboundInput(unbound);
    const rest = unbound.filter((variable) => variable !== best.option);
    for await (const terms of constraint.propose(best.option, bound, wanted)) {
      await meter.tick();
      const bindings = terms.map((term) => new Map(bound).set(best.option, term));
      if (rest.length === 0) yield bindings;
      else for (const next of bindings) yield* extend(next, rest);
    }
  }

  if (!(await isPossible(constraint, binding))) return;
  const unbound = constraint.variables.filter((variable) => !binding.has(variable));
  if (unbound.length === 0) yield [binding];
  else yield* extend(binding, unbound);
}
