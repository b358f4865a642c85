import { type Binding, type Constraint, unboundInput } from '../engine/constraints/constraint.js';
import { Computed } from '../engine/joins/computed.js';
import type { MeanwhileError } from '../errors.js';
import type { Term } from '../values/term.js';
import type { Clause } from './clause.js';
import { hasEntities, isSameOrRefuse, mayClash } from './entity-clash.js';
import { fill, type Template, unify, variablesIn } from './template.js';

type Rows = readonly (readonly Term[])[];

/** One way to work out a relation: once the inputs are known, `rows` gives the values of the outputs. */
export interface Mode {
  readonly inputs: readonly Template[];
  readonly outputs: readonly Template[];
  rows(inputs: Term[], binding: Binding): Rows | Promise<Rows>;
}

/** A constraint that runs the first of its modes whose inputs are bound. */
export function relate(clause: Clause, modes: readonly Mode[], lenient = false): Constraint {
  const { schema } = clause;
  const isEqual = (a: Term, b: Term): boolean => isSameOrRefuse(schema, a, b);
  return new Computed({
    name: clause.type,
    variables: variablesIn(modes.flatMap(({ inputs, outputs }) => [...inputs, ...outputs])),
    lenient,
    needsTrial: hasEntities(schema) ? (term) => mayClash(schema, term) : undefined,
    async solve(binding) {
      await clause.snapshot.meter.tick();
      try {
        for (const { inputs, outputs, rows } of modes) {
          const terms = inputs.map((input) => fill(input, binding));
          if (!terms.every((term) => term !== undefined)) continue;
          return (await rows(terms, binding)).flatMap((row) => unify(outputs, row, binding, isEqual) ?? []);
        }
        return undefined;
      } catch (error) {
        throw clause.locate(error);
      }
    },
    stuck(binding) {
      const missing = modes.map(({ inputs }) => variablesIn(inputs).filter((each) => !binding.has(each)));
      return clause.locate(unboundInput(missing.sort((a, b) => a.length - b.length)[0])) as MeanwhileError;
    },
  });
}

/**
 * A constraint that computes one of a clause's fields from others. It has no solution where the function returns
 * undefined.
 */
export function derive(
  clause: Clause,
  inputs: readonly string[],
  output: string,
  compute: (...terms: Term[]) => Term | undefined | Promise<Term | undefined>,
): Constraint {
  return relate(clause, [
    {
      inputs: inputs.map((field) => clause.at(field).value()),
      outputs: [clause.at(output).value()],
      async rows(terms) {
        const result = await compute(...terms);
        return result ? [[result]] : [];
      },
    },
  ]);
}
