import type { Constraint, Variable } from '../../engine/constraints/constraint.js';
import { Bounded, type Restriction } from '../../engine/joins/bounded.js';
import { describeOperand, isVariable, type Operand } from '../../engine/joins/operand.js';
import type { Schema } from '../../model/schema.js';
import { setContains } from '../../order-keys/range.js';
import { type Term, termKey } from '../../values/term.js';
import type { Clause, Compiler } from '../clause.js';
import { FALSE, TRUE } from '../goals.js';
import { FLIPPED, interpretationsOf, keysEqualTo, type Operator, rangesWhere } from '../ranges.js';
import { isUntyped } from '../terms.js';

/** A restriction by a constant. It knows the sorts of term that the constant can be compared with. */
export interface FixedRestriction extends Restriction {
  readonly constant: Term;
  readonly sorts: readonly string[];
}

const binary =
  (operator: Operator): Compiler =>
  (clause) =>
    compare(clause, clause.at('left').operand(), operator, clause.at('right').operand());

export const COMPARISONS: Record<string, Compiler> = {
  Less: binary('<'),
  Lte: binary('<='),
  Gte: binary('>='),
  Greater: binary('>'),

  InRange(clause) {
    const [value, start, end] = ['value', 'start', 'end'].map((field) => clause.at(field).operand());
    return [compare(clause, value, '>=', start), compare(clause, value, '<', end)];
  },
};

function compare(clause: Clause, left: Operand, operator: Operator, right: Operand): Constraint {
  const { schema } = clause;
  if (isVariable(left)) {
    const other = isVariable(right) ? [restrictionOn(schema, right, FLIPPED[operator], left)] : [];
    const bounded = new Bounded([restrictionOn(schema, left, operator, right), ...other]);
    const [less, equal] = [operator[0] === '<', operator.length === 2];
    if (isVariable(right)) bounded.comparison = { left, right, less, equal, greater: !less };
    return bounded;
  }
  if (isVariable(right) || (isUntyped(left) && !isUntyped(right)))
    return compare(clause, right, FLIPPED[operator], left);
  return setContains(restrictionOn(schema, '', operator, right).ranges(new Map()), termKey(left))
    ? TRUE
    : FALSE;
}

function restrictionOn(
  schema: Schema,
  variable: Variable,
  operator: Operator,
  other: Operand,
): Restriction | FixedRestriction {
  const label = `${operator} ${describeOperand(other)}`;
  if (isVariable(other)) {
    return {
      variable,
      label,
      inputs: [other],
      ranges: (binding) => rangesWhere(operator, keysEqualTo(binding.get(other)!, schema.zone)),
    };
  }
  const equals = interpretationsOf(schema, other).flatMap((term) => keysEqualTo(term, schema.zone));
  const ranges = rangesWhere(operator, equals);
  return {
    variable,
    label,
    inputs: [],
    ranges: () => ranges,
    constant: other,
    sorts: equals.map(({ sort }) => sort),
  };
}
