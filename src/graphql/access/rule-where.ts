import {
  assertInputType,
  getNullableType,
  type GraphQLInputType,
  isInputObjectType,
  isListType,
} from 'graphql';
import type { Claims } from '../../caller.js';
import { ANYTHING, type Filter } from '../../engine/documents/filter.js';
import type { View } from '../../engine/view.js';
import { badInput, didYouMean, forbidden, MeanwhileError, quote } from '../../errors.js';
import { claimPath, claimValue } from '../../model/access/claims.js';
import type { Rule } from '../../model/access/rules.js';
import { isJsonObject, sendable } from '../../values/json.js';
import { compilePattern } from '../../values/pattern.js';
import { Scope } from '../execution/scope.js';
import { readWhere } from '../filters/where.js';
import type { Built, Loose } from '../schema/types.js';
import { DOCUMENT_OPERANDS } from '../time/span-input.js';

type Action = 'read' | 'write';

/** Gives the value of the claim at a path, as an input of some type. */
type Fill = (claim: string, type: GraphQLInputType) => unknown;

/** Throws if a rule's `where` is no filter on its class. `whole` is the schema that has everything. */
export function checkWhere(whole: Built, rule: Rule, action: Action): void {
  inputOf(whole, rule, action, () => undefined);
}

/** A rule's `where` for one caller. The view gives only the store's zone and the request's `now`. */
export async function ruleFilter(
  whole: Built,
  rule: Rule,
  action: Action,
  claims: Claims | undefined,
  view: View,
): Promise<Filter> {
  const fill: Fill = (claim, type) => coerce(claimValue(claims, claim), type, claim, fill);
  try {
    const input = inputOf(whole, rule, action, fill);
    if (!input) return ANYTHING;
    return await readWhere(whole.types, rule.type, input, {
      scope: new Scope(view, whole.sources),
      isRule: true,
    });
  } catch (error) {
    if (!(error instanceof MeanwhileError) || error.code === 'FORBIDDEN') throw error;
    // The cause would show the rule, and the hidden fields that it names.
    throw forbidden(`The rule to ${action} ${rule.type.name} cannot be applied to this token's claims.`);
  }
}

function inputOf({ schema, types }: Built, rule: Rule, action: Action, fill: Fill): Loose | undefined {
  const where = rule[action]?.where;
  const type = assertInputType(schema.getType(types.names.type(rule.type, 'Where')));
  return where && (coerce(sendable(where), type, `access.${rule.role}.${action}.where`, fill) as Loose);
}

/** As GraphQL reads a variable, but with claims where values go, and with no null: that would drop a condition. */
function coerce(json: unknown, declared: GraphQLInputType, path: string, fill: Fill): unknown {
  const type = getNullableType(declared);
  const claim = claimPath(json);
  if (json === null) throw badInput(`"${path}" is null. Use "isNull", or leave it out.`);
  if (isListType(type)) {
    if (claim !== undefined && !isInputObjectType(getNullableType(type.ofType))) return fill(claim, type);
    return [json].flat().map((item, i) => coerce(item, type.ofType, `${path}[${i}]`, fill));
  }
  if (!isInputObjectType(type)) {
    if (claim !== undefined) return fill(claim, type);
    try {
      if (path.endsWith('.regex')) compilePattern(String(json));
      return type.parseValue(json);
    } catch (error) {
      throw badInput(`"${path}": ${error instanceof Error ? error.message : error}`);
    }
  }
  if (claim !== undefined)
    throw badInput(`"${path}" is a claim, which can only be a value, as in {"eq": …}.`);
  if (!isJsonObject(json)) throw badInput(`"${path}" is ${quote(json)}, but must be an object.`);
  const fields = type.getFields();
  const input: Record<string, unknown> = Object.create(null);
  for (const [name, value] of Object.entries(json)) {
    if (!fields[name])
      throw badInput(`"${path}" has no field ${quote(name)}.${didYouMean(name, Object.keys(fields))}`);
    if (type.name === 'TimeSpanInput' && DOCUMENT_OPERANDS.includes(name))
      throw badInput(`"${path}.${name}": a rule cannot take a span from a document.`);
    const isJoin = type.name === 'TimeSpanFilter' && (name === 'some' || name === 'none');
    if (isJoin || (name === 'having' && 'every' in fields))
      throw badInput(`"${path}.${name}": a rule can follow links, but cannot join in time or test figures.`);
    input[name] = coerce(value, fields[name].type, `${path}.${name}`, fill);
  }
  return input;
}
