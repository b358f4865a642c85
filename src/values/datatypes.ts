import { badInput, quote } from '../errors.js';
import type { Datatype, Value } from './datatype.js';
import { EXTENDED_TYPES } from './extended-types.js';
import { canonicalJson, parseJson } from './json.js';
import { NUMBER_TYPES } from './number-types.js';
import { textFromKey, textKey } from '../order-keys/text-key.js';
import { TEXT_TYPES } from './text-types.js';
import { TIME_TYPES } from './time-types.js';

const BOOLEAN: Datatype = {
  name: 'xsd:boolean',
  family: 'boolean',
  parse(input) {
    if (input === true || input === 'true' || input === '1') return true;
    if (input === false || input === 'false' || input === '0') return false;
    throw badInput(`${quote(input)} is not true or false, as xsd:boolean needs.`);
  },
  key: (value) => (value ? '1' : '0'),
  fromKey: (key) => key === '1',
};

/** Held as canonical JSON text. */
const JSON_TYPE: Datatype = {
  name: 'sys:JSON',
  family: 'json',
  parse: (input) => canonicalJson(input),
  key: (value) => textKey(value as string),
  fromKey: textFromKey,
  toJson: (value) => parseJson(value as string),
};

/** The type of a union's member that carries no data. Its only value is written `[]`. */
const UNIT: Datatype = {
  name: 'sys:Unit',
  family: 'unit',
  parse(input) {
    if (input === true || input === 'true' || (Array.isArray(input) && input.length === 0)) return true;
    throw badInput(`${quote(input)} is not [], the one value of sys:Unit.`);
  },
  key: () => '1',
  fromKey: () => true,
  toJson: () => [],
};

export const DATATYPES: ReadonlyMap<string, Datatype> = new Map(
  [...TEXT_TYPES, ...NUMBER_TYPES, ...TIME_TYPES, BOOLEAN, JSON_TYPE, UNIT, ...EXTENDED_TYPES].map((type) => [
    type.name,
    type,
  ]),
);

export const STRING = DATATYPES.get('xsd:string')!;
export const DECIMAL = DATATYPES.get('xsd:decimal')!;
export const DATE_TIME = DATATYPES.get('xsd:dateTime')!;

export function valueToJson(type: Datatype, value: Value): unknown {
  return type.toJson ? type.toJson(value) : value;
}
