import { badInput, didYouMean, type Problem, quote, refusal } from '../../errors.js';
import { recipesOf, zonesOf } from '../../model/recipes.js';
import type { ClassType, Property } from '../../model/types.js';
import { type JsonObject, ownValue, setOwnValue } from '../../values/json.js';
import { type AmbiguousValue, DECIMAL_MARK } from '../conventions.js';
import { assumedClass, noClass, propertyFinder } from '../find-class.js';
import { collectionIn } from '../json/parse-piece.js';
import type { Row } from '../table/split-rows.js';
import { type Column, isKeyword, type Table } from '../table/table.js';
import { entriesOf, type Entry, type EntrySource, type Target } from './entry.js';
import { applyZones, invalid, ObjectReader } from './object-entries.js';
import { cellReader, type Read, readJson } from './value-readers.js';

interface ColumnReader {
  readonly column: Column;
  readonly property: Property | undefined;
  readonly read: Read;
  /** Whether its cells are items of a list, to which other columns may add. */
  readonly isItem: boolean;
}

/** How a table's columns fill one class. */
interface Mapping {
  readonly type: ClassType;
  readonly fields: readonly ColumnReader[];
  /**
   * Whether each value can go straight to its slot, since the class has no collections, subdocuments or derived times.
   */
  readonly isPlain: boolean;
}

/** A table's rows as entries. A column headed `@type` gives each row a class of its own. */
export class RowEntries implements EntrySource {
  readonly whole: string;
  readonly columns = new Map<ClassType, ReadonlySet<string>>();
  private readonly mappings = new Map<ClassType, Mapping>();
  private readonly objects: ObjectReader;
  private readonly assumed: ClassType | undefined;
  private readonly idAt: number;
  private readonly typeAt: number;

  constructor(
    private readonly table: Table,
    private readonly target: Target,
  ) {
    this.whole = table.whole;
    this.objects = new ObjectReader(table, target);
    this.assumed = assumedClass(target.schema, table.name, table.options.className);
    [this.idAt, this.typeAt] = [table.indexOf('@id') ?? -1, table.indexOf('@type') ?? -1];
    if (this.typeAt >= 0) return;
    if (!this.assumed) throw noClass(target.schema, table.name);
    this.checkHeader(this.mappingOf(this.assumed));
  }

  async *entries(): AsyncGenerator<Entry[]> {
    for await (const rows of this.table.rows()) yield entriesOf(rows, this.entryOf, this.settle);
  }

  private readonly entryOf = (record: Row<unknown>): Entry => {
    const { name: file, options } = this.table;
    const { line, cells, fault } = record;
    if (fault) {
      const problems: Problem[] = [{ code: 'INVALID_FILE', file, line, message: fault }];
      return { from: this, file, record, json: undefined, problems };
    }
    const written = this.typeAt < 0 ? undefined : cells[this.typeAt] || undefined;
    const type = written ? this.target.schema.findClass(String(written)) : this.assumed;
    if (!type) return { from: this, file, record, json: { '@type': written } };

    const { fields, isPlain } = this.mappingOf(type);
    const id = this.idAt < 0 || !cells[this.idAt] ? undefined : String(cells[this.idAt]);
    const slots = isPlain ? new Array<unknown>(type.properties.size) : undefined;
    const json: JsonObject | undefined = isPlain ? undefined : { '@id': id, '@type': written };
    const found: Problem[] = [];
    for (const field of fields) {
      const { column, property, read } = field;
      const cell = cells[column.index];
      if (cell === null || cell === undefined) {
        // An empty cell says that there is no value, which keeps an optional property from its default.
        if (property?.default === undefined) continue;
        if (slots) slots[property.slot] = null;
        else setOwnValue(json!, property.name, ownValue(json!, property.name) ?? null);
        continue;
      }
      try {
        if (property && slots) slots[property.slot] = read(cell);
        else if (property) this.fill(json!, field, read(cell), found);
        // A column that belongs to another class, or has no heading, must be empty.
        else if (cell !== '') throw badInput(noSuchProperty(type, column));
      } catch (error) {
        found.push(invalid(error, property?.name ?? column.heading, cell));
      }
    }
    if (json) applyZones(type, json, found);
    const problems = found.length > 0 ? found.map((each) => ({ ...each, file, line })) : undefined;
    const expected = isPlain || options.className === undefined ? type : this.assumed;
    return { from: this, file, record, json, slots, id, expected, problems };
  };

