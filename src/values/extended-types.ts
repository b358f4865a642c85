import { isLosslessNumber } from 'lossless-json';
import { badInput, quote } from '../errors.js';
import type { Datatype } from './datatype.js';
import { canonicalJson } from './json.js';
import { NC_NAME, textType } from './text-types.js';

const NUMBER = String.raw`[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?`;
const ZONE = String.raw`(?:Z|[+-]\d\d:\d\d)?`;

const pair = (item: string): string => String.raw`\[\s*${item}\s*,\s*${item}\s*\]`;
const POINTS = String.raw`\[\s*${pair(NUMBER)}(?:\s*,\s*${pair(NUMBER)})*\s*\]`;

/** Extends a text type to take other JSON too, which it stores as text. */
function spelling(type: Datatype, takes: (input: unknown) => boolean): Datatype {
  return { ...type, parse: (input, zone) => type.parse(takes(input) ? canonicalJson(input) : input, zone) };
}

const bracketed = (name: string, form: string): Datatype =>
  spelling(textType(name, new RegExp(`^(?:${form})$`)), Array.isArray);

/** A range may be one value alone. */
const range = (name: string, item: string): Datatype => bracketed(name, `${item}|${pair(item)}`);

const anyScalar = (name: string): Datatype =>
  spelling(
    textType(name),
    (input) => typeof input === 'number' || typeof input === 'boolean' || isLosslessNumber(input),
  );

const JSON_TEXT: Datatype = {
  ...textType('xdd:json'),
  parse(input) {
    if (typeof input !== 'string') return canonicalJson(input);
    try {
      JSON.parse(input);
    } catch {
      throw badInput(`${quote(input)} is not JSON, as xdd:json needs.`);
    }
    return input.toWellFormed();
  },
};

/** The rest of TerminusDB's datatypes. Their form is checked, and they are held and ordered as text. */
export const EXTENDED_TYPES: readonly Datatype[] = [
  textType('xdd:url', /^[a-z][a-z\d+.-]*:\S+$/i),
  textType('xdd:email', /^[^@]+@[^@\s]+$/),
  textType('xdd:html'),
  JSON_TEXT,
  bracketed('xdd:coordinate', pair(NUMBER)),
  bracketed('xdd:coordinatePolyline', POINTS),
  bracketed('xdd:coordinatePolygon', POINTS),
  range('xdd:integerRange', String.raw`[+-]?\d+`),
  range('xdd:decimalRange', NUMBER),
  range('xdd:dateRange', String.raw`-?\d{4}-\d\d-\d\d${ZONE}`),
  range('xdd:gYearRange', String.raw`-?\d{4}${ZONE}`),
  anyScalar('xsd:anySimpleType'),
  anyScalar('rdfs:Literal'),
  ...['xsd:ID', 'xsd:IDREF', 'xsd:ENTITY'].map((name) => textType(name, NC_NAME)),
  ...['xsd:QName', 'xsd:NOTATION', 'rdf:XMLLiteral', 'rdf:PlainLiteral'].map((name) => textType(name)),
];
