import { isJsonObject, type JsonObject } from '../../values/json.js';
import { classNameFor, stemsOf, wordsOf } from '../names.js';
import { type Collection, collectionsIn, hasTime, isInTime, unwrapped } from './collections.js';
import { ANY, type Layout, WRAPPER_KEY } from './layout.js';
import type { Sample } from './split-json.js';
import { rowsAt } from './tables.js';

/** Words in the keys that an API puts around its results. */
const ENVELOPE =
  /^(?:count|total|next|prev|previous|pages?|paging|pagination|limit|offset|cursor|token|more|meta|metadata|links|ok|success|status|errors?|warnings?|version|schema|odata|kind|etag|object|url|took|expand|results|at|size|info|extensions)$/;

/** What the schema has already. A file must be read in a way that fits the classes that earlier files made. */
export interface Known {
  hasClassFor(key: string): boolean;
  /** Whether the file's own class has a property for a top-level key. */
  hasProperty(key: string): boolean;
  /**
   * Whether that class has a collection, or JSON, where these keys lead. A record's own `data` is not its envelope's.
   */
  holds(path: readonly string[]): boolean;
}

/** Where a file's records are. Undefined if its top-level objects are the records. */
export function findRecords({ json: top, isAlone }: Sample, file: string, known: Known): Layout | undefined {
  if ('@type' in top || '@id' in top) return undefined;
  if (top.type === 'FeatureCollection' && !known.hasProperty('features'))
    return { path: ['features'], standard: 'GeoJSON' };
  if (top.resourceType === 'Bundle' && !known.hasProperty('entry'))
    return { path: ['entry', 'resource'], standard: 'FHIR' };

  const isLikely = ({ path }: Collection): boolean =>
    WRAPPER_KEY.test(path.at(-1)!) || classNameFor(path.at(-1)!) === classNameFor(stemsOf(file)[1]);
  const rank = (each: Collection): number => Number(isLikely(each)) + 2 * Number(isInTime(each));
  const all = collectionsIn(top).sort((a, b) => rank(b) - rank(a) || b.records.length - a.records.length);
  const [best] = all;
  if (!best) return isAlone ? emptyEnvelope(top, known) : undefined;
  const [first] = best.path;
  const values = Object.values(top);

  const isOnlyArrays = values.every((value) => Array.isArray(value) && value.every(isJsonObject));
  if (isAlone && isOnlyArrays && first !== ANY) {
    const deeper = values.length === 1 && !known.hasClassFor(first) && unwrapped(best);
    return deeper ? { path: deeper } : { path: [ANY], namesClasses: true };
  }
  if ('id' in top || known.holds(best.path)) return undefined;
  const deeper = unwrapped(best);
  // In a file of many objects, each object is a record, unless it holds nothing but groups of records.
  if (!isAlone) return deeper && isOnlyArrays && values.length === 1 ? { path: deeper } : undefined;
  if (deeper) return { path: deeper };

  const isWrapping = Object.keys(top).every((key) => key === first || first === ANY || isEnvelopeKey(key));
  if (!isWrapping && !isInTime(best) && (!isLikely(best) || hasTime(top))) return undefined;
  const parent = best.path.slice(0, -1);
  const beside = all.filter(
    ({ path }) => path.slice(0, -1).join() === parent.join() && !isEnvelopeKey(path.at(-1)!),
  );
  const isOneOfMany = beside.length > 1 && beside.includes(best);
  return isOneOfMany ? { path: [...parent, ANY], namesClasses: true } : { path: best.path };
}

/** A table with times in it, in the file's one object or in a member of that. */
export function findTable(top: JsonObject, known: Known): Layout | undefined {
  const keys = Object.keys(top);
  if (keys.some((key) => /^(?:@?id|@type)$/.test(key))) return undefined;
  const path = [[], ...keys.map((key) => [key])].find((each) => {
    const rows = rowsAt(top, each).slice(0, 50);
    // A class that has the table's columns as lists has been reading such files as one record.
    const isTaken = each.length > 0 ? known.hasProperty(each[0]) : keys.every((key) => known.holds([key]));
    return !isTaken && rows.some(hasTime) && (each.length === 0 || !Object.values(top).some(holdsRecords));
  });
  return path && { path, isTable: true };
}

const holdsRecords = (value: unknown): boolean => Array.isArray(value) && value.some(isJsonObject);

const isEnvelopeKey = (key: string): boolean => wordsOf(key).some((word) => ENVELOPE.test(word));

/** Recognises an API's answer that has no results, such as `{"items": [], "count": 0}`. */
function emptyEnvelope(top: JsonObject, known: Known): Layout | undefined {
  const isEmpty = (key: string): boolean => Array.isArray(top[key]) && top[key].length === 0;
  const keys = Object.keys(top);
  const key = keys.find((each) => isEmpty(each) && (WRAPPER_KEY.test(each) || known.hasClassFor(each)));
  const isBare = key && !known.hasProperty(key) && keys.every((each) => each === key || isEnvelopeKey(each));
  return isBare ? { path: [key] } : undefined;
}
