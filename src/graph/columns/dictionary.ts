import { hash } from 'node:crypto';
import type { Value } from '../../values/datatype.js';

/** Values by code. Code 0 is no value. A value may have several codes, and a code may be in no row. */
export interface Codebook {
  readonly values: readonly (Value | null)[];
}

/** Roughly what a value takes in memory, beyond its characters, in an array and as the key of a map. */
const BYTES_PER_ENTRY = 80;

export const weigh = (value: Value | null): number =>
  BYTES_PER_ENTRY + (typeof value === 'string' ? value.length : 0);

/** V8 hashes a longer text by its length alone, so a map of many such texts would compare each with all the others. */
const LONGEST_HASHED = 16_383;

/** What a value is looked up by. No value is a bigint, so a digest cannot be taken for one. */
const keyOf = (value: Value | null): Value | null | bigint =>
  typeof value === 'string' && value.length > LONGEST_HASHED ? BigInt(`0x${hash('sha256', value)}`) : value;

/** A codebook that has each value once, and can look a value's code up. */
export class Dictionary implements Codebook {
  private known: Map<unknown, number> | undefined;

  constructor(readonly values: (Value | null)[] = [null]) {}

  /** Undefined if the dictionary lacks the value. */
  find(value: Value | null): number | undefined {
    return this.codes.get(keyOf(value));
  }

  /** Adds the value if the dictionary lacks it. */
  codeOf(value: Value | null): number {
    const { codes } = this;
    const key = keyOf(value);
    let code = codes.get(key);
    if (code === undefined) codes.set(key, (code = this.values.push(value) - 1));
    return code;
  }

  /** Removes the value that was added last. */
  pop(): Value | null {
    const value = this.values.pop() as Value;
    this.known?.delete(keyOf(value));
    return value;
  }

  private get codes(): Map<unknown, number> {
    if (this.known) return this.known;
    this.known = new Map();
    for (let code = 0; code < this.values.length; code++) this.known.set(keyOf(this.values[code]), code);
    return this.known;
  }
}
