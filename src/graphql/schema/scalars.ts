import type { ScalarRef } from '@pothos/core';
import {
  GraphQLError,
  type GraphQLScalarTypeConfig,
  Kind,
  type ValueNode,
  valueFromASTUntyped,
} from 'graphql';
import { badInput, MeanwhileError } from '../../errors.js';
import { formatInstant, parseInstant } from '../../time/iso.js';
import { checkRelative, fromEpochMilliseconds, fromShortDuration, isRelative } from '../../time/relative.js';
import { Zone } from '../../time/zone.js';
import { DATATYPES } from '../../values/datatypes.js';
import type { Pothos, Types } from './types.js';

/** Each scalar's datatype, and its description. */
const SCALARS = {
  Date: ['xsd:date', 'A calendar day, such as `2025-01-31`.'],
  DateTime: [
    'xsd:dateTime',
    'An instant, exact to the nanosecond, such as `2025-01-31T08:30:00Z`. Output is in UTC. Input with no offset is ' +
      "in the nearest `timeZone`, or else the store's zone. A bare date is the whole day in a comparison, and elsewhere the day's first instant. " +
      'Input may also be `now`, `now-24h`, `now/d`, or milliseconds since 1970.',
  ],
  Time: ['xsd:time', 'A time of day, such as `08:30:00`.'],
  Duration: [
    'xsd:duration',
    'An ISO 8601 duration, such as `P1M`, `P7D` or `PT1H30M`. Input may also be `90s`, `5m`, `1h`, `1d`, `1w`, or milliseconds.',
  ],
  DateTimeInterval: [
    'xdd:dateTimeInterval',
    'An ISO 8601 interval: `start/end`, `start/duration` or `duration/end`.',
  ],
  BigInt: [
    'xsd:integer',
    'An integer of up to 1,000 digits. Output is a string; input is a string or a safe number.',
  ],
  Decimal: [
    'xsd:decimal',
    'An exact decimal of up to 1,000 digits. Output is a string; input is a string or a safe number.',
  ],
} as const;

export type ScalarName = keyof typeof SCALARS;

/** Each gives the ISO 8601 text for an input in one of its scalar's other forms, and otherwise undefined. */
const SHORT_FORMS: Partial<Record<ScalarName, (input: unknown) => string | undefined>> = {
  DateTime: fromEpochMilliseconds,
  Duration: fromShortDuration,
};

export const isScalarName = (name: string): name is ScalarName => Object.hasOwn(SCALARS, name);

export const scalar = (types: Types, name: ScalarName): ScalarRef<Pothos, string, string> =>
  define(types, name, scalarConfig(name));

/** Input is checked and then kept as text, because only a resolver knows the zone that places it. */
export function scalarConfig(name: ScalarName): Omit<GraphQLScalarTypeConfig<string, string>, 'name'> {
  const [datatype, description] = SCALARS[name];
  const parseValue = (input: unknown, node?: ValueNode): string => {
    try {
      if (name === 'Decimal') checkNotRounded(input);
      if (name === 'DateTime' && typeof input === 'string' && isRelative(input)) {
        checkRelative(input);
        return input;
      }
      const iso = SHORT_FORMS[name]?.(input) ?? input;
      const parsed = DATATYPES.get(datatype)!.parse(iso, Zone.UTC);
      return typeof iso === 'string' ? iso : String(parsed);
    } catch (error) {
      if (!(error instanceof MeanwhileError)) throw error;
      throw new GraphQLError(error.message, { nodes: node, extensions: { code: error.code } });
    }
  };
  return {
    description,
    specifiedByURL: datatype.startsWith('xsd:')
      ? `https://www.w3.org/TR/xmlschema11-2/#${datatype.slice(4)}`
      : undefined,
    serialize: (value) => (typeof value === 'string' ? value : serialize(name, value)),
    parseValue,
    // A number's digits are taken as they were written, so none is lost.
    parseLiteral: (node: ValueNode) =>
      parseValue(
        node.kind === Kind.INT || node.kind === Kind.FLOAT ? node.value : valueFromASTUntyped(node),
        node,
      ),
  };
}

/** The store gives text. An application's resolver may give an instant as JavaScript holds it. */
function serialize(name: ScalarName, value: unknown): string {
  if (name === 'DateTime' && (value instanceof Date || typeof value === 'number'))
    return formatInstant(parseInstant(new Date(value).toISOString()));
  if (value instanceof Date) throw new Error(`A resolver gave a JavaScript Date for a ${name}. Give text.`);
  return String(value);
}

/** A double keeps any 15 digits. A fraction that needs more has probably lost some on its way here. */
function checkNotRounded(input: unknown): void {
  if (typeof input === 'number' && input % 1 && Number(input.toPrecision(15)) !== input)
    throw badInput(`${input} has more than 15 digits, so it may have been rounded. Send it as a string.`);
}

export function jsonScalar(types: Types): ScalarRef<Pothos, unknown, unknown> {
  const same = (value: unknown): unknown => value;
  return define(types, 'JSON', {
    description: 'Any JSON value. In output, a number that a double cannot hold exactly is a string.',
    specifiedByURL: 'https://www.rfc-editor.org/rfc/rfc8259',
    serialize: same,
    parseValue: same,
  });
}

/** Pothos types its scalars by a table of names, which these are not in. */
function define<Shape>(types: Types, name: string, options: object): ScalarRef<Pothos, Shape, Shape> {
  return types.once(
    name,
    () =>
      types.builder.scalarType(name as never, options as never) as unknown as ScalarRef<Pothos, Shape, Shape>,
  );
}
