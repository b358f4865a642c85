import { isLosslessNumber } from 'lossless-json';
import { MeanwhileError, type Problem, quote } from '../../errors.js';
import { zoneOf } from '../../model/derived-times.js';
import { zonesOf } from '../../model/recipes.js';
import { type ClassType, holdsIds, type Property } from '../../model/types.js';
import { canonicalDateTime } from '../../time/iso.js';
import { isJsonObject, type JsonObject, setOwnValue } from '../../values/json.js';
import { lacksOffset } from '../../values/written/dates.js';
import { meansOpen } from '../../values/written/words.js';
import type { AmbiguousValue } from '../conventions.js';
import { assumedClass, namedClass, propertyFinder } from '../find-class.js';
import { hasType, type JsonRecord, type ObjectFile } from '../json/object-file.js';
import type { RecordFile } from '../open-files.js';
import { isNamedAsEnd } from '../time-words.js';
import { entriesOf, type Entry, type EntrySource, type Target } from './entry.js';
import { checkedAgainstSample, dateReader, type Read } from './value-readers.js';

/** The records of a JSON file or a calendar, as entries. */
export class ObjectEntries implements EntrySource {
  readonly whole: string;
  readonly series: ReadonlySet<string> | undefined;
  readonly columns = new Map<ClassType, ReadonlySet<string>>();
  private readonly reader: ObjectReader;
  private readonly assumed = new Map<string, ClassType | undefined>();
  private isRead = false;

  constructor(
    private readonly file: ObjectFile,
    private readonly target: Target,
  ) {
    [this.whole, this.series] = [file.whole, file.source.series];
    this.reader = new ObjectReader(file, target);
  }

  async findColumns(): Promise<void> {
    if (!this.isRead) for await (const entries of this.entries()) void entries;
  }

  async *entries(): AsyncGenerator<Entry[]> {
    const { file, target } = this;
    const settle = (ambiguous: AmbiguousValue, line: number): Promise<string> =>
      file.conventions.settle(ambiguous, line, file.evidence(ambiguous.field));
    let count = 0;
    for await (const records of file.records()) {
      count += records.length;
      yield entriesOf(records, (record) => this.entryOf(record), settle);
    }
    const own = count === 0 && !this.series && namedClass(target.schema, file.name, file.options.className);
    if (own) this.columns.set(own, new Set());
    this.isRead = true;
  }

  private entryOf(record: JsonRecord): Entry {
    const { name: file, options } = this.file;
    const { json, line, holder = file } = record;
    if (!isJsonObject(json)) return { from: this, file, record, json, problems: record.problems };
    // A file's name is only a default, but --class is a demand.
    const expected = hasType(json) && options.className === undefined ? undefined : this.classHeldBy(holder);
    const found: Problem[] = [];
    const fields = this.reader.read(json, expected, found);
    // A record with both `@id` and `@type` is a whole document, as an export writes it.
    const isWhole = this.series || (json['@id'] !== undefined && hasType(json));
    if (fields && !isWhole && !this.columns.has(fields.type)) this.columns.set(fields.type, fields.names);
    const problems = found.length > 0 ? found.map((each) => ({ ...each, file, line })) : undefined;
    return { from: this, file, record, json, expected, problems };
  }

  private classHeldBy(holder: string): ClassType | undefined {
    const { schema } = this.target;
    const { name, options } = this.file;
    if (!this.assumed.has(holder))
      this.assumed.set(
        holder,
        namedClass(schema, holder, options.className) ?? assumedClass(schema, name, options.className),
      );
    return this.assumed.get(holder);
  }
}

interface KeyReader {
  readonly property: Property;
  readonly read: Read | undefined;
  /** Whether a string says that there is no value. */
  isNone(text: string): boolean;
}

/** The keys that a file has had for one class. */
interface ClassReader {
  readonly type: ClassType;
  readonly byKey: Map<string, KeyReader>;
  readonly find: (key: string) => Property | undefined;
  readonly names: Set<string>;
  readonly hasZones: boolean;
}

/** Makes the objects of one file into what `parseDocument` takes. */
export class ObjectReader {
  private readonly fields = new Map<ClassType, ClassReader>();

  constructor(
    private readonly file: RecordFile,
    private readonly target: Target,
  ) {}

