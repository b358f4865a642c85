import { Selection } from '../../engine/documents/selection.js';
import { MeanwhileError, refusal } from '../../errors.js';
import type { Doc } from '../../graph/format/document.js';
import type { Snapshot } from '../../graph/read/snapshot.js';
import { withDerivedTimes } from '../../model/derived-times.js';
import { documentIds, type Draft, parseStored } from '../../model/parse-document.js';
import { recipesOf, zonesOf } from '../../model/recipes.js';
import type { Schema } from '../../model/schema.js';
import type { ClassType, Property } from '../../model/types.js';
import type { RangeSet } from '../../order-keys/range.js';
import { withEndpoint } from '../../time/region.js';
import { isJsonObject, type JsonObject, ownValue, setOwnValue } from '../../values/json.js';
import { unlessRefused } from '../../values/unless-refused.js';
import { meansMissing } from '../../values/written/words.js';
import { propertyFinder } from '../find-class.js';

/** The documents that a class had before the import, as the plan's schema sees them. */
export class StoredClass {
  /** Whether they must be written again, since inference has changed the class in a way that they do not fit. */
  readonly needsConverting: boolean;
  private readonly was: ClassType;
  private readonly isUnchanged: boolean;
  private moves: Promise<ReadonlyMap<string, string>> | undefined;

  /** `store` has the plan's renames already. */
  constructor(
    private readonly store: Snapshot,
    private readonly schema: Schema,
    private readonly type: ClassType,
    isInferred: boolean,
    hasRenames: boolean,
  ) {
    this.was = store.schema.classes.get(type.name)!;
    this.needsConverting = isInferred && needsConverting(this.was, type);
    this.isUnchanged = !hasRenames && JSON.stringify(store.schema.json) === JSON.stringify(schema.json);
  }

  /** Each document once. With `starts`, those that start at other times may be left out. */
  async *scan(starts?: RangeSet): AsyncGenerator<Doc[]> {
    const { store, was, type, schema } = this;
    const isPlacedAlike =
      JSON.stringify(was.metadata) === JSON.stringify(type.metadata) &&
      store.schema.zone.name === schema.zone.name;
    const filter =
      starts && isPlacedAlike ? { kind: 'time' as const, region: withEndpoint('start', starts) } : undefined;
    for await (const refs of new Selection(store, was, filter).scan())
      yield await store.load(refs.filter((ref) => ref.type.name === was.name));
  }

  /** Undefined for each list of ids of which none is a document of this class. */
  async find(candidates: readonly (readonly string[])[]): Promise<(Doc | undefined)[]> {
    const docs = await this.store.documents(candidates.flat());
    let next = 0;
    return candidates.map((ids) =>
      docs.slice(next, (next += ids.length)).find((doc) => doc?.type.name === this.was.name),
    );
  }

  /**
   * A period's id holds its start as that is stored, so ids change when the class gains periods or its start gains a
   * time of day. This gives the stored id for each id that the plan's schema makes of one.
   */
  formerIds(): Promise<ReadonlyMap<string, string>> {
    return (this.moves ??= this.findFormerIds());
  }

  private async findFormerIds(): Promise<Map<string, string>> {
    const { schema, was, type } = this;
    const former = new Map<string, string>();
    if (!type.placement?.periods || (!this.needsConverting && startOf(was) === startOf(type))) return former;
    for await (const docs of this.scan()) {
      for (const [i, json] of (await this.json(docs)).entries()) {
        const derive = (): JsonObject => (this.needsConverting ? withDerivedTimes(schema, type, json) : json);
        for (const [id] of unlessRefused(() => documentIds(schema, derive(), type)))
          if (id !== docs[i].id) former.set(id, docs[i].id);
      }
    }
    return former;
  }

  async json(docs: readonly Doc[]): Promise<JsonObject[]> {
    const all = await this.store.json(docs);
    if (!this.needsConverting) return all;
    const { was, type } = this;
    const recipe = (each: ClassType, name: string): string =>
      JSON.stringify([recipesOf(each).get(name), zonesOf(each).get(name)]);
    const stale = [...recipesOf(was).keys()].filter(
      (name) => recipesOf(type).has(name) && recipe(was, name) !== recipe(type, name),
    );
    for (const json of all) for (const name of stale) delete json[name];
    return all.map((json) => convert(json, was, type));
  }

  /** Throws if one of them does not fit the schema, unless `isLenient`, which gives undefined for it. */
  async drafts(docs: readonly Doc[], isLenient: boolean): Promise<(Draft | undefined)[]> {
    const { schema, type } = this;
    if (this.isUnchanged && ![...type.properties.values()].some(({ target }) => target?.subdocument))
      return docs.map(({ id, values }) => ({ records: [{ id, type, values }] }));
    return (await this.json(docs)).map((json, i) => {
      try {
        return parseStored(schema, this.needsConverting ? withDerivedTimes(schema, type, json) : json);
      } catch (error) {
        if (!(error instanceof MeanwhileError)) throw error;
        if (isLenient) return undefined;
        throw refusal(
          error.problems.map((problem) => ({ ...problem, code: 'SCHEMA_MISMATCH', id: docs[i].id })),
        );
      }
    });
  }
}

/** What decides how the ids of a class's periods end. */
const startOf = ({ placement }: ClassType): string | undefined =>
  placement?.kind === 'interval' && placement.periods
    ? placement.start.map(({ name, datatype }) => `${name} ${datatype.name}`).join()
    : undefined;

function needsConverting(was: ClassType, is: ClassType, within: readonly ClassType[] = []): boolean {
  if (within.includes(is)) return false;
  const timesOf = (type: ClassType): string => JSON.stringify([[...recipesOf(type)], [...zonesOf(type)]]);
  if (timesOf(was) !== timesOf(is)) return true;
  const kindOf = ({ target, datatype }: Property): string =>
    target?.name ?? datatype.family.replace('dateTime', 'date');
  return [...was.properties.values()].some((old) => {
    const now = is.properties.get(old.name);
    if (!now || kindOf(old) !== kindOf(now)) return true;
    return now.target?.subdocument && needsConverting(old.target!, now.target, [...within, is]);
  });
}

function convert(json: JsonObject, was: ClassType, is: ClassType): JsonObject {
  for (const [name, old] of was.properties) {
    // A link that is a plain value again has its `_id` back.
    const now = is.properties.get(name) ?? (old.target && propertyFinder(is)(`${name}Id`));
    if (!now || ownValue(json, name) === undefined) continue;
    const value = convertValue(json[name], old, now);
    delete json[name];
    setOwnValue(json, now.name, value);
  }
  return json;
}

function convertValue(value: unknown, old: Property, now: Property): unknown {
  if (value === null || old.datatype.family === 'json') return value;
  if (Array.isArray(value)) return value.map((item) => convertValue(item, old, now));
  if (isJsonObject(value)) return old.target && now.target ? convert(value, old.target, now.target) : value;
  if (old.target) return now.target ? value : decodeURIComponent(String(value).slice(old.target.base.length));
  if (now.datatype.family === 'string' && !now.target) return String(value);
  // A column that had only the likes of NA was text until it had a value.
  return old.datatype.family === 'string' && now.datatype.family !== 'json' && meansMissing(String(value))
    ? undefined
    : value;
}
