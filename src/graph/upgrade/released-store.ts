/**
 * Reads a store of format 1 or 2. These are the keys that matter, where `·` is a NUL and `(n)` is n sortable digits:
 *
 *   key                    value
 *   m, H                   the head of format 1 and of format 2, as JSON
 *   c commit(6)            as in format 3
 *   s commit(6)            the schema, class codes, attributes and renames from that commit on, as JSON
 *   x                      the oldest commit that can be read, once any has been pruned
 *   oe commit(6)           the ids that the commit erased, as JSON, until no trace of them is left
 *   d id                   added(6) class(3) start ␣ end ␣ values as JSON, by attribute
 *   n name                 added(6) text
 *   h key · added(6)       removed(6), and the rest of the value that a key had before it was changed
 *
 * Every other key was derived from these. Entries of commits after the head belong to a commit that was never finished.
 */
import { parseSchema } from '../../model/parse-schema.js';
import { type NameChange, namesAdded, withRenames } from '../../model/renames.js';
import type { Schema } from '../../model/schema.js';
import type { Slot } from '../../model/types.js';
import { below, type RangeSet, startingWith, under, union } from '../../order-keys/range.js';
import { textFromKey } from '../../order-keys/text-key.js';
import { chunks } from '../../storage/chunks.js';
import type { Reader } from '../../storage/port.js';
import type { Instant } from '../../time/instant.js';
import { NOWHEN } from '../../time/span.js';
import type { JsonObject } from '../../values/json.js';
import { type Attribute, reshape } from '../format/attributes.js';
import { Catalog } from '../format/catalog.js';
import { Doc } from '../format/document.js';
import { CATALOGS, CLASS_WIDTH, stamp, STAMP_WIDTH, stampOf } from '../format/keys.js';
import { NOTES } from '../format/notes.js';
import { corrupt } from '../format/sealed.js';
import type { Era, Eras } from '../history/eras.js';
import type { Stream } from '../read/streams.js';
import type { Version } from '../read/versions.js';
import { releasedSchema } from './released-schema.js';

export const HEAD_KEYS = { 1: 'm', 2: 'H' };
export const OLDEST_KEY = 'x';
export const ERASED_IDS = 'oe';
const [DOCUMENTS, NOTE_ENTRIES, HISTORY] = ['d', 'n', 'h'];

/** Every key that format 3 has no use for, but for the heads. */
export const RELEASED_KEYS: RangeSet = union([...'bdhilnopwx'].map(startingWith));

/** Whether a key is an index entry, past or present, or part of the log of changes. */
export const isDerived = (key: string): boolean => /^(i|hi|l)/.test(key);

export interface ReleasedHead {
  readonly commit: number;
  readonly time: Instant;
  readonly erased?: number;
  readonly statistics: Record<string, { readonly count: number }>;
}

interface ReleasedCatalog {
  readonly schema: JsonObject[];
  readonly codes: [className: string, code: string, attributes?: Attribute[]][];
  readonly issued: number;
  readonly renames?: NameChange[][];
}

/** Each catalog up to a commit, as format 3 would have made it. */
export async function readEras(reader: Reader, head: number): Promise<Era[]> {
  const eras: { from: number; to: number; catalog: Catalog }[] = [];
  let before: { schema: Schema; steps: number; renames: NameChange[][] } | undefined;
  for await (const rows of chunks(reader, under(CATALOGS, below(stamp(head + 1))))) {
    for (let i = 0; i < rows.length; i += 2) {
      const { schema: stored, codes, issued, renames: all = [] } = JSON.parse(rows[i + 1]) as ReleasedCatalog;
      const json = releasedSchema(stored);
      const [schema, own] = [parseSchema(json), all.slice(before?.steps)];
      const added = before ? namesAdded(withRenames(before.schema, own), schema) : [];
      const renames = [...(before?.renames ?? []), ...own, ...(added.length > 0 ? [added] : [])];
      before = { schema, steps: all.length, renames };
      const converted = codes.map(([name, code, given]) => {
        const attributes = given?.map(({ place, added }) => ({ place, added }));
        return attributes ? [name, code, { attributes, places: attributes.length }] : [name, code];
      });
      const from = stampOf(rows[i], CATALOGS.length);
      if (eras.length > 0) eras[eras.length - 1].to = from;
      const catalog = Catalog.decode(JSON.stringify({ schema: json, codes: converted, issued, renames }));
      eras.push({ from, to: Infinity, catalog });
    }
  }
  return eras;
}

/** Every version of every note and document up to a commit. The current documents come last. */
export async function* readVersions(reader: Reader, eras: Eras, head: number): Stream<Version> {
  const decode = (key: string, added: number, rest: string): Doc => {
    const id = textFromKey(key.slice(1));
    return key[0] === NOTE_ENTRIES
      ? new Doc(NOTES, id, NOWHEN, added, [rest])
      : decodeDocument(eras, id, added, rest);
  };
  for (const prefix of [NOTE_ENTRIES, DOCUMENTS]) {
    for await (const rows of chunks(reader, startingWith(HISTORY + prefix))) {
      const keys = rows
        .filter((_, i) => i % 2 === 0)
        .map((key) => key.slice(HISTORY.length, -STAMP_WIDTH - 1));
      const distinct = [...new Set(keys)];
      const current = new Map(
        (await reader.getMany(distinct)).map((value, i) => [distinct[i], value && stampOf(value)]),
      );
      yield keys.flatMap((key, i) => {
        const [added, value] = [stampOf(rows[2 * i].slice(-STAMP_WIDTH)), rows[2 * i + 1]];
        // A commit that was taken back left a copy here of each version that it had replaced.
        if (added > head || current.get(key) === added) return [];
        return {
          doc: decode(key, added, value.slice(STAMP_WIDTH)),
          removed: stampOf(value) > head ? Infinity : stampOf(value),
        };
      });
    }
    for await (const rows of chunks(reader, startingWith(prefix))) {
      const versions: Version[] = [];
      for (let i = 0; i < rows.length; i += 2) {
        const added = stampOf(rows[i + 1]);
        if (added <= head)
          versions.push({ doc: decode(rows[i], added, rows[i + 1].slice(STAMP_WIDTH)), removed: Infinity });
      }
      yield versions;
    }
  }
}

function decodeDocument(eras: Eras, id: string, added: number, text: string): Doc {
  const layout = eras.wholeLayout(text.slice(0, CLASS_WIDTH));
  if (!layout) throw corrupt(`${JSON.stringify(id)} is of no known class`);
  const startEnd = text.indexOf(' ');
  const endEnd = text.indexOf(' ', startEnd + 1);
  const span = { start: text.slice(CLASS_WIDTH, startEnd), end: text.slice(startEnd + 1, endEnd) };
  const stored = JSON.parse(text.slice(endEnd + 1)) as Slot[];
  const values = new Array<Slot>(layout.attributes.length).fill(null);
  for (const property of layout.stored)
    values[property.slot] = reshape(stored[layout.attributes[property.slot].place] ?? null, property);
  return new Doc(layout, id, span, added, values);
}
