import { And } from '../../engine/constraints/and.js';
import type { Binding, Constraint, Variable } from '../../engine/constraints/constraint.js';
import { Or } from '../../engine/constraints/or.js';
import { Bounded, type Restriction } from '../../engine/joins/bounded.js';
import {
  describeOperand,
  isVariable,
  type Operand,
  valueOf,
  variablesAmong,
} from '../../engine/joins/operand.js';
import { PeriodPattern } from '../../engine/joins/period-pattern.js';
import { tableOf } from '../../engine/joins/table.js';
import { Test } from '../../engine/joins/test.js';
import { ANY_OBJECT, TriplePattern, type TripleShape } from '../../engine/joins/triple-pattern.js';
import { heldFor } from '../../engine/periods/period-links.js';
import { schemaGraph } from '../../graph/triples/schema-graph.js';
import { LITERALS, NODES } from '../../graph/triples/slice-bounds.js';
import { type GraphName, graphNamed } from '../../graph/triples/triples.js';
import { intersectSets, type Range, type RangeSet, setContains } from '../../order-keys/range.js';
import { node, termKey } from '../../values/term.js';
import { cellPattern } from '../cell-patterns.js';
import type { Clause, Compiler } from '../clause.js';
import { relate } from '../derive.js';
import { periodObject } from '../entities.js';
import { objectsBetween, objectsEqualTo } from '../objects.js';
import { isBlank } from '../read-value.js';

export function graphsNamed(clause: Clause): readonly GraphName[] {
  return clause.text() === '*' ? ['instance', 'schema'] : [clause.attempt(() => graphNamed(clause.text()))];
}

export function graphsOf(clause: Clause): readonly GraphName[] {
  const named = clause.optional('graph');
  return named ? graphsNamed(named) : clause.env.graphs;
}

/** `sorts` are the objects that the clause's class allows. */
export function shapeOf(clause: Clause, graph: GraphName, sorts: RangeSet): TripleShape {
  const subject = graph === 'schema' ? clause.at('subject').schemaNode() : clause.at('subject').id();
  const predicate = clause.at('predicate').schemaNode();
  const field = clause.at('object');
  const object = field.operand();
  if (isVariable(object)) return { subject, predicate, object, objects: sorts };
  const period = graph === 'instance' ? periodObject(clause.schema, predicate, object) : undefined;
  const held = period && !isVariable(period) ? heldFor(clause.schema, period) : object;
  const objects = field.attempt(() => objectsEqualTo(clause.schema, graph, predicate, held));
  return { subject, predicate, objects: intersectSets(objects, sorts), label: describeOperand(object) };
}

function pattern(clause: Clause, graph: GraphName, shape: TripleShape): Constraint {
  const { snapshot, schema } = clause;
  if (graph === 'instance') {
    const period = periodObject(schema, shape.predicate, clause.at('object').operand());
    return period ? new PeriodPattern(snapshot, shape, period) : new TriplePattern(snapshot, shape);
  }
  const operands = [shape.subject, shape.predicate, ...(shape.object ? [shape.object] : [])];
  const rows = schemaGraph(schema)
    .filter(({ object }) => setContains(shape.objects, termKey(object)))
    .map(({ subject, predicate, object }) => [subject, node(predicate), object]);
  return tableOf('schema', operands, rows);
}

function inGraphs(clause: Clause, compile: (graph: GraphName) => Constraint[]): Constraint {
  const arms = graphsOf(clause).map((graph) => new And(compile(graph)));
  return arms.length === 1 ? arms[0] : new Or(arms);
}

function whole(clause: Clause, sorts: RangeSet): Constraint {
  return inGraphs(clause, (graph) => {
    const cells = graph === 'instance' ? cellPattern(clause) : undefined;
    if (!cells) return [pattern(clause, graph, shapeOf(clause, graph, sorts))];
    if (sorts === ANY_OBJECT) return [cells];
    const object = clause.at('object').operand();
    const fits = (binding: Binding): boolean => setContains(sorts, termKey(valueOf(object, binding)!));
    return [cells, new Test(variablesAmong([object]), fits)];
  });
}

export const TRIPLES: Record<string, Compiler> = {
  Triple: (clause) => whole(clause, ANY_OBJECT),
  Link: (clause) => whole(clause, NODES),
  Data: (clause) => whole(clause, LITERALS),

  TripleSlice(clause) {
    const [, , object] = ['subject', 'predicate', 'object'].map((name) => clause.at(name).operand());
    const ends = ['low', 'high'].map((name) => readBound(clause.optional(name)));
    const bounds = ends.map(({ bound }) => bound);
    if (bounds.some(Boolean)) return inGraphs(clause, (graph) => slice(clause, graph, bounds));
    const mirror = (output: Variable): Constraint =>
      relate(clause, [{ inputs: [object], outputs: [output], rows: (terms) => [terms] }]);
    return [whole(clause, ANY_OBJECT), ...variablesAmong(ends.map(({ free }) => free)).map(mirror)];
  },
};

/** A variable that no other clause could bind is an open bound. */
export function readBound(field: Clause | undefined): { bound?: Operand; free?: Operand } {
  if (!field || isBlank(field)) return {};
  const operand = field.operand();
  const isFree = isVariable(operand) && field.env.scope.isLone(field.at('variable').name());
  return isFree ? { free: operand } : { bound: operand };
}

function slice(clause: Clause, graph: GraphName, bounds: readonly (Operand | undefined)[]): Constraint[] {
  const shape = { ...shapeOf(clause, graph, ANY_OBJECT), isSlice: true };
  const [low, high] = bounds.map((bound) => (bound ? describeOperand(bound) : '…'));
  const label = `in [${low}, ${high})`;
  const ranges: Restriction['ranges'] = (binding) =>
    clause.attempt(() =>
      objectsBetween(
        clause.schema,
        graph,
        shape.predicate,
        bounds.map((bound) => valueOf(bound, binding)),
      ),
    );
  const inputs = variablesAmong(bounds);
  if (inputs.length === 0) {
    const objects = intersectSets(shape.objects, ranges(new Map()));
    return [pattern(clause, graph, { ...shape, objects, label: [shape.label, label].join(' ').trim() })];
  }
  if (shape.object) {
    const restrictions = [{ variable: shape.object, inputs, label, ranges }];
    return [pattern(clause, graph, { ...shape, restrictions }), new Bounded(restrictions)];
  }
  // A constant object gets an arm for each type that it may have. Binding it to a hidden variable instead would make
  // equal solutions differ, so that an Or around this clause could not merge them.
  const arm = (meaning: Range): Constraint =>
    new And([
      pattern(clause, graph, { ...shape, objects: [meaning] }),
      new Test(inputs, (binding) => setContains(ranges(binding), meaning.low), label),
    ]);
  return [new Or(shape.objects.map(arm))];
}
