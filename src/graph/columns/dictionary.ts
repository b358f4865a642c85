import type { Value } from '../../values/datatype.js';

/** Values by code. Code 0 is no value. A value may have several codes, and a code may be in no row. */
export interface Codebook {
  readonly values: readonly (Value | null)[];
}

/** Roughly what a value takes in memory, beyond its characters, in an array and as the key of a map. */
const BYTES_PER_ENTRY = 80;

export const weigh = (value: Value | null): number =>
  BYTES_PER_ENTRY + (typeof value === 'string' ? value.length : 0);

/** A codebook that has each value once, and can look a value's code up. */
export class Dictionary implements Codebook {
  private known: Map<Value | null, number> | undefined;

  constructor(readonly values: (Value | null)[] = [null]) {}

  /** Undefined if the dictionary lacks the value. */
  find(value: Value | null): number | undefined {
    return this.codes.get(value);
  }

  /** Adds the value if the dictionary lacks it. */
  codeOf(value: Value | null): number {
    const { codes } = this;
    let code = codes.get(value);
    if (code === undefined) codes.set(value, (code = this.values.push(value) - 1));
    return code;
  }

  /** Removes the value that was added last. */
  pop(): Value | null {
    const value = this.values.pop() as Value;
    this.known?.delete(value);
    return value;
  }

  private get codes(): Map<Value | null, number> {
    if (this.known) return this.known;
    this.known = new Map();
    for (let code = 0; code < this.values.length; code++) this.known.set(this.values[code], code);
    return this.known;
  }
}
