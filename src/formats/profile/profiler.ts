import { isLosslessNumber } from 'lossless-json';
import { MeanwhileError } from '../../errors.js';
import type { Schema } from '../../model/schema.js';
import type { ClassType } from '../../model/types.js';
import { isJsonObject, type JsonObject } from '../../values/json.js';
import { readNumber, type DecimalMark } from '../../values/written/numbers.js';
import { AmbiguousValue, DECIMAL_MARK } from '../conventions.js';
import { namedClass } from '../find-class.js';
import { fileError, overLimit } from '../input/file-error.js';
import { isNameless } from '../input/sources.js';
import { hasType, type ObjectFile } from '../json/object-file.js';
import { collectionIn } from '../json/parse-piece.js';
import { classNameFor, familyOf, looseName, propertyNameFor, stemsOf } from '../names.js';
import type { RecordFile } from '../open-files.js';
import type { Row } from '../table/split-rows.js';
import type { ClassPlans, Findings } from '../plan/plan.js';
import type { Reading } from '../reading.js';
import { type Column, isKeyword, Table } from '../table/table.js';
import { kindOfCell, kindOfString } from './classify.js';
import { type Kind, NUMBER_KINDS, numberKind } from './kinds.js';
import { ClassProfile, type FieldProfile } from './profile.js';

const [MAX_CLASSES, MAX_PROPERTIES] = [1000, 4000];
/** How many records of a long file are read, unless loading the rest shows that they were too few. */
const SAMPLE = 60_000;
/** A nested object with more different keys than this is a map, and is kept as JSON. */
const MOST_NESTED_KEYS = 200;

/** A table's column, and the field that it fills. */
interface ColumnProfile {
  readonly column: Column;
  readonly field: FieldProfile;
  /** The first number whose value depends on the decimal mark: one with a point, and one with a comma. */
  readonly ambiguities: ({ line: number; text: string } | undefined)[];
}

/**
 * Reads tables and JSON, and gathers what their values show. It passes over the records of a class
 * whose definition was written, since nothing is inferred about those.
 */
export class Profiler {
  readonly classes = new Map<string, ClassProfile>();
  /** Nested objects that name their class. */
  readonly nested = new Map<string, ClassProfile>();
  /** The names of the classes that were passed over. */
  readonly written = new Set<string>();
  private readonly byHolder = new Map<string, ClassProfile | undefined>();
  /** Where the current record is. */
  private file = '';
  private line = 0;
  /** Its number in the import, since the records of a JSON file may share a line. */
  private record = 0;

  constructor(
    readonly schema: Schema,
    private readonly plans: ClassPlans,
    private readonly reading: Reading,
    private readonly findings: Findings,
  ) {}

  async read(file: RecordFile): Promise<void> {
    this.file = file.name;
    await (file instanceof Table ? this.readTable(file) : this.readObjects(file));
  }

  private async readTable(table: Table): Promise<void> {
    const [idAt, typeAt] = [table.indexOf('@id'), table.indexOf('@type')];
    const own = typeAt === undefined ? this.heldBy(table.name) : undefined;
    if (typeAt === undefined && !own) return;
    const setAside = this.findings.setAside.get(table.name);
    const slotsByClass = new Map<ClassProfile, ColumnProfile[]>();
    let [count, faulty]: [number, Row<unknown>?] = [0];
    for await (const rows of table.rows()) {
      for (const row of rows) {
        const { line, cells } = row;
        if (row.fault) faulty ??= row;
        if (row.fault || setAside?.has(line)) continue;
        this.line = line;
        this.record++;
        const profile =
          own ?? (cells[typeAt!] ? this.named(String(cells[typeAt!])) : this.heldBy(table.name));
        if (!profile) continue;
        profile.count++;
        if (idAt !== undefined && cells[idAt]) this.see(profile.ids, 'text', String(cells[idAt]));
        if (!slotsByClass.has(profile)) slotsByClass.set(profile, slotsOf(table, profile));
        for (const slot of slotsByClass.get(profile)!)
          this.cell(table, profile, slot, cells[slot.column.index]);
      }
      await this.reading.advance(table.name, rows.length);
      if (this.endsSample(own, (count += rows.length))) break;
    }
    if (own?.count === 0 && !own.stored)
      throw fileError(
        table.name,
        faulty?.line,
        faulty?.fault ?? 'It has a header but no rows, so there are no types to infer.',
      );

    for (const [profile, slots] of slotsByClass) {
      await settleMarks(table, slots);
      // An empty column is kept for later files, unless it has no name or may belong to another class.
      for (const { column, field } of slots)
        if (field.present === 0 && (column.unnamed || !own) && !field.stored)
          profile.fields.delete(field.name);
    }
  }

