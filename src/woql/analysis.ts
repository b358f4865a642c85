import type { Constraint } from '../engine/constraints/constraint.js';
import { isJsonObject, type JsonObject } from '../values/json.js';
import { exceeded, LIMITS } from './limits.js';

/** Checks that run on a query's JSON before it is compiled. They accept JSON that is not a valid query. */

const WRITING_CLASSES = [
  'AddTriple',
  'AddLink',
  'AddData',
  'DeleteTriple',
  'DeleteLink',
  'InsertDocument',
  'UpdateDocument',
  'DeleteDocument',
] as const;

export type WritingClass = (typeof WRITING_CLASSES)[number];

const WRITING = new Set<unknown>(WRITING_CLASSES);
const DEFINITIONS = new Set(['NamedQuery', 'NamedParametricQuery']);
const SUBQUERIES = ['and', 'or', 'query', 'test', 'then', 'else'];
/** The fields that list variables by name. */
const LISTS = new Set(['variables', 'group_by', 'template', 'ordering']);

const CELL_EDGE = /^(?:rdf:|http:\/\/www\.w3\.org\/1999\/02\/22-rdf-syntax-ns#)(?:first|rest)$/;

/** Whether a clause is a constraint object from a library user. Parsed JSON can never be one. */
export function isOwnConstraint(json: unknown): json is Constraint {
  return typeof (json as Partial<Constraint> | null | undefined)?.propose === 'function';
}

/** What is inside a comment is never run, so it counts for nothing. */
const isComment = (json: unknown): boolean => isJsonObject(json) && json['@type'] === 'Comment';

/** Refuses a query that is too deep or too large. Call it first, since the other functions here recurse. */
export function checkShape(query: unknown): void {
  let parts = 0;
  const visit = (json: unknown, depth: number): void => {
    if (depth > LIMITS.nesting) throw exceeded('The nesting of the query', LIMITS.nesting, 'Flatten it.');
    if (++parts > LIMITS.parts) throw exceeded('The values in the query', LIMITS.parts, 'Split it up.');
    if (Array.isArray(json) || (isJsonObject(json) && !isOwnConstraint(json))) {
      for (const part of Object.values(json)) visit(part, depth + 1);
    }
  };
  visit(query, 0);
}

/** The named queries that a query stores. There are none unless the query holds only definitions and comments. */
export function storedBy(query: unknown): JsonObject[] {
  const clauses = isJsonObject(query) && query['@type'] === 'And' ? query.and : [query];
  const defines = (json: unknown): boolean => isJsonObject(json) && DEFINITIONS.has(json['@type'] as string);
  const active = Array.isArray(clauses) ? clauses.filter((json) => !isComment(json)) : [];
  return active.every(defines) ? active : [];
}

/** Whether a query has `rdf:first` or `rdf:rest` as a node or as a path's step. */
export function namesListCells(json: unknown): boolean {
  if (Array.isArray(json)) return json.some(namesListCells);
  if (!isJsonObject(json) || isOwnConstraint(json) || isComment(json)) return false;
  const isCellEdge = (name: unknown): boolean => typeof name === 'string' && CELL_EDGE.test(name);
  return isCellEdge(json.node) || isCellEdge(json.predicate) || Object.values(json).some(namesListCells);
}

/** Whether a query needs a transaction. */
export function isWriting(query: unknown): boolean {
  checkShape(query);
  const writes = (json: unknown): boolean =>
    isJsonObject(json) &&
    !isComment(json) &&
    (WRITING.has(json['@type']) || SUBQUERIES.some((field) => [json[field]].flat().some(writes)));
  return storedBy(query).length > 0 || writes(query);
}

/**
 * Counts the places where each name may be used as a variable. `visible` leaves out what a `Select` hides, and
 * `values` leaves out the lists of names that select, sort and group.
 */
export function mentionsIn(query: unknown, only?: 'visible' | 'values'): Map<string, number> {
  const counts = new Map<string, number>();
  /** `holder` is the field that the JSON is in. */
  const visit = (json: unknown, holder: string): void => {
    if (typeof json === 'string') {
      const isName = json !== '' && (holder === 'variable' || LISTS.has(holder));
      if (isName) counts.set(json, (counts.get(json) ?? 0) + 1);
    } else if (Array.isArray(json)) {
      for (const item of json) visit(item, holder);
    } else if (
      isOwnConstraint(json) ||
      (only === 'visible' && isJsonObject(json) && json['@type'] === 'Select')
    ) {
      visit(json.variables, 'variables');
    } else if (isJsonObject(json) && !isComment(json)) {
      for (const [field, part] of Object.entries(json)) {
        // A name may be written as a literal, except in a template, where a literal is a value.
        if (field === '@value' && holder !== 'template') visit(part, holder);
        else if (only !== 'values' || !LISTS.has(field)) visit(part, field);
      }
    }
  };
  visit(query, '');
  return counts;
}