  /**
   * Renames, in place, the keys that spell a property another way, such as `@timestamp` or `room_id`, and rewrites
   * dates. Reading an object again changes only what could not be read before. What does not fit the class is left
   * for `parseDocument` to report.
   */
  read(json: JsonObject, expected: ClassType | undefined, problems: Problem[]): ClassReader | undefined {
    const written = json['@type'];
    const type = typeof written === 'string' ? this.target.schema.findClass(written) : expected;
    if (!type) return undefined;
    const fields = this.fields.get(type) ?? this.addFields(type);
    for (const key of Object.keys(json)) {
      const field = fields.byKey.get(key) ?? this.addField(fields, key);
      if (!field) continue;
      const { property, read } = field;
      const { name, target } = property;
      const value = json[key];
      if (name !== key && Object.hasOwn(json, name)) problems.push(clash(key, name));
      else if (name !== key) setOwnValue(json, name, value);
      if (name !== key) delete json[key];
      try {
        if (typeof value === 'string' && field.isNone(value)) json[name] = null;
        else if (read && value !== null) json[name] = read(value);
      } catch (error) {
        problems.push(invalid(error, name, value));
      }
      if (target?.subdocument) this.readAll(value, target, problems);
    }
    if (fields.hasZones) applyZones(type, json, problems);
    return fields;
  }

  /** Reads each object in a value that may be arrays of them. */
  readAll(value: unknown, expected: ClassType, problems: Problem[]): void {
    if (Array.isArray(value)) for (const item of value) this.readAll(item, expected, problems);
    else if (isJsonObject(value)) this.read(value, expected, problems);
  }

  private addFields(type: ClassType): ClassReader {
    const hasZones = zonesOf(type).size > 0;
    const fields = { type, byKey: new Map(), find: propertyFinder(type), names: new Set<string>(), hasZones };
    this.fields.set(type, fields);
    return fields;
  }

  private addField({ type, byKey, find, names }: ClassReader, key: string): KeyReader | undefined {
    const property = key === '@id' || key === '@type' ? undefined : find(key);
    if (!property) return undefined;
    const { family } = property.datatype;
    const one = this.readerOf(type, property);
    const read: Read = (value) => (Array.isArray(value) ? value.map(read) : one!(value));
    const [isText, isEnd] = [holdsText(property), family === 'number' && isNamedAsEnd(property.name)];
    const isNone = (text: string): boolean => (text === '' ? !isText : isEnd && meansOpen(text, true));
    const field = { property, read: one && read, isNone };
    if (byKey.size < 10_000) byKey.set(key, field);
    names.add(property.name);
    return field;
  }

  private readerOf(type: ClassType, property: Property): Read | undefined {
    const { family, numeric } = property.datatype;
    const { isSampled, classes } = this.target;
    if (family === 'number' && isSampled)
      return (value) => checkedAgainstSample(value, numeric, typeof value === 'string');
    // An inferred property keeps its type, so a later file's number where it has text is read as its digits.
    const takesDigits =
      family === 'string' && !holdsIds(property) && !isSampled && classes.get(type.name)?.inferred;
    const read = family.startsWith('date')
      ? dateReader(this.file, property.name, type, property)
      : takesDigits && String;
    if (!read) return undefined;
    return (value) =>
      typeof value === 'string' || typeof value === 'number' || isLosslessNumber(value)
        ? read(String(value))
        : value;
  }
}

/** Places each time that has no offset in the zone that its record names for it. */
export function applyZones(type: ClassType, json: JsonObject, problems: Problem[]): void {
  for (const [name, column] of zonesOf(type)) {
    const time = json[name];
    if (
      typeof time !== 'string' ||
      !lacksOffset(time) ||
      type.properties.get(name)!.datatype.family !== 'dateTime'
    )
      continue;
    try {
      const zone = zoneOf(type, name, json);
      if (zone) json[name] = canonicalDateTime(time, zone);
    } catch (error) {
      problems.push(invalid(error, column, json[column]));
    }
  }
}

/** The problem for a value that a reader refused. Any other error is thrown again. */
export function invalid(error: unknown, field: string, value: unknown): Problem {
  if (!(error instanceof MeanwhileError)) throw error;
  return { code: 'INVALID_DOCUMENT', field, value, message: error.message };
}

function clash(key: string, name: string): Problem {
  const message = `Another field of this record is also the property ${quote(name)}. Rename one, or leave one out with --ignore.`;
  return { code: 'INVALID_DOCUMENT', message, field: key };
}

function holdsText(property: Property): boolean {
  const { datatype, enum: choices } = property;
  if (choices) return choices.values.includes('');
  return datatype.family === 'json' || (datatype.family === 'string' && !holdsIds(property));
}
