import { badInput, didYouMean, MeanwhileError, type Problem, quote, refusal } from '../../errors.js';
import { isJsonObject, type JsonObject } from '../../values/json.js';
import { placingProperties } from '../place.js';
import type { Schema } from '../schema.js';
import { type ClassType, isA, type Property } from '../types.js';
import { claimPath } from './claims.js';
import { guardedEnds } from './linked-points.js';
import type { WrittenRule } from './written-rule.js';

const ACTIONS = ['create', 'update', 'delete'];

export interface Rule extends WrittenRule {
  /** The links from which the class takes its span, and which may lead to a point that the role cannot read. */
  readonly guardedEnds: readonly Property[];
}

const ruled = new WeakMap<Schema, boolean>();

export function hasRules(schema: Schema): boolean {
  if (!ruled.has(schema))
    ruled.set(
      schema,
      [...schema.classes.values()].some(({ metadata }) => metadata.access !== undefined),
    );
  return ruled.get(schema)!;
}

/** Runs a check on each item, and throws one INVALID_SCHEMA error that lists every failure. */
export function checkEach<Item extends { readonly type: ClassType }, Result>(
  items: readonly Item[],
  check: (item: Item) => Result,
): Result[] {
  const problems: Problem[] = [];
  const results = items.flatMap((item) => {
    try {
      return [check(item)];
    } catch (error) {
      if (!(error instanceof MeanwhileError)) throw error;
      problems.push({
        code: 'INVALID_SCHEMA',
        id: item.type.name,
        field: '@metadata',
        message: error.message,
      });
      return [];
    }
  });
  if (problems.length > 0) throw refusal(problems);
  return results;
}

/** Every rule of a schema. A `where` is written with GraphQL's names, so it is not checked here. */
export function parseRules(schema: Schema): Rule[] {
  const rules = writtenRules(schema);
  return checkEach(rules, (rule) => ({ ...rule, guardedEnds: guardedEnds(rule, rules) }));
}

/** Parses each rule by itself, without the checks that involve other rules. */
export function writtenRules(schema: Schema): WrittenRule[] {
  const classes = [...schema.classes.values()];
  const written = checkEach(
    classes.filter(({ metadata }) => metadata.access !== undefined).map((type) => ({ type })),
    ({ type }) =>
      Object.entries(object(type.metadata.access, 'access')).map(([role, json]) => ({ type, role, json })),
  ).flat();
  return checkEach(written, ({ type, role, json }) => {
    const path = `access.${role}`;
    const family = classes.filter((each) => isA(each, type));
    if (role === '') throw badInput('A role in "access" needs a name.');
    const part = family.find(({ subdocument }) => subdocument);
    if (part) throw badInput(`"${path}": ${part.name} is a subdocument, and follows its owner's rules.`);
    const rival = written.find(
      (other) => other.role === role && other.type !== type && family.some((each) => isA(each, other.type)),
    );
    if (rival)
      throw badInput(`"${path}": ${rival.type.name} has a rule for the same documents. Keep one of the two.`);
    const { read, write } = object(json, path, ['read', 'write']);
    if (!read) throw badInput(`"${path}" needs "read": only what can be read can be written. {} reads all.`);
    return {
      role,
      type,
      read: parseRead(family, read, `${path}.read`),
      write: write === undefined || write === false ? undefined : parseWrite(type, write, `${path}.write`),
    };
  });
}

function parseRead(family: readonly ClassType[], json: unknown, path: string): Rule['read'] {
  const { where, hide = [], history = false } = object(json, path, ['where', 'hide', 'history']);
  if (typeof history !== 'boolean') throw badInput(`"${path}.history" must be true or false.`);
  const hidden = names(
    hide,
    `${path}.hide`,
    family.flatMap(({ properties }) => [...properties.keys()]),
  );
  const shown = family.flatMap(shownAnyway).find(({ name }) => hidden.includes(name));
  if (shown)
    throw badInput(`"${path}.hide": ${quote(shown.name)} makes the id or the span, which would show it.`);
  return { where: condition(where, path), hide: hidden, history };
}

function parseWrite(type: ClassType, json: unknown, path: string): Rule['write'] {
  const { where, set = {}, only = ACTIONS } = object(json, path, ['where', 'set', 'only']);
  const presets = object(set, `${path}.set`, [...type.properties.keys()]);
  for (const [name, value] of Object.entries(presets)) {
    if (type.properties.get(name)!.target?.subdocument)
      throw badInput(`"${path}.set.${name}" is a subdocument, which cannot be set.`);
    if (isJsonObject(value) && claimPath(value) === undefined)
      throw badInput(`"${path}.set.${name}" must be a value, or {"$claim": "name"}.`);
  }
  return { where: condition(where, path), set: presets, only: names(only, `${path}.only`, ACTIONS) };
}

function condition(json: unknown, path: string): JsonObject | undefined {
  if (json === undefined) return undefined;
  if (!isJsonObject(json)) throw badInput(`"${path}.where" is ${quote(json)}, but must be an object.`);
  return Object.keys(json).length > 0 ? json : undefined;
}

function shownAnyway(type: ClassType): Property[] {
  const { key, properties } = type;
  const inId = 'fields' in key ? key.fields : key.kind === 'ValueHash' ? properties.values() : [];
  return [...inId, ...placingProperties(type)];
}

/** `true` stands for `{}`. */
function object(json: unknown, path: string, keys?: readonly string[]): JsonObject {
  if (json === true && keys) return {};
  if (!isJsonObject(json)) throw badInput(`"${path}" is ${quote(json)}, but must be an object.`);
  if (keys) names(Object.keys(json), path, keys);
  return json;
}

function names(json: unknown, path: string, known: readonly string[]): string[] {
  if (!Array.isArray(json)) throw badInput(`"${path}" is ${quote(json)}, but must be a list of names.`);
  for (const name of json)
    if (!known.includes(name))
      throw badInput(`"${path}" cannot have ${quote(name)}.${didYouMean(String(name), known)}`);
  return json;
}
