import { And } from '../../engine/constraints/and.js';
import type { Constraint } from '../../engine/constraints/constraint.js';
import { isVariable } from '../../engine/joins/operand.js';
import { Related, type Side } from '../../engine/joins/related.js';
import { spanOfTerm } from '../../engine/joins/span-of-term.js';
import { tableOf } from '../../engine/joins/table.js';
import { Or } from '../../engine/constraints/or.js';
import { badInput, didYouMean, quote } from '../../errors.js';
import { ALLEN_RELATIONS, holds, type Relation, relationBetween, RELATIONS } from '../../time/allen.js';
import type { Span } from '../../time/span.js';
import type { Zone } from '../../time/zone.js';
import { isJsonObject } from '../../values/json.js';
import { type Term, termKey } from '../../values/term.js';
import type { Clause, Compiler } from '../clause.js';
import { type Mode, relate } from '../derive.js';
import type { Template } from '../template.js';
import { text, textOf } from '../terms.js';
import { between, instantOf } from './intervals.js';

const snakeCase = (relation: Relation): string => relation.replace('By', '_by');
const NAMED = new Map(RELATIONS.map((relation) => [snakeCase(relation), relation]));

const SIDES = { of: 'span', start_of: 'start', end_of: 'end', time: 'time' } as const;

const ENDS = ['x_start', 'x_end', 'y_start', 'y_end'];

/** The pairs of `ENDS` that a relation makes equal, so that either gives the other. */
const EQUAL_ENDS: Partial<Record<Relation, readonly (readonly [number, number])[]>> = {
  meets: [[1, 2]],
  metBy: [[0, 3]],
  starts: [[0, 2]],
  startedBy: [[0, 2]],
  finishes: [[1, 3]],
  finishedBy: [[1, 3]],
  equals: [
    [0, 2],
    [1, 3],
  ],
};

export const TEMPORAL_RELATIONS: Record<string, Compiler> = {
  IntervalRelation(clause) {
    const { zone } = clause.schema;
    const { mode, relation } = classify(clause, ENDS, (ends) => {
      const keyOf = keysFor(ends, zone);
      return [between(ends[0], ends[1], keyOf), between(ends[2], ends[3], keyOf)];
    });
    const deductions = relation ? deduce(relation, mode.inputs, zone) : [];
    return relate(clause, [mode, ...deductions], deductions.length > 0);
  },

  IntervalRelationTyped(clause) {
    const spansOf = (intervals: Term[]): Span[] =>
      intervals.map((term) => spanOfTerm(term, clause.schema.zone));
    return relate(clause, [classify(clause, ['x', 'y'], spansOf).mode]);
  },

  TemporalRelation(clause) {
    const { snapshot } = clause;
    const named = clause.at('relation').operand();
    const [left, right] = [readSide(clause.at('left')), readSide(clause.at('right'))];
    if (!isVariable(named)) return new Related(snapshot, left, relationNamed(named), right);
    const arm = (relation: Relation): Constraint =>
      new And([
        tableOf('is', [named], [[text(snakeCase(relation))]]),
        new Related(snapshot, left, relation, right),
      ]);
    return new Or(ALLEN_RELATIONS.map(arm));
  },
};

function relationNamed(term: Term): Relation {
  const name = textOf(term);
  const relation = NAMED.get(name);
  if (relation) return relation;
  const hint = didYouMean(name, NAMED.keys()) || ` Use one of: ${[...NAMED.keys()].join(', ')}.`;
  throw badInput(`There is no relation ${quote(name)}.${hint}`);
}

/** Tests the relation that is named, or binds a variable to the one of Allen's that holds. */
function classify(
  clause: Clause,
  fields: readonly string[],
  spansOf: (terms: Term[]) => Span[],
): { mode: Mode; relation?: Relation } {
  const named = clause.at('relation').operand();
  const relation = isVariable(named) ? undefined : relationNamed(named);
  const rows = (terms: Term[]): Term[][] => {
    const [x, y] = spansOf(terms);
    if (relation) return holds(x, relation, y) ? [[]] : [];
    return [[text(snakeCase(relationBetween(x, y)))]];
  };
  const inputs = fields.map((field) => clause.at(field).value());
  return { mode: { inputs, outputs: relation ? [] : [named], rows }, relation };
}

/** Allen's relations need only an order, so they relate numbers too. */
function keysFor(ends: readonly Term[], zone: Zone): (term: Term) => string {
  const areNumbers = ends.every((end) => end.kind === 'literal' && end.type.family === 'number');
  return areNumbers ? termKey : (term) => instantOf(term, zone);
}

/** Makes a mode for each set of ends that the relation determines from the other ends, smallest sets first. */
function deduce(relation: Relation, ends: readonly Template[], zone: Zone): Mode[] {
  // Each choice maps the ends that are missing to the ones that they equal.
  let choices = [new Map<number, number>()];
  for (const [a, b] of EQUAL_ENDS[relation] ?? [])
    choices = choices.flatMap((choice) => [choice, new Map(choice).set(a, b), new Map(choice).set(b, a)]);
  return choices
    .filter(({ size }) => size > 0)
    .sort((a, b) => a.size - b.size)
    .map((missing) => ({
      inputs: ends.map((_, i) => ends[missing.get(i) ?? i]),
      outputs: [...missing.keys()].map((i) => ends[i]),
      rows(terms) {
        const [xStart, xEnd, yStart, yEnd] = terms.map(keysFor(terms, zone));
        const fits =
          xStart <= xEnd &&
          yStart <= yEnd &&
          holds({ start: xStart, end: xEnd }, relation, { start: yStart, end: yEnd });
        return fits ? [[...missing.keys()].map((i) => terms[i])] : [];
      },
    }));
}

/** A bare variable or node is a document, and a bare literal is a time. */
function readSide(clause: Clause): Side {
  const { json, schema } = clause;
  const form = (Object.keys(SIDES) as (keyof typeof SIDES)[]).find(
    (each) => isJsonObject(json) && each in json,
  );
  const field = form ? clause.at(form) : clause;
  if (form) clause.refuseOtherFields();
  const operand = field.operand();
  const as = form ? SIDES[form] : isVariable(operand) || operand.kind === 'node' ? 'span' : 'time';
  if (as !== 'time') return { operand: field.id(), as };
  if (!isVariable(operand)) field.attempt(() => spanOfTerm(operand, schema.zone));
  return { operand, as };
}
