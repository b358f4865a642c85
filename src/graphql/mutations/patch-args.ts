/** The two arguments that say what an update changes: `patch` sets fields, and `increment` adds to numbers. */
import type { ArgBuilder, InputFieldMap } from '@pothos/core';
import type { View } from '../../engine/view.js';
import { badInput, quote } from '../../errors.js';
import { Revision } from '../../model/patch.js';
import type { ClassType, Property } from '../../model/types.js';
import type { Value } from '../../values/datatype.js';
import { addDecimals, formatDecimal, toDecimal } from '../../values/decimal.js';
import type { JsonObject } from '../../values/json.js';
import type { Input, Loose, Pothos, Types } from '../schema/types.js';
import { valueInputType } from '../schema/value-types.js';
import { patchJson } from './input-json.js';
import { givenProperties, patchInput } from './inputs.js';

export interface PatchArgs {
  readonly patch?: Loose | null;
  readonly increment?: Loose | null;
}

/** A class that has no number to add to has no `increment`, and its `patch` is required. */
export function patchArgs(types: Types, type: ClassType, arg: ArgBuilder<Pothos>): InputFieldMap {
  const hasNumbers = numbersOf(types, type).length > 0;
  return {
    patch: arg({
      type: patchInput(types, type),
      required: !hasNumbers,
      description: 'The fields to change.',
    }),
    ...(hasNumbers && {
      increment: arg({ type: incrementInput(types, type), description: 'What to add to some numbers.' }),
    }),
  };
}

/** Both arguments as one patch. Each increment is a `Revision` of the number that a document holds. */
export function readPatch(
  types: Types,
  type: ClassType,
  { patch, increment }: PatchArgs,
  view: View,
): JsonObject {
  if (!patch && !increment) throw badInput('An update needs "patch" or "increment".');
  const json = patchJson(types, type, patch ?? Object.create(null), view);
  for (const property of increment ? numbersOf(types, type) : []) {
    const field = types.names.field(type, property.name);
    const amount = (Object.hasOwn(increment!, field) ? increment![field] : null) ?? null;
    if (amount === null) continue;
    if (property.name in json)
      throw badInput(`${quote(field)} is in both "patch" and "increment". Give it in one of them.`);
    json[property.name] = new Revision((held) => add(property, (held ?? 0) as Value, amount as Value));
  }
  return json;
}

function add({ datatype }: Property, held: Value, amount: Value): Value {
  if (datatype.numeric === 'float') return Number(held) + Number(amount);
  return formatDecimal(addDecimals(toDecimal(held), toDecimal(amount)));
}

function numbersOf(types: Types, type: ClassType): Property[] {
  const inKey = new Set('fields' in type.key ? type.key.fields.map(({ name }) => name) : []);
  return givenProperties(types, type).filter(
    ({ name, many, datatype }) => datatype.family === 'number' && !many && !inKey.has(name),
  );
}

function incrementInput(types: Types, type: ClassType): Input<Loose> {
  const description = 'Amounts to add, which may be negative. A number that is absent counts as 0.';
  return types.input(types.names.type(type, 'Increment'), description, (t) =>
    Object.fromEntries(
      numbersOf(types, type).map((property) => [
        types.names.field(type, property.name),
        t.field({ type: valueInputType(types, property), description: `Adds to its ${property.name}.` }),
      ]),
    ),
  );
}