  private cell(
    table: Table,
    owner: ClassProfile,
    { column: { declared }, field, ambiguities }: ColumnProfile,
    cell: unknown,
  ): void {
    if (cell === null || cell === undefined || (cell === '' && !declared && table.quotesAll)) return;
    field.present++;
    if (declared === 'json') return this.see(field, 'json', '');
    if (typeof cell === 'boolean') return this.see(field, 'boolean', String(cell));
    if (typeof cell !== 'string')
      return this.see(field, declared ? 'decimal' : numberKind(cell), String(cell));
    const collection = table.isExport ? collectionIn(cell) : undefined;
    if (collection) return this.value(owner, field, collection, 0);
    field.leastDepth = 0;
    const text = cell.trim();
    const kind = declared === 'time' && text.endsWith('infinity') ? 'word' : kindOfCell(field, text);
    if (declared === 'text')
      return this.see(field, TIME_KINDS.has(kind) || text === '' ? (kind as Kind) : 'text', cell);
    // The narrowest kind holds the number's place until its decimal mark is settled.
    if (kind === 'either') ambiguities[Number(text.includes(','))] ??= { line: this.line, text };
    this.see(field, kind === 'either' ? 'int' : kind, cell);
  }

  private async readObjects(file: ObjectFile): Promise<void> {
    const { jsonField, series, hasOneHolder } = file.source;
    let count = 0;
    for await (const records of file.records()) {
      for (const { line, json, holder = file.name, keyField } of records) {
        if (!isJsonObject(json)) continue;
        this.line = line;
        this.record++;
        const profile = hasType(json) ? this.named(json['@type'] as string) : this.heldBy(holder);
        if (!profile) continue;
        profile.mapKey ??= keyField;
        profile.isCalendar ||= series !== undefined;
        this.object(profile, json, jsonField);
        if (profile.fields.size > MAX_PROPERTIES)
          throw overLimit(file.name, `A class may have ${MAX_PROPERTIES} properties at most.`, line);
      }
      await this.reading.advance(file.name, records.length);
      if (hasOneHolder && this.endsSample(this.byHolder.get(file.name), (count += records.length))) break;
    }
  }

  /** A sample will do for a new class, once each of its fields has had a value to show its type. */
  private endsSample(profile: ClassProfile | undefined, count: number): boolean {
    if (count < SAMPLE || !profile || profile.stored || this.findings.needsAllRecords) return false;
    const isTyped = ({ fields }: ClassProfile): boolean =>
      [...fields.values()].every(
        (field) => !field.isEmpty && [...field.objects].every((inner) => !inner.declared && isTyped(inner)),
      );
    if (!isTyped(profile)) return false;
    return (profile.isSampled = true);
  }

  private object(profile: ClassProfile, json: JsonObject, jsonField?: string): void {
    profile.count++;
    for (const key in json) {
      const value = json[key];
      const isKeyword = key[0] === '@';
      if (isKeyword && key === '@id' && value !== null) this.see(profile.ids, 'text', String(value));
      if (isKeyword && (key === '@id' || key === '@type')) continue;
      const field = profile.field(isKeyword ? propertyNameFor(key) : key);
      if (value === null) continue;
      field.present++;
      if (key === jsonField) this.see(field, 'json', '');
      else this.value(profile, field, value, 0);
    }
  }

  private value(owner: ClassProfile, field: FieldProfile, value: unknown, depth: number): void {
    if (Array.isArray(value)) {
      field.arrayDepth = Math.max(field.arrayDepth, depth + 1);
      for (const item of value) this.value(owner, field, item, depth + 1);
      return;
    }
    if (depth < field.leastDepth) field.leastDepth = depth;
    if (typeof value === 'string') return this.see(field, kindOfString(field, value), value);
    field.notText = true;
    if (typeof value === 'boolean') return this.see(field, 'boolean', String(value));
    if (typeof value === 'number' || isLosslessNumber(value))
      return this.see(field, numberKind(value), String(value));
    if (!isJsonObject(value)) return this.see(field, 'json', '');

    const keys = Object.keys(value);
    const names = keys.length > 2 ? '' : keys.toSorted().join();
    if (names === '@lang,@value' || names === '@language,@value') return this.see(field, 'langString', '');
    if (names === '@id' && typeof value['@id'] === 'string') return this.see(field, 'text', value['@id']);
    const nested = this.nestedIn(owner, field, value);
    field.objects.add(nested);
    nested.isMap ||= nested.fields.size > MOST_NESTED_KEYS || keys.some((key) => /^(?:\d|$)/.test(key));
    if (!nested.isMap) this.object(nested, value);
  }

