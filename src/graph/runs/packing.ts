/**
 * The bytes of a run's parts. A part is the CRC-32 of its other bytes, four zeros, and then sections. Each section
 * starts at a multiple of eight bytes, so that it can be read in place, and every number is little-endian.
 *
 *   section   count(4) width(1) places(1) zeros(2) base(8), and then `count` items of `width` bytes
 *   numbers   one section. An item of 8 bytes is an IEEE double. A shorter one stands for `(base + item) / 10^places`,
 *             except that the three greatest items of its width stand for -Infinity, +Infinity and NaN
 *   texts     numbers that say where each text ends, and then a section of the texts' UTF-8 bytes
 *   JSON      a section of its UTF-8 bytes
 */
import { endianness } from 'node:os';
import { crc32 } from 'node:zlib';
import { POWERS_OF_TEN } from '../columns/quantities.js';
import { corrupt } from '../format/sealed.js';

const ITEMS = { 1: Uint8Array, 2: Uint16Array, 4: Uint32Array, 8: Float64Array };
type Width = keyof typeof ITEMS;
type Items = InstanceType<(typeof ITEMS)[Width]> | Uint8Array;

interface Frame {
  readonly width: Width;
  readonly base: number;
  readonly places: number;
}

const BYTES: Frame = { width: 1, base: 0, places: 0 };
const DOUBLES: Frame = { width: 8, base: 0, places: 0 };
const [PART_HEAD, SECTION_HEAD] = [8, 16];
/** Most doubles are short decimals, which take far less room as whole numbers. */
const MOST_PLACES = 6;
const NOT_FINITE = [-Infinity, Infinity, NaN];
const IS_BIG_ENDIAN = endianness() === 'BE';

const aligned = (length: number): number => Math.ceil(length / 8) * 8;
const firstNotFinite = (width: number): number => 256 ** width - NOT_FINITE.length;

function swapIfNeeded(bytes: Buffer, width: Width): void {
  if (IS_BIG_ENDIAN && width > 1) bytes[width === 2 ? 'swap16' : width === 4 ? 'swap32' : 'swap64']();
}

/** The narrowest items that hold the numbers exactly. */
function frameOf(numbers: Float64Array): Frame {
  for (let places = 0; places <= MOST_PLACES; places++) {
    const power = POWERS_OF_TEN[places];
    let least = Infinity;
    let most = -Infinity;
    let i = 0;
    for (; i < numbers.length; i++) {
      const number = numbers[i];
      if (number - number !== 0) continue;
      const whole = Math.floor(number * power + 0.5);
      if ((places === 0 ? whole : whole / power) !== number) break;
      if (whole < least) least = whole;
      if (whole > most) most = whole;
    }
    if (i < numbers.length) continue;
    if (least > most) return BYTES;
    const width = ([1, 2, 4] as const).find((each) => most - least < firstNotFinite(each));
    if (!width || !Number.isSafeInteger(least) || !Number.isSafeInteger(most)) break;
    return { width, base: least, places };
  }
  return DOUBLES;
}

/** The frame of some codes or rows, none of which is negative. It also replaces each with its item. */
function shiftToZero(numbers: Int32Array): Frame {
  let least = numbers.length > 0 ? numbers[0] : 0;
  let most = least;
  for (let i = 1; i < numbers.length; i++) {
    if (numbers[i] < least) least = numbers[i];
    if (numbers[i] > most) most = numbers[i];
  }
  for (let i = 0; least !== 0 && i < numbers.length; i++) numbers[i] -= least;
  return {
    width: ([1, 2] as const).find((each) => most - least < firstNotFinite(each)) ?? 4,
    base: least,
    places: 0,
  };
}

/** Replaces each number with the item that stands for it. */
function toItems(numbers: Float64Array, base: number, power: number, notFinite: number): void {
  for (let i = 0; i < numbers.length; i++) {
    const number = numbers[i];
    if (number - number === 0) numbers[i] = Math.floor(number * power + 0.5) - base;
    else numbers[i] = notFinite + (number < 0 ? 0 : number > 0 ? 1 : 2);
  }
}

/** Makes one part. `PartReader` must be asked for the same things in the same order. */
export class PartWriter {
  private readonly sections: { frame: Frame; items: Items }[] = [];

  numbers(given: ArrayLike<number>): this {
    const numbers = given instanceof Int32Array ? given.slice() : new Float64Array(given);
    const frame = numbers instanceof Int32Array ? shiftToZero(numbers) : frameOf(numbers);
    const { width, base, places } = frame;
    if (width < 8 && numbers instanceof Float64Array)
      toItems(numbers, base, POWERS_OF_TEN[places], firstNotFinite(width));
    this.sections.push({ frame, items: new ITEMS[width](numbers) });
    return this;
  }

  texts(texts: readonly string[]): this {
    const whole = texts.join('');
    const bytes = Buffer.from(whole);
    const isAscii = bytes.length === whole.length;
    const ends = new Int32Array(texts.length);
    for (let i = 0, end = 0; i < texts.length; i++)
      ends[i] = end += isAscii ? texts[i].length : Buffer.byteLength(texts[i]);
    return this.numbers(ends).bytes(bytes);
  }

  json(value: unknown): this {
    return this.bytes(Buffer.from(JSON.stringify(value)));
  }

