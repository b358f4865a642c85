import { isLosslessNumber, LosslessNumber } from 'lossless-json';
import { describeOperand } from '../engine/joins/operand.js';
import { badInput } from '../errors.js';
import type { Schema } from '../model/schema.js';
import { Zone } from '../time/zone.js';
import type { Datatype } from '../values/datatype.js';
import { DATATYPES, DECIMAL, STRING, valueToJson } from '../values/datatypes.js';
import { canonicalDecimal } from '../values/decimal.js';
import { fitsDouble, isJsonObject, type JsonObject, MAX_NESTING, sendable } from '../values/json.js';
import { type ListTerm, type Literal, literal, type Term } from '../values/term.js';
import { splitLangString } from '../values/text-types.js';
import { checkSize, sizeOf } from './limits.js';

const BOOLEAN = DATATYPES.get('xsd:boolean')!;
export const INTEGER = DATATYPES.get('xsd:integer')!;

/**
 * The type of a document or a template's dictionary. It equals a `sys:JSON` with the same content, but results show
 * it without `@type` and `@value`.
 */
const DICTIONARY: Datatype = { ...DATATYPES.get('sys:JSON')!, name: 'sys:Dictionary' };

/** Stands for an unbound variable inside a list. */
export const NULL = literal(DICTIONARY, 'null');

export function text(value: string): Literal {
  checkSize(value.length);
  return literal(STRING, value);
}

export const number = (value: number | string): Literal => literal(DECIMAL, canonicalDecimal(String(value))!);

export const integer = (value: number): Literal => literal(INTEGER, String(value));

const depths = new WeakMap<Term, number>();

export function list(items: readonly Term[]): ListTerm {
  const term: ListTerm = { kind: 'list', items };
  const depth = items.reduce((deepest, item) => Math.max(deepest, depths.get(item) ?? 0), 0) + 1;
  if (depth > MAX_NESTING) throw badInput(`Lists may nest ${MAX_NESTING} levels deep at most.`);
  depths.set(term, depth);
  checkSize(sizeOf(term));
  return term;
}

export function dictionary(json: unknown): Literal {
  const term = literal(DICTIONARY, DICTIONARY.parse(json, Zone.UTC));
  checkSize(sizeOf(term));
  return term;
}

export function notA(what: string, term: Term): Error {
  const type = term.kind === 'literal' ? term.type.name : term.kind;
  return badInput(`The ${type} ${describeOperand(term)} is not ${what}.`);
}

/** A literal as it is written, or a node's id. */
export function textOf(term: Term): string {
  if (term.kind === 'list') throw notA('text', term);
  if (term.kind === 'node') return term.id;
  return term.type.family === 'langString' ? splitLangString(term.value).text : String(term.value);
}

/** Text whose writer gave it no type. The official client sends that as a node, or as a string. */
export function isUntyped(term: Term): boolean {
  return term.kind === 'node' || (term.kind === 'literal' && term.type === STRING);
}

export function digitsOf(term: Term): string {
  if (term.kind !== 'literal' || term.type.family !== 'number') throw notA('a number', term);
  return String(term.value);
}

export function countOf(term: Term): number {
  const count = Number(digitsOf(term));
  if (!Number.isSafeInteger(count) || count < 0) throw notA('a whole number from 0 up', term);
  return count;
}

export function itemsOf(term: Term): readonly Term[] {
  if (term.kind !== 'list') throw notA('a list', term);
  return term.items;
}

/** The JSON of a term that is a dictionary, or a `sys:JSON` object. */
export function dictionaryIn(term: Term): JsonObject | undefined {
  const json = term.kind === 'literal' && term.type.family === 'json' && valueToJson(term.type, term.value);
  return isJsonObject(json) ? json : undefined;
}

/** The value of an enum that a node stands for, if it stands for one. */
export function enumValueOf(schema: Schema, id: string): { type: string; value: string } | undefined {
  for (const type of schema.enums.values()) {
    if (!id.startsWith(schema.enumNodeId(type, ''))) continue;
    const value = type.values.find((each) => schema.enumNodeId(type, each) === id);
    if (value !== undefined) return { type: type.name, value };
  }
  return undefined;
}

/** A term as it would be written in a document. */
export function toPlainJson(schema: Schema, term: Term): unknown {
  if (term.kind === 'list') return term.items.map((item) => toPlainJson(schema, item));
  if (term.kind === 'node') return enumValueOf(schema, term.id)?.value ?? term.id;
  if (term.type.family !== 'number' || typeof term.value === 'number')
    return valueToJson(term.type, term.value);
  const digits = String(term.value);
  return fitsDouble(digits) ? Number(digits) : new LosslessNumber(digits);
}

/** A term for JSON that has no schema to type it. */
export function fromPlainJson(json: unknown): Term {
  if (typeof json === 'string') return text(STRING.parse(json, Zone.UTC) as string);
  if (typeof json === 'boolean') return literal(BOOLEAN, json);
  if (typeof json === 'number' || typeof json === 'bigint' || isLosslessNumber(json)) {
    return literal(DECIMAL, DECIMAL.parse(json, Zone.UTC));
  }
  return Array.isArray(json) ? list(json.map(fromPlainJson)) : dictionary(json);
}

/** A term as a result shows it. A number that a double cannot hold is a string, so that no client rounds it. */
export function toResultJson(term: Term | undefined): unknown {
  if (!term) return null;
  if (term.kind === 'node') return term.id;
  if (term.kind === 'list') return term.items.map(toResultJson);
  const { type, value } = term;
  if (type === DICTIONARY) return sendable(valueToJson(type, value));
  if (type.family === 'langString')
    return { '@language': splitLangString(value).language, '@value': textOf(term) };
  const isNumber = type.family === 'number' && fitsDouble(String(value));
  return {
    '@type': type.name,
    '@value': isNumber ? Number(value) : sendable(valueToJson(type, value)),
  };
}
