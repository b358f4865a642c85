import { isJsonObject, type JsonObject } from '../../values/json.js';
import { findDate } from '../../values/written/dates.js';
import { readCounted } from '../../values/written/counted.js';
import { isNamedForInstant } from '../time-words.js';
import { ANY, WRAPPER_KEY } from './layout.js';

const SAMPLED = 50;

/** An array of objects, or a map of them. */
export interface Collection {
  readonly path: readonly string[];
  readonly records: readonly JsonObject[];
}

export const isInTime = ({ records }: Collection): boolean => records.slice(0, SAMPLED).some(hasTime);

export function collectionsIn(json: JsonObject, path: readonly string[] = []): Collection[] {
  if (isMap(json))
    return [{ path: [...path, ANY], records: Object.values(json).flat().filter(isJsonObject) }];
  return Object.entries(json).flatMap(([key, value]) => {
    if (Array.isArray(value)) {
      const records = value.filter(isJsonObject);
      return records.length > 0 ? [{ path: [...path, key], records }] : [];
    }
    return isJsonObject(value) && path.length < 4 ? collectionsIn(value, [...path, key]) : [];
  });
}

/** Whether an object's keys are data, and its values records of one kind. */
function isMap(json: JsonObject): boolean {
  const [keys, values] = [Object.keys(json), Object.values(json)];
  const items = values.flat();
  if (items.length === 0 || !items.every(isJsonObject)) return false;
  const records = items.slice(0, SAMPLED);
  const isAlike = Object.keys(records[0]).some((key) => records.every((record) => key in record));
  const hasDataKeys =
    keys.every((key) => /^\d|^v\d|[\s./:@-]|\d\d/.test(key)) && keys.some((key) => /\d/.test(key));
  const isPlainMap =
    keys.length > 2 && values.every(isJsonObject) && records.every((each) => Object.keys(each).length > 1);
  return isAlike && (hasDataKeys || isPlainMap);
}

/** The path through objects that only group the records, as OpenTelemetry's resources and scopes do. */
export function unwrapped({ path, records }: Collection): readonly string[] | undefined {
  const groups = records.slice(0, SAMPLED);
  if (path.length > 8 || groups.some(hasTime)) return undefined;
  const keys = new Set(groups.flatMap((group) => Object.keys(group)));
  const within = (group: JsonObject, key: string): JsonObject[] =>
    Array.isArray(group[key]) ? group[key].filter(isJsonObject) : [];
  for (const key of keys) {
    const inner = { path: [...path, key], records: groups.flatMap((group) => within(group, key)) };
    const saysNothing = (group: JsonObject): boolean =>
      Object.entries(group).every(
        ([name, value]) =>
          typeof value === 'object' ||
          name === 'schemaUrl' ||
          (WRAPPER_KEY.test(path.at(-1)!) && within(group, key).every((record) => record[name] === value)),
      );
    if (inner.records.length === 0 || !(path.at(-1) === ANY || groups.every(saysNothing))) continue;
    const found = isInTime(inner) ? inner.path : unwrapped(inner);
    if (found) return found;
  }
  return undefined;
}

export function hasTime(record: JsonObject): boolean {
  const isTime = ([key, value]: [string, unknown]): boolean =>
    (typeof value === 'string' && findDate(value) !== undefined && !findDate(value)!.isDoubtful) ||
    (typeof value !== 'object' && readCounted(String(value)) !== undefined && isNamedForInstant(key));
  const nested = Object.values(record).filter(isJsonObject);
  return [record, ...nested].some((each) => Object.entries(each).some(isTime));
}
