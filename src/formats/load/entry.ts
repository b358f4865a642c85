import type { Origin, Problem } from '../../errors.js';
import { classOf } from '../../model/class-of.js';
import { withDerivedTimes } from '../../model/derived-times.js';
import { type Draft, parseDocument, parseRow } from '../../model/parse-document.js';
import type { Schema } from '../../model/schema.js';
import type { ClassType } from '../../model/types.js';
import { isJsonObject, type JsonObject, setOwnValue } from '../../values/json.js';
import { unlessRefused } from '../../values/unless-refused.js';
import { AmbiguousValue } from '../conventions.js';
import type { Findings, ImportPlan } from '../plan/plan.js';
import type { ImportOptions } from '../types.js';

/** One record of a file, on its way to being a document. */
export interface Entry {
  readonly from: EntrySource;
  readonly file: string;
  /** The record as it was written. */
  readonly record: { readonly line: number; readonly text: string; readonly size?: number };
  /** Its values by property. Undefined if it has `slots` instead, or could not be read at all. */
  json: unknown;
  /** The values of a plain row by slot, which is faster. Its class is then `expected`, and its `@id` is `id`. */
  slots?: unknown[];
  id?: unknown;
  /** The class to assume if it names none. */
  readonly expected?: ClassType;
  /** What is already known to be wrong with it. */
  readonly problems?: readonly Problem[];
}

/** The plan, as one attempt to load the files follows it. */
export interface Target extends ImportPlan {
  readonly options: ImportOptions;
  readonly findings: Findings;
  /** Whether an earlier attempt found that no document has this id. */
  isMissing(id: string): boolean;
  hasDocuments(type: ClassType): boolean;
  /** Reads some of the files, or all of them, once more. */
  read(sources?: readonly EntrySource[]): AsyncIterable<readonly Entry[]>;
}

export interface EntrySource {
  /** The same for the parts of one table. */
  readonly whole: string;
  /** For each class, the properties that it has columns for. Records of any other class are whole documents. */
  readonly columns?: ReadonlyMap<ClassType, ReadonlySet<string>>;
  /** For a calendar, the events that it replaces with all of their occurrences. */
  readonly series?: ReadonlySet<string>;
  /** Reads as far as it must for `columns` to be complete. */
  findColumns?(): Promise<void>;
  /** Gives the same entries each time. */
  entries(schema: Schema): AsyncIterable<readonly Entry[]>;
}

/** The entry for each record. A record with an ambiguous value is read again once `settle` has decided it. */
export async function entriesOf<T extends Entry['record']>(
  records: readonly T[],
  entryOf: (record: T) => Entry,
  settle: (ambiguous: AmbiguousValue, line: number) => Promise<unknown>,
): Promise<Entry[]> {
  const entries: Entry[] = [];
  while (entries.length < records.length) {
    try {
      entries.push(entryOf(records[entries.length]));
    } catch (error) {
      if (!(error instanceof AmbiguousValue)) throw error;
      await settle(error, records[entries.length].line);
    }
  }
  return entries;
}

export function typeOf(schema: Schema, { json, slots, expected }: Entry): ClassType | undefined {
  if (slots) return expected;
  return isJsonObject(json) ? unlessRefused(() => classOf(schema, json, expected))[0] : undefined;
}

export const idOf = ({ json, slots, id }: Entry): unknown =>
  (slots ? id : (json as JsonObject)['@id']) ?? undefined;

export function setId(entry: Entry, id: string): void {
  if (entry.slots) entry.id = id;
  else (entry.json as JsonObject)['@id'] = id;
}

/** The values of an entry whose class is known, as JSON that may be changed in place. */
export function jsonOf(entry: Entry): JsonObject {
  const { slots, expected, id } = entry;
  if (!slots) return entry.json as JsonObject;
  const json: JsonObject = { '@id': id };
  for (const { name, slot } of expected!.properties.values()) setOwnValue(json, name, slots[slot]);
  entry.slots = undefined;
  return (entry.json = json);
}

/** Checks an entry of class `type`, and derives its times. It leaves the entry as it is. */
export function draftOf(schema: Schema, entry: Entry, type: ClassType | undefined, origin?: Origin): Draft {
  if (entry.slots) return parseRow(schema, type!, entry.slots, entry.id, origin);
  const json = type ? withDerivedTimes(schema, type, entry.json as JsonObject, origin) : entry.json;
  return parseDocument(schema, json, entry.expected, origin);
}
