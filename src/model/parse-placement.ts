import { badInput, didYouMean, quote } from '../errors.js';
import { isJsonObject } from '../values/json.js';
import { localName } from './context.js';
import type { ClassType, Placement, Property } from './types.js';

const FORMS = '{"at": …}, {"start": …, "end": …} or {"interval": …}';
const KEYS = ['at', 'start', 'end', 'interval', 'endInclusive', 'periods'];

function isTime({ many, datatype }: Property): boolean {
  return !many && (datatype.family === 'date' || datatype.family === 'dateTime');
}

/** The `temporal` that a class declares or inherits. */
function declaration(type: ClassType): unknown {
  return [type, ...type.ancestors]
    .map(({ metadata }) => metadata.temporal)
    .find((found) => found !== undefined);
}

function conventional(type: ClassType, name: string, fits: (property: Property) => boolean): Property[] {
  return [...type.properties.values()].filter(
    (property) => localName(property.name).toLowerCase() === name && fits(property),
  );
}

/** Decided from the declarations alone, so that classes can be read in any order. */
function isPointClass(type: ClassType): boolean {
  const declared = declaration(type);
  if (declared !== undefined) return isJsonObject(declared) && 'at' in declared;
  const has = (name: string): boolean => conventional(type, name, isTime).length > 0;
  return has('time') && !has('starttime') && !has('endtime');
}

function linksToPoint({ many, target }: Property): boolean {
  return (
    !many &&
    target !== undefined &&
    (isPointClass(target) || (target.abstract && target.concrete.some(isPointClass)))
  );
}

export function parsePlacement(type: ClassType): Placement | undefined {
  const declared = declaration(type);
  if (declared === undefined) return conventionalPlacement(type);
  if (declared === false || declared === null) return undefined;
  if (!isJsonObject(declared)) throw badInput(`${quote(declared)} must be ${FORMS}.`);

  const unknown = Object.keys(declared).find((key) => !KEYS.includes(key));
  if (unknown)
    throw badInput(`${quote(unknown)} has no meaning here.${didYouMean(unknown, KEYS)} Use ${FORMS}.`);
  const { at, start, end, interval, endInclusive = false, periods = false } = declared;
  if (typeof endInclusive !== 'boolean' || typeof periods !== 'boolean')
    throw badInput(`endInclusive and periods are true or false, but ${quote(declared)} has another value.`);
  if (periods && start === undefined) throw badInput('"periods" needs a "start".');
  if ([at, start ?? end, interval].filter((form) => form !== undefined).length !== 1) {
    throw badInput(`${quote(declared)} must be ${FORMS}.`);
  }

  const property = (name: unknown, fits: (property: Property) => boolean, expected: string): Property => {
    const found = type.properties.get(String(name));
    if (!found)
      throw badInput(
        `There is no property ${quote(name)}.${didYouMean(String(name), type.properties.keys())}`,
      );
    if (!fits(found)) throw badInput(`${quote(name)} must hold a single ${expected}.`);
    return found;
  };
  if (at !== undefined) return { kind: 'point', at: property(at, isTime, 'date or dateTime') };
  if (interval !== undefined) {
    const isInterval = ({ many, datatype }: Property): boolean => !many && datatype.family === 'interval';
    return { kind: 'period', period: property(interval, isInterval, 'xdd:dateTimeInterval'), endInclusive };
  }
  const side = (names: unknown): Property[] =>
    [names ?? []]
      .flat()
      .map((name) =>
        property(name, (p) => isTime(p) || linksToPoint(p), 'date, dateTime or link to a point class'),
      );
  return { kind: 'interval', start: side(start), end: side(end), endInclusive, ...(periods && { periods }) };
}

function conventionalPlacement(type: ClassType): Placement | undefined {
  const [start, end] = ['start', 'end'].map((side) => [
    ...conventional(type, `${side}time`, isTime),
    ...conventional(type, `${side}point`, linksToPoint),
  ]);
  if (start.length + end.length > 0) return { kind: 'interval', start, end, endInclusive: false };
  const [at] = conventional(type, 'time', isTime);
  return at && { kind: 'point', at };
}