  bytes(items: Uint8Array): this {
    this.sections.push({ frame: BYTES, items });
    return this;
  }

  finish(): Buffer {
    const size = this.sections.reduce((sum, { items }) => sum + SECTION_HEAD + aligned(items.byteLength), 0);
    const part = Buffer.allocUnsafe(PART_HEAD + size).fill(0);
    let at = PART_HEAD;
    for (const { frame, items } of this.sections) {
      part.writeUInt32LE(items.length, at);
      part[at + 4] = frame.width;
      part[at + 5] = frame.places;
      at = part.writeDoubleLE(frame.base, at + 8);
      part.set(new Uint8Array(items.buffer, items.byteOffset, items.byteLength), at);
      if (IS_BIG_ENDIAN) swapIfNeeded(part.subarray(at, at + items.byteLength), frame.width);
      at += aligned(items.byteLength);
    }
    part.writeUInt32LE(crc32(part.subarray(4)));
    return part;
  }
}

/** Reads one part in place. What it returns keeps the part's bytes alive. */
export class PartReader {
  private readonly part: Buffer;
  private at = PART_HEAD;

  constructor(part: Buffer) {
    if (part.length < PART_HEAD || part.readUInt32LE() !== crc32(part.subarray(4)))
      throw corrupt('a part of a run does not match its checksum');
    const isUsable = part.byteOffset % 8 === 0 && !IS_BIG_ENDIAN;
    this.part = isUsable ? part : Buffer.from(new Uint8Array(part).buffer);
  }

  get size(): number {
    return this.part.length;
  }

  numbers(): Numbers {
    const { part, at } = this;
    const [count, width] = [part.readUInt32LE(at), part[at + 4] as Width];
    const from = at + SECTION_HEAD;
    this.at = from + aligned(count * width);
    if (IS_BIG_ENDIAN) swapIfNeeded(part.subarray(from, from + count * width), width);
    const items = new ITEMS[width](part.buffer as ArrayBuffer, part.byteOffset + from, count);
    return new Numbers(items, part.readDoubleLE(at + 8), POWERS_OF_TEN[part[at + 5]]);
  }

  texts(): Texts {
    return new Texts(this.numbers(), this.bytes());
  }

  json<T>(): T {
    return JSON.parse(this.bytes().toString()) as T;
  }

  bytes(): Buffer {
    const [count, from] = [this.part.readUInt32LE(this.at), this.at + SECTION_HEAD];
    this.at = from + aligned(count);
    return this.part.subarray(from, from + count);
  }
}

/** Packed numbers, any of which can be read without unpacking the others. */
export class Numbers {
  readonly length: number;
  /** The least item that stands for a number that is not finite, or 0 where the items are doubles. */
  private readonly notFinite: number;

  constructor(
    private readonly items: Items,
    private readonly base: number,
    private readonly power: number,
  ) {
    this.length = items.length;
    this.notFinite = items.BYTES_PER_ELEMENT === 8 ? 0 : firstNotFinite(items.BYTES_PER_ELEMENT);
  }

  at(index: number): number {
    const item = this.items[index];
    if (this.notFinite === 0) return item;
    return item < this.notFinite ? (this.base + item) / this.power : NOT_FINITE[item - this.notFinite];
  }

  toFloats(): Float64Array {
    const { base, power, notFinite } = this;
    const numbers = new Float64Array(this.items);
    for (let i = 0; notFinite > 0 && i < numbers.length; i++) {
      const item = numbers[i];
      numbers[i] = item < notFinite ? (base + item) / power : NOT_FINITE[item - notFinite];
    }
    return numbers;
  }

  /** Copies some of the numbers, which must be whole and fit in 32 bits, to a place in an array. */
  copyTo(target: Int32Array, at = 0, from = 0, to = this.length): Int32Array {
    const base = this.base | 0;
    target.set(this.items.subarray(from, to), at);
    for (let i = at, end = at + to - from; base !== 0 && i < end; i++) target[i] += base;
    return target;
  }
}

/** Packed texts, any of which can be read without unpacking the others. */
export class Texts {
  readonly length: number;

  constructor(
    private readonly ends: Numbers,
    readonly bytes: Buffer,
  ) {
    this.length = ends.length;
  }

  /** Where a text starts among the bytes, which is also where the one before it ends. */
  startOf(index: number): number {
    return index === 0 ? 0 : this.ends.at(index - 1) | 0;
  }

  at(index: number): string {
    return this.bytes.toString(undefined, this.startOf(index), this.startOf(index + 1));
  }

  /** Compares one of the texts with a key. Both must be ASCII. */
  compare(index: number, key: string): number {
    const { bytes } = this;
    const start = this.startOf(index);
    const length = this.startOf(index + 1) - start;
    for (let i = 0, shared = Math.min(length, key.length); i < shared; i++) {
      const difference = bytes[start + i] - key.charCodeAt(i);
      if (difference !== 0) return difference;
    }
    return length - key.length;
  }

  all(): string[] {
    const whole = this.bytes.toString();
    const isAscii = whole.length === this.bytes.length;
    const texts = new Array<string>(this.length);
    for (let i = 0, start = 0; i < texts.length; i++)
      texts[i] = isAscii ? whole.slice(start, (start = this.ends.at(i))) : this.at(i);
    return texts;
  }
}
