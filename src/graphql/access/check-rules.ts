import { badInput, MeanwhileError, quote } from '../../errors.js';
import { claimPath } from '../../model/access/claims.js';
import { rolesOf } from '../../model/access/role.js';
import { checkEach, hasRules, parseRules, type Rule } from '../../model/access/rules.js';
import type { Schema } from '../../model/schema.js';
import { holdsIds } from '../../model/types.js';
import { isRelative } from '../../time/relative.js';
import { buildSchema } from '../schema/build-schema.js';
import { checkWhere } from './rule-where.js';

/** Refuses a schema whose access rules are wrong. */
export function checkRules(schema: Schema, previous: Schema): void {
  if (!hasRules(schema) || JSON.stringify(schema.json) === JSON.stringify(previous.json)) return;
  checkEach(parseRules(schema), (rule) => {
    checkWhere(buildSchema(schema), rule, 'read');
    checkWhere(buildSchema(schema), rule, 'write');
    checkPresets(schema, rule);
    checkCreatable(schema, rule);
  });
}

/** Refuses a rule that lets a role create a class with a required field that it cannot see. Every create would fail. */
function checkCreatable(schema: Schema, { role, type, write }: Rule): void {
  if (!write?.only.includes('create')) return;
  const { classes } = rolesOf(schema).get(role)!.schema;
  for (const { name: className, properties } of type.concrete) {
    const shown = classes.get(className)!.properties;
    for (const { name, min, default: value } of properties.values())
      if (min > 0 && value === undefined && !shown.has(name) && !Object.hasOwn(write.set, name))
        throw badInput(
          `"access.${role}.write": a new ${className} needs ${quote(name)}, which the role cannot see. Give it in "set", or leave "create" out of "only".`,
        );
  }
}

function checkPresets({ zone }: Schema, { role, type, write }: Rule): void {
  for (const [name, json] of Object.entries(write?.set ?? {})) {
    const property = type.properties.get(name)!;
    if (claimPath(json) !== undefined || holdsIds(property) || (json === null && property.min === 0))
      continue;
    if (property.datatype.family === 'dateTime' && isRelative(String(json))) continue;
    try {
      for (const value of property.many ? [json].flat(Infinity) : [json]) {
        property.datatype.parse(value, zone);
        if (property.enum?.values.includes(String(value)) === false)
          throw badInput(`It must be one of ${property.enum.values.join(', ')}.`);
      }
    } catch (error) {
      throw error instanceof MeanwhileError
        ? badInput(`"access.${role}.write.set.${name}": ${error.message}`)
        : error;
    }
  }
}
