/** What the `write.set` of a rule means for one caller. */
import type { Claims } from '../../caller.js';
import type { Filter } from '../../engine/documents/filter.js';
import type { View } from '../../engine/view.js';
import { forbidden, MeanwhileError } from '../../errors.js';
import { claimPath, claimValue } from '../../model/access/claims.js';
import type { Rule } from '../../model/access/rules.js';
import { resolveId } from '../../model/ids.js';
import { holdsIds } from '../../model/types.js';
import { exactly, union } from '../../order-keys/range.js';
import type { JsonObject } from '../../values/json.js';
import { absoluteTime } from '../../engine/clock.js';

/** The values that each create and update gives to fields. */
export function presetValues({ type, write }: Rule, claims: Claims | undefined, view: View): JsonObject {
  const valueOf = (name: string, preset: unknown): unknown => {
    const claim = claimPath(preset);
    const value = claim === undefined ? preset : claimValue(claims, claim);
    const isTime = typeof value === 'string' && type.properties.get(name)!.datatype.family === 'dateTime';
    return isTime ? absoluteTime(value, view) : value;
  };
  return Object.fromEntries(
    Object.entries(write!.set).map(([name, preset]) => [name, valueOf(name, preset)]),
  );
}

/**
 * For each field that is set from a claim, a filter for the documents that hold the claim's value there, or one of its
 * values. Without these, a caller could take over any document that it can read, by updating it.
 */
export function holdingClaims(rule: Rule, claims: Claims | undefined, view: View): Filter[] {
  const { type, write } = rule;
  const { schema } = view;
  const values = presetValues(rule, claims, view);
  const claimed = Object.keys(values).filter((name) => claimPath(write!.set[name]) !== undefined);
  return claimed.map((name): Filter => {
    const property = type.properties.get(name)!;
    const { datatype, target } = property;
    const keyOf = (value: unknown): string =>
      datatype.key(
        holdsIds(property) ? resolveId(schema, target, value) : datatype.parse(value, schema.zone),
      );
    try {
      return {
        kind: 'value',
        property: name,
        ranges: union([values[name]].flat().map((each) => exactly(keyOf(each)))),
      };
    } catch (error) {
      if (!(error instanceof MeanwhileError)) throw error;
      // The cause could name a hidden field.
      throw forbidden(`The rule to write ${type.name} cannot be applied to this token's claims.`);
    }
  });
}
