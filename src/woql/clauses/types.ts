import { And } from '../../engine/constraints/and.js';
import type { Constraint } from '../../engine/constraints/constraint.js';
import { IsA } from '../../engine/joins/is-a.js';
import { isVariable, type Operand } from '../../engine/joins/operand.js';
import { Subjects } from '../../engine/joins/subjects.js';
import { tableOf } from '../../engine/joins/table.js';
import { Or } from '../../engine/constraints/or.js';
import type { Snapshot } from '../../graph/read/snapshot.js';
import { RDF_TYPE } from '../../graph/triples/triples.js';
import type { Schema } from '../../model/schema.js';
import { type ClassType, isA } from '../../model/types.js';
import { formatDay, parseInstant } from '../../time/iso.js';
import { DATATYPES } from '../../values/datatypes.js';
import { parseJson } from '../../values/json.js';
import { literal, node, type Term } from '../../values/term.js';
import { NUMBERS, SECONDS } from '../axes.js';
import type { Clause, Compiler } from '../clause.js';
import { derive, relate } from '../derive.js';
import { datatypeNamed } from '../fields.js';
import { dayOf } from '../ranges.js';
import { enumValueOf, isUntyped, notA, textOf, toPlainJson } from '../terms.js';

/** The type of a node that is neither a document nor an enum's value. */
const TOP = 'sys:Top';

export const TYPES: Record<string, Compiler> = {
  async IsA(clause) {
    const { schema } = clause;
    const [written, type] = [clause.at('element').operand(), clause.at('type').schemaNode()];
    if (await asksForDatatype(clause, written, type)) {
      const rows = ([term]: Term[]): Term[][] => (term.kind === 'literal' ? [[node(term.type.name)]] : []);
      return relate(clause, [{ inputs: [written], outputs: [type], rows }]);
    }
    const element = clause.at('element').id();
    const named = (name: string): Constraint => tableOf('is', [type], [[node(schema.context.nodeId(name))]]);
    if (!isVariable(type)) return membersOf(clause, element, schema.context.nameOf(textOf(type)));
    const names = [...schema.classes.keys(), ...schema.enums.keys()];
    return new Or(names.map((name) => new And([named(name), membersOf(clause, element, name)])));
  },

  Subsumption(clause) {
    const { classes, context } = clause.schema;
    const nodeOf = ({ name }: ClassType): Term => node(context.nodeId(name));
    const rows = [...classes.values()].flatMap((child) =>
      [child, ...child.ancestors].map((parent) => [nodeOf(parent), nodeOf(child)]),
    );
    return tableOf(clause.type, [clause.at('parent').schemaNode(), clause.at('child').schemaNode()], rows);
  },

  TypeOf(clause) {
    const [value, type] = [clause.at('value').value(), clause.at('type').schemaNode()];
    const rows = async ([term]: Term[]): Promise<Term[][]> => [
      [node(clause.schema.context.nodeId(await typeOf(clause.snapshot, term)))],
    ];
    return relate(clause, [{ inputs: [value], outputs: [type], rows }]);
  },

  Typecast: (clause) =>
    derive(clause, ['value', 'type'], 'result', (value, type) => cast(clause.schema, value, textOf(type))),
};

/**
 * Whether an `IsA` is about a datatype, and not a class. A string may be an id, so it counts as a literal only if
 * nothing has that id.
 */
async function asksForDatatype(
  { schema, snapshot }: Clause,
  element: Operand,
  type: Operand,
): Promise<boolean> {
  if (!isVariable(type) && DATATYPES.has(textOf(type))) return !schema.findClass(textOf(type));
  if (isVariable(element) || element.kind !== 'literal') return false;
  if (!isUntyped(element)) return true;
  return isVariable(type) && (await typeOf(snapshot, node(schema.context.compact(textOf(element))))) === TOP;
}

function membersOf(clause: Clause, element: Operand, name: string): Constraint {
  const { schema, snapshot } = clause;
  const choices = schema.enums.get(name);
  if (choices)
    return tableOf(
      name,
      [element],
      choices.values.map((value) => [node(schema.enumNodeId(choices, value))]),
    );
  const type = schema.classNamed(name);
  if (isVariable(element)) return new IsA(snapshot, element, type);
  const rows = async (terms: Term[]): Promise<Term[][]> => {
    const [ref] = await Subjects.of(snapshot).resolve(terms, RDF_TYPE);
    return ref && isA(ref.type, type) ? [[]] : [];
  };
  return relate(clause, [{ inputs: [element], outputs: [], rows }]);
}

async function typeOf(snapshot: Snapshot, term: Term): Promise<string> {
  if (term.kind !== 'node') return term.kind === 'list' ? 'rdf:List' : term.type.name;
  const [ref] = await Subjects.of(snapshot).resolve([term], RDF_TYPE);
  return ref?.type.name ?? enumValueOf(snapshot.schema, term.id)?.type ?? TOP;
}

/** Parses the value's text as the new type, so a cast that would round or truncate is an error. */
export function cast(schema: Schema, term: Term, name: string): Term {
  const { context, zone } = schema;
  if (context.nameOf(name) === TOP) return node(context.compact(textOf(term)));
  const choices = schema.enums.get(context.nameOf(name));
  if (choices) {
    const value = enumValueOf(schema, textOf(term))?.value ?? textOf(term);
    if (!choices.values.includes(value)) throw notA(`a value of ${choices.name}`, term);
    return node(schema.enumNodeId(choices, value));
  }
  const type = datatypeNamed(schema, name);
  const from = term.kind === 'literal' ? term.type.family : undefined;
  let input: unknown;
  if (type.family === 'json' || (type.family === 'langString' && from === type.family)) {
    input = from === 'string' ? jsonIn(term) : toPlainJson(schema, term);
  } else if (from === 'dateTime' && type.family === 'date') {
    input = formatDay(dayOf(parseInstant(textOf(term)), zone));
  } else if (from === 'dateTime' && type.family === 'number') {
    input = SECONDS.positionOf(term)!.toFixed();
  } else if (from === 'number' && type.family === 'dateTime') {
    input = textOf(dateTimeAt(term));
  } else if (from === 'boolean' && type.family === 'number') {
    input = Number(textOf(term) === 'true');
  } else {
    input = term.kind === 'node' ? toPlainJson(schema, term) : textOf(term);
  }
  return literal(type, type.parse(input, zone));
}

/** The years −9999 to 9999 lie well within this many seconds of 1970. */
const MOST_SECONDS = 1e12;

function dateTimeAt(term: Term): Term {
  const seconds = NUMBERS.positionOf(term)!;
  if (seconds.decimalPlaces() > SECONDS.places || seconds.abs().greaterThan(MOST_SECONDS))
    throw notA('the seconds from 1970 to a dateTime', term);
  return SECONDS.termAt(seconds);
}

function jsonIn(term: Term): unknown {
  try {
    return parseJson(textOf(term));
  } catch {
    throw notA('JSON', term);
  }
}