  private see(field: FieldProfile, kind: Kind, text: string): void {
    field.see(kind, text, this.file, this.line, this.record);
  }

  /** Undefined if the class is a written one. */
  private named(name: string): ClassProfile | undefined {
    const type = this.schema.findClass(name);
    if (type && (type.subdocument || !this.plans.get(type.name)?.inferred))
      return void this.written.add(type.name);
    return this.classes.get(type?.name ?? name) ?? this.add(this.classes, type?.name ?? name, type);
  }

  /** The class of the records that name none, in a file or under a key. Undefined if it is a written one. */
  private heldBy(holder: string): ClassProfile | undefined {
    if (this.byHolder.has(holder)) return this.byHolder.get(holder);
    const { className } = this.reading.options;
    const own = className ?? (isNameless(holder) ? '' : classNameFor(stemsOf(holder)[1]));
    const name =
      namedClass(this.schema, holder, className)?.name ??
      [...this.classes.keys()].find((other) => own !== '' && familyOf(other) === familyOf(own)) ??
      own;
    if (name === '')
      throw fileError(holder, undefined, 'It has no name to make a class of. Give one with --class.');
    return this.byHolder.set(holder, this.named(name)).get(holder);
  }

  private nestedIn(owner: ClassProfile, field: FieldProfile, json: JsonObject): ClassProfile {
    const target = field.stored?.target;
    const name = hasType(json) ? (json['@type'] as string) : target?.subdocument && target.name;
    if (!name)
      return (
        [...field.objects].find(({ declared }) => !declared) ??
        new ClassProfile(owner.name + classNameFor(field.name))
      );
    const type = this.schema.findClass(name);
    const isInferred = type?.subdocument && this.plans.get(type.name)?.inferred;
    return this.nested.get(name) ?? this.add(this.nested, name, isInferred ? type : undefined);
  }

  private add(profiles: Map<string, ClassProfile>, name: string, stored?: ClassType): ClassProfile {
    if (profiles.size >= MAX_CLASSES)
      throw new MeanwhileError('LIMIT_EXCEEDED', `One import infers ${MAX_CLASSES} classes at most.`);
    return profiles.set(name, new ClassProfile(name, true, stored, this.plans.get(name)?.empty)).get(name)!;
  }
}

const TIME_KINDS = new Set(['date', 'dateTime', 'time', 'duration']);

function slotsOf(table: Table, profile: ClassProfile): ColumnProfile[] {
  const columns = table.columns.filter((column) => !isKeyword(column));
  const headings = [...new Set(columns.map(({ heading }) => heading))].map(looseName);
  const earlier = new Map([...profile.fields.keys()].map((name) => [looseName(name), name]));
  return columns.map((column) => {
    const loose = looseName(column.heading);
    // Headings such as "C++" and "C#" differ only in what a tidy name would leave out.
    const isTidied =
      !table.isExport && loose !== '' && headings.indexOf(loose) === headings.lastIndexOf(loose);
    const field = profile.field(
      isTidied ? (earlier.get(loose) ?? propertyNameFor(column.heading)) : column.heading,
    );
    if (table.repeats(column)) [field.isRepeatedColumn, field.arrayDepth] = [true, 1];
    return { column, field, ambiguities: [] };
  });
}

/** Whether `1,234` is a whole number depends on the decimal mark. That matters only in a column of numbers. */
async function settleMarks(table: Table, slots: readonly ColumnProfile[]): Promise<void> {
  const numeric = slots.filter(
    ({ field }) => field.total > 0 && field.count(...NUMBER_KINDS) === field.total,
  );
  const peers = numeric.map(({ column }) => column);
  for (const { column, field, ambiguities } of numeric) {
    const { heading } = column;
    for (const { line, text } of ambiguities.filter((ambiguous) => ambiguous !== undefined)) {
      const ambiguous = new AmbiguousValue(DECIMAL_MARK, heading, text);
      const mark = await table.conventions.settle(ambiguous, line, table.evidence(heading, peers));
      const kind = numberKind(readNumber(text, mark as DecimalMark)!);
      if (!field.kinds.has(kind))
        field.kinds.set(kind, { kind, count: 0, first: { file: table.name, line, value: text } });
    }
  }
}
