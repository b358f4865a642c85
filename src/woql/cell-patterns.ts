import type { Constraint } from '../engine/constraints/constraint.js';
import { Or } from '../engine/constraints/or.js';
import { isVariable, type Operand } from '../engine/joins/operand.js';
import { Reachable } from '../engine/joins/reachable.js';
import { isList, RDF_FIRST, RDF_LIST, RDF_NIL, RDF_REST } from '../graph/triples/list-cells.js';
import { RDF_TYPE } from '../graph/triples/triples.js';
import { node } from '../values/term.js';
import type { Clause } from './clause.js';
import { propertiesNamed } from './objects.js';
import { interpretationsOf } from './ranges.js';

/**
 * Whether lists appear as chains of cells in this clause. They do not if the schema has its own property `rdf:first`.
 */
export function seesCells({ env, schema }: Clause): boolean {
  return env.listCells && propertiesNamed(schema, node(RDF_FIRST)).length === 0;
}

export const isCellEdge = (predicate: string): boolean => predicate === RDF_FIRST || predicate === RDF_REST;

/** Whether a predicate leads to or from the cells of lists, in this clause. */
export function touchesCells(clause: Clause, predicate: string): boolean {
  if (!seesCells(clause)) return false;
  return isCellEdge(predicate) || propertiesNamed(clause.schema, node(predicate)).some(isList);
}

/**
 * Compiles a triple about list cells as one step of a path. Returns undefined for any other triple, including one
 * that matches a list property with a constant.
 */
export function cellPattern(clause: Clause): Constraint | undefined {
  if (!seesCells(clause)) return undefined;
  const subject = clause.at('subject').id();
  const [named, object] = [clause.at('predicate').schemaNode(), clause.at('object').operand()];
  if (isVariable(named) || named.kind !== 'node') return undefined;
  const predicate = named.id;
  const objectIs = (id: string): boolean => !isVariable(object) && object.kind === 'node' && object.id === id;
  const applies =
    predicate === RDF_TYPE
      ? objectIs(RDF_LIST)
      : touchesCells(clause, predicate) && (isCellEdge(predicate) || isVariable(object) || objectIs(RDF_NIL));
  if (!applies) return undefined;
  const edgeTo = (end: Operand): Constraint =>
    new Reachable(clause.snapshot, subject, { kind: 'step', predicate, inverse: false, cells: true }, end);
  if (isVariable(object) || predicate !== RDF_FIRST) return edgeTo(object);
  return new Or(interpretationsOf(clause.schema, object).map(edgeTo));
}
