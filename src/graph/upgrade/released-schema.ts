/**
 * Formats 1 and 2 stored schemas that are now refused. This gives each the form that today's parser takes. What had no
 * effect, or can no longer have one, moves to the key `setAside` of the same definition's `@metadata`.
 */
import { MeanwhileError } from '../../errors.js';
import { guardedEnds } from '../../model/access/linked-points.js';
import { writtenRules } from '../../model/access/rules.js';
import { constraintsIn } from '../../model/constraints/constraints.js';
import { nearMissesIn } from '../../model/metadata-keys.js';
import { parseSchema } from '../../model/parse-schema.js';
import type { Schema } from '../../model/schema.js';
import type { ClassType } from '../../model/types.js';
import { isJsonObject, type JsonObject, sendable } from '../../values/json.js';

/** The zones that ICU, and so format 1, took the ambiguous abbreviations for. */
const MEANT_ZONES = new Map([
  ['ACT', 'Australia/Darwin'],
  ['ART', 'Africa/Cairo'],
  ['AST', 'America/Anchorage'],
  ['BST', 'Asia/Dhaka'],
  ['CST', 'America/Chicago'],
  ['ECT', 'Europe/Paris'],
  ['IST', 'Asia/Kolkata'],
  ['MIT', 'Pacific/Apia'],
  ['NST', 'Pacific/Auckland'],
  ['SST', 'Pacific/Guadalcanal'],
]);

/** Takes a schema's JSON as a release stored it, and leaves that unchanged. A schema that needs nothing comes back equal. */
export function releasedSchema(stored: readonly JsonObject[]): JsonObject[] {
  const draft = new Draft(stored);
  for (const definition of draft.json) {
    for (const { path } of nearMissesIn(definition)) draft.setAside(definition, path);
    if (definition['@type'] === '@context') nameZone(draft, definition);
    if (hasOwnDefault(definition)) draft.setAside(definition, ['@metadata', 'default']);
  }
  const schema = parseSchema(draft.json);
  for (const type of schema.classes.values()) {
    // These keys were the user's own, and so was a `noOverlap` that had any other form than lists of fields.
    for (const key of ['unique', 'check', 'within'])
      if (key in type.metadata) draft.setAsideIn(schema, type, [key]);
    const hasObjects = [type.metadata.noOverlap].flat().some(isJsonObject);
    if (hasObjects || fails(() => constraintsIn(schema, type, 'noOverlap')))
      draft.setAsideIn(schema, type, ['noOverlap']);
  }
  settleAccess(draft, schema);
  return draft.json;
}

/** No release read a class's `default`, so it is the user's own key even if it looks like defaults. */
function hasOwnDefault({ '@type': kind, '@metadata': metadata }: JsonObject): boolean {
  return (kind === 'Class' || kind === 'TaggedUnion') && isJsonObject(metadata) && 'default' in metadata;
}

function nameZone(draft: Draft, context: JsonObject): void {
  const metadata = context['@metadata'];
  const meant = isJsonObject(metadata) && MEANT_ZONES.get(String(metadata.timeZone).toUpperCase());
  if (!meant) return;
  draft.setAside(context, ['@metadata', 'timeZone']);
  metadata.timeZone = meant;
}

/** `schema` was parsed from the draft, so its classes' metadata are the draft's own objects, and show each change. */
function settleAccess(draft: Draft, schema: Schema): void {
  const declaring = [...schema.classes.values()].filter(({ metadata }) => metadata.access !== undefined);
  const hadRules = declaring.some(({ metadata }) => looksLikeRules(metadata.access));
  if (!hadRules || fails(() => writtenRules(schema))) {
    for (const type of declaring) draft.setAsideIn(schema, type, ['access']);
    // Rules that could not be read let only admins in, as rules that grant nothing do.
    if (hadRules) Object.assign(declaring[0].metadata, { access: {} });
    return;
  }
  // A grant that showed the times of hidden points is withdrawn. It may have been the grant of another's points.
  for (;;) {
    const rules = writtenRules(schema);
    const leaking = rules.find((rule) => fails(() => guardedEnds(rule, rules)));
    if (!leaking) return;
    draft.setAsideIn(schema, leaking.type, ['access', leaking.role]);
  }
}

/** Format 1 had no rules, so its stores may have an `access` of their own, such as `{"level": "internal"}`. */
function looksLikeRules(access: unknown): boolean {
  if (!isJsonObject(access)) return false;
  const grants = Object.values(access);
  return (
    grants.length === 0 || grants.some((each) => isJsonObject(each) && ('read' in each || 'write' in each))
  );
}

function fails(check: () => unknown): boolean {
  try {
    check();
    return false;
  } catch (error) {
    if (error instanceof MeanwhileError) return true;
    throw error;
  }
}

/** A copy of a schema's JSON, which is changed in place. */
class Draft {
  readonly json: JsonObject[];
  /** What has been set aside from each definition, by its dotted path. */
  private readonly aside = new Map<JsonObject, JsonObject>();

  constructor(stored: readonly JsonObject[]) {
    this.json = sendable(stored) as JsonObject[];
  }

  /** `path` is the keys that lead from the definition to what is moved. */
  setAside(definition: JsonObject, path: readonly string[]): void {
    const holder = path.slice(0, -1).reduce((json, key) => json[key] as JsonObject, definition);
    const key = path.at(-1)!;
    this.asideOf(definition)[path.join('.').replace(/^@metadata\./, '')] = holder[key];
    delete holder[key];
  }

  /** The same for a path within a class's `@metadata`. */
  setAsideIn(schema: Schema, type: ClassType, path: readonly string[]): void {
    this.setAside(
      schema.json.find((each) => each['@metadata'] === type.metadata)!,
      ['@metadata', ...path],
    );
  }

  private asideOf(definition: JsonObject): JsonObject {
    if (!this.aside.has(definition)) {
      const given = definition['@metadata'];
      // A context's `@metadata` may be anything at all.
      const aside = isJsonObject(given) || given === undefined ? {} : { '@metadata': given };
      const metadata = isJsonObject(given) ? given : (definition['@metadata'] = {} as JsonObject);
      let name = 'setAside';
      while (name in metadata) name += '_';
      this.aside.set(definition, (metadata[name] = aside));
    }
    return this.aside.get(definition)!;
  }
}
