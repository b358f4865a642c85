/**
 * The columns of a block, as they are stored and as they are read. One row's value is read from the packed bytes.
 * A scan unpacks the whole column, and the result is kept with the part.
 *
 *   starts, ends     JSON that says whether there are nanoseconds, the seconds, and then the nanoseconds if there are any
 *   ids              texts: the ids' order keys
 *   added, removed   numbers: commits
 *   an attribute     the JSON of a scale, and numbers: each value times 10^scale, or NaN for no value
 *                    or the JSON `null`, numbers that are codes, and a dictionary unless the run has one for the column
 *   a dictionary     JSON that says whether the values are plain text, and texts: the values of the codes from 1 up
 */
import type { Property, Slot } from '../../model/types.js';
import type { Instant } from '../../time/instant.js';
import type { Value } from '../../values/datatype.js';
import { CodeColumn, type Column, NumberColumn } from '../columns/column.js';
import { type Codebook, Dictionary, weigh } from '../columns/dictionary.js';
import { valueFromUnits } from '../columns/quantities.js';
import { instantFrom, type Times } from '../columns/times.js';
import { type Numbers, type PartReader, PartWriter, type Texts } from './packing.js';
import { CachedPart } from './part-cache.js';

/** A part from which whole columns are worked out. */
abstract class ColumnPart extends CachedPart {
  private derived: Map<string, Column> | undefined;

  /** The column that `make` gives, which is kept under a name. */
  derive(name: string, make: () => Column): Column {
    let column = this.derived?.get(name);
    if (column) return column;
    (this.derived ??= new Map()).set(name, (column = make()));
    this.grow(
      column instanceof NumberColumn
        ? column.units.byteLength
        : column.codes.byteLength + weighAll(column.codebook),
    );
    return column;
  }
}

const weighAll = ({ values }: Codebook): number => values.reduce((sum: number, each) => sum + weigh(each), 0);

export class StoredTimes extends ColumnPart {
  readonly seconds: Numbers;
  readonly nanos: Numbers | undefined;
  private unpacked: Times | undefined;

  constructor(part: PartReader) {
    super(part.size);
    const hasNanos = part.json<boolean>();
    this.seconds = part.numbers();
    this.nanos = hasNanos ? part.numbers() : undefined;
  }

  static encode({ seconds, nanos }: Times, from: number, to: number): Buffer {
    const fractions = nanos?.subarray(from, to);
    const hasNanos = fractions?.some(Boolean) ?? false;
    const writer = new PartWriter().json(hasNanos).numbers(seconds.subarray(from, to));
    return (hasNanos ? writer.numbers(fractions!) : writer).finish();
  }

  at(row: number): Instant {
    return instantFrom(this.seconds.at(row), this.nanos ? this.nanos.at(row) : 0);
  }

  get times(): Times {
    if (this.unpacked) return this.unpacked;
    this.grow(this.seconds.length * (this.nanos ? 16 : 8));
    return (this.unpacked = { seconds: this.seconds.toFloats(), nanos: this.nanos?.toFloats() });
  }
}

export class StoredIds extends CachedPart {
  readonly keys: Texts;

  constructor(part: PartReader) {
    super(part.size);
    this.keys = part.texts();
  }
}

export class StoredCommits extends CachedPart {
  readonly commits: Numbers;

  constructor(part: PartReader) {
    super(part.size);
    this.commits = part.numbers();
  }
}

/** The values that a column's codes stand for. A collection is held as its JSON. */
export class PackedValues {
  readonly isText: boolean;
  readonly texts: Texts;

  constructor(part: PartReader) {
    this.isText = part.json<boolean>();
    this.texts = part.texts();
  }

  static write(writer: PartWriter, values: readonly Value[]): PartWriter {
    const isText = values.every((value) => typeof value === 'string');
    return writer.json(isText).texts(isText ? values : values.map((value) => JSON.stringify(value)));
  }

  at(code: number): Value {
    const text = this.texts.at(code - 1);
    return this.isText ? text : (JSON.parse(text) as Value);
  }

  all(): (Value | null)[] {
    const texts = this.texts.all();
    return [null, ...(this.isText ? texts : texts.map((text) => JSON.parse(text) as Value))];
  }
}

/** The dictionary that all of a run's blocks share for one column. */
export class StoredDictionary extends CachedPart {
  readonly packed: PackedValues;
  /** Each value is decoded once, so that equal values are the same string. */
  private readonly values: (Value | null)[];
  private whole: Dictionary | undefined;

  constructor(part: PartReader) {
    super(part.size);
    this.packed = new PackedValues(part);
    this.values = new Array<Value | null>(this.packed.texts.length + 1);
    this.values[0] = null;
    this.bytes += part.size + this.values.length * weigh(null);
  }

  at(code: number): Value {
    return (this.values[code] ??= this.packed.at(code));
  }

  get codebook(): Dictionary {
    for (let code = 1; !this.whole && code < this.values.length; code++) this.at(code);
    return (this.whole ??= new Dictionary(this.values));
  }
}

/** One attribute's values in one block. */
export class StoredColumn extends ColumnPart {
  /** Set if `items` are scaled numbers. Otherwise they are codes. */
  readonly scale: number | null;
  readonly items: Numbers;
  readonly own: PackedValues | undefined;
  private unpacked: NumberColumn | Int32Array | undefined;
  private codebook: Codebook | undefined;

  constructor(part: PartReader, isShared: boolean) {
    super(part.size);
    this.scale = part.json<number | null>();
    this.items = part.numbers();
    this.own = this.scale === null && !isShared ? new PackedValues(part) : undefined;
  }

  static encode(column: Pick<NumberColumn, 'units' | 'scale'> | CodeColumn, isShared: boolean): Buffer {
    if ('units' in column) return new PartWriter().json(column.scale).numbers(column.units).finish();
    const writer = new PartWriter().json(null).numbers(column.codes);
    const values = column.codebook.values as Value[];
    return (isShared ? writer : PackedValues.write(writer, values.slice(1))).finish();
  }

  /** One row's value. `isMany` says whether the property held collections when the column was written. */
  at(row: number, property: Property, isMany: boolean, shared: StoredDictionary | undefined): Slot {
    const item = this.items.at(row);
    if (this.scale !== null) return item !== item ? null : valueFromUnits(item, this.scale, property);
    if (item === 0) return null;
    const value = shared ? shared.at(item) : this.own!.at(item);
    return isMany ? (JSON.parse(value as string) as Slot) : value;
  }

  column(shared: StoredDictionary | undefined): Column {
    const { items, scale, own } = this;
    if (!this.unpacked) {
      this.unpacked =
        scale === null
          ? items.copyTo(new Int32Array(items.length))
          : new NumberColumn(items.toFloats(), scale);
      this.codebook = own && { values: own.all() };
      this.grow(items.length * (scale === null ? 4 : 8) + (this.codebook ? weighAll(this.codebook) : 0));
    }
    const { unpacked } = this;
    return unpacked instanceof NumberColumn
      ? unpacked
      : new CodeColumn(unpacked, this.codebook ?? shared!.codebook);
  }
}
