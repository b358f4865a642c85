import type { Constraint, Variable } from '../engine/constraints/constraint.js';
import { variablesAmong } from '../engine/joins/operand.js';
import { tableOf } from '../engine/joins/table.js';
import { Test } from '../engine/joins/test.js';
import { badInput, quote } from '../errors.js';
import { Zone } from '../time/zone.js';
import { DATE_TIME } from '../values/datatypes.js';
import { literal, node, type Term } from '../values/term.js';
import { rowsOfTables } from './entities.js';
import { datatypeOf } from './fields.js';
import { fromPlainJson, list } from './terms.js';

/** What a library user needs to mix their own data into a query. All of it is public. */

export type { Binding, Constraint, Variable } from '../engine/constraints/constraint.js';
export { type Term, termKey } from '../values/term.js';

/** A JavaScript value that stands for a term, or a term itself. */
export type TermInput = Term | string | number | bigint | boolean | Date | readonly TermInput[];

/**
 * A string is an `xsd:string`, a number an `xsd:decimal`, a `Date` an `xsd:dateTime` and an array a list.
 * `type` reads the value as that datatype instead, or as a document's short id if it is `"node"`.
 */
export function toTerm(value: TermInput, type?: string): Term {
  if (type === 'node' && typeof value === 'string') return node(value);
  if (type !== undefined || value instanceof Date) {
    const datatype = type === undefined ? DATE_TIME : datatypeOf(type);
    return literal(datatype, datatype.parse(value, Zone.UTC));
  }
  if (Array.isArray(value)) return list(value.map((item: TermInput) => toTerm(item)));
  if (typeof value !== 'object' && value !== undefined) return fromPlainJson(value);
  if (typeof value === 'object' && value !== null && 'kind' in value) return value;
  throw badInput(`${quote(value)} is not a term, a string, a number, a boolean, a Date or an array.`);
}

/** Holds when the variables have the values of one of the rows. */
export function table(variables: readonly Variable[], rows: Iterable<readonly TermInput[]>): Constraint {
  const terms = Array.from(rows, (row) => {
    if (Array.isArray(row) && row.length === variables.length) return row.map((value) => toTerm(value));
    throw badInput(`The row ${quote(row)} needs one value for each of ${quote(variables)}.`);
  });
  const constraint = tableOf('table', variables, terms);
  rowsOfTables.set(constraint, { variables, rows: terms });
  return constraint;
}

/** Holds when a function of the variables' terms does. Other clauses must bind them. */
export function where(
  variables: readonly Variable[],
  holds: (...terms: Term[]) => boolean | Promise<boolean>,
): Constraint {
  return new Test(variablesAmong(variables), (binding) =>
    holds(...variables.map((name) => binding.get(name)!)),
  );
}