  private fill(
    json: JsonObject,
    { property, isItem }: ColumnReader,
    value: unknown,
    problems: Problem[],
  ): void {
    const { name, target } = property!;
    if (target?.subdocument) this.objects.readAll(value, target, problems);
    setOwnValue(json, name, isItem ? ((ownValue(json, name) ?? []) as unknown[]).concat(value ?? []) : value);
  }

  private mappingOf(type: ClassType): Mapping {
    const known = this.mappings.get(type);
    if (known) return known;
    const { table, target } = this;
    const find = propertyFinder(type);
    const properties = [...type.properties.values()];
    const columns = table.columns.filter((column) => !isKeyword(column));
    // With no header, a class that does not number its properties has them in the order of the columns.
    const inOrder = table.options.noHeader && !columns.some(({ heading }) => find(heading));
    // In a table of several classes, `name` and `Name` may belong to different ones, so only the closer fills a property.
    const fills = (column: Column, property: Property): boolean =>
      this.typeAt < 0 ||
      (property.dimensions === 1 && table.repeats(column)) ||
      column ===
        (columns.find(({ heading }) => heading === property.name) ??
          columns.find(({ heading }) => find(heading) === property));
    const fields = columns.map((column, i): ColumnReader => {
      const property = inOrder ? properties.at(i) : find(column.heading);
      if (!property || !fills(column, property))
        return { column, property: undefined, read: String, isItem: false };
      const one = cellReader(table, column, type, property, target);
      // A list that repeated headings made may have just one column in a later file, whose text is not JSON.
      const isItem =
        property.dimensions === 1 &&
        (table.repeats(column) || target.classes.get(type.name)?.inferred === true);
      const many: Read = (cell) => {
        if (cell === '') return null;
        if (typeof cell !== 'string') return Array.isArray(cell) ? cell : one(cell);
        if (cell[0] !== '[' || table.repeats(column)) return one(cell);
        return isItem ? (collectionIn(cell) ?? one(cell)) : readJson(cell);
      };
      return { column, property, read: property.many ? many : one, isItem };
    });
    const isPlain =
      this.typeAt < 0 &&
      !type.abstract &&
      !properties.some(({ many, target }) => many || target?.subdocument) &&
      recipesOf(type).size + zonesOf(type).size === 0;
    this.columns.set(type, new Set(fields.flatMap(({ property }) => property?.name ?? [])));
    return this.mappings.set(type, { type, fields, isPlain }).get(type)!;
  }

  /** Refuses a header that no row could satisfy, so that the fault is told once and not for every row. */
  private checkHeader({ type, fields }: Mapping): void {
    const { table, target } = this;
    const problems: Problem[] = [];
    const report = (field: string, message: string): number =>
      problems.push({ code: 'INVALID_FILE', file: table.name, line: table.header.row.line, field, message });
    for (const { column, property, isItem } of fields) {
      const first = fields.find((field) => field.property === property)!.column;
      if (!property && !column.unnamed) report(column.heading, noSuchProperty(type, column));
      if (property && first !== column && !isItem)
        report(column.heading, `It and ${quote(first.heading)} are both the property ${property.name}.`);
    }
    // Rows with a key may be changes to stored documents, which have the values that the table lacks.
    const mayBePartial = target.hasDocuments(type) && type.key.kind !== 'Random' && !target.options.sync;
    for (const property of type.properties.values()) {
      const { name, min } = property;
      const isInKey = 'fields' in type.key && type.key.fields.includes(property);
      const isFilledIn = property.default !== undefined || recipesOf(type).has(name);
      const isNeeded = min > 0 && !isFilledIn && (isInKey || !mayBePartial);
      if (isNeeded && !this.columns.get(type)!.has(name))
        report(name, `A ${type.name} needs this, and the table has no such column.`);
    }
    if (problems.length > 0) throw refusal(problems);
  }

  private readonly settle = async (ambiguous: AmbiguousValue, line: number): Promise<void> => {
    const family = ambiguous.question === DECIMAL_MARK ? 'number' : 'date';
    const peers = [...this.mappings.values()]
      .flatMap(({ fields }) => fields)
      .filter(({ property }) => property?.datatype.family.startsWith(family))
      .map(({ column }) => column);
    await this.table.conventions.settle(ambiguous, line, this.table.evidence(ambiguous.field, peers));
  };
}

function noSuchProperty({ name, properties }: ClassType, { heading }: Column): string {
  return `${name} has no such property.${didYouMean(heading, properties.keys())} Rename the column, or leave it out with --ignore.`;
}
