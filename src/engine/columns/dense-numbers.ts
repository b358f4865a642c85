import { type Codebook, Dictionary, weigh } from '../../graph/columns/dictionary.js';
import type { Snapshot } from '../../graph/read/snapshot.js';
import type { Segment } from '../../graph/runs/segment.js';
import { shares } from '../../memory.js';
import { textFromKey } from '../../order-keys/text-key.js';
import type { Value } from '../../values/datatype.js';

const ofStores = new WeakMap<object, DenseNumbers>();

/**
 * Gives a small number to each id, or other value, that a join meets, so that joins work on arrays and never compare
 * text. The numbers of a codebook's values, or of a block's ids, are worked out once and shared by later requests.
 * Number 0 is no value.
 */
export class DenseNumbers {
  private readonly dictionary = new Dictionary();
  private readonly known = new WeakMap<object, Int32Array>();
  private bytes = 0;

  /** A request must keep the one that it gets, since a numbering that has grown too large is replaced by an empty one. */
  static of({ context: { cache } }: Snapshot): DenseNumbers {
    let numbers = ofStores.get(cache);
    if (!numbers || numbers.bytes > shares().denseNumbers)
      ofStores.set(cache, (numbers = new DenseNumbers()));
    return numbers;
  }

  /** More than any number so far. */
  get size(): number {
    return this.dictionary.values.length;
  }

  valueOf(number: number): Value | null {
    return this.dictionary.values[number];
  }

  numberOf(value: Value | null): number {
    const { size } = this;
    const number = this.dictionary.codeOf(value);
    if (number === size) this.bytes += weigh(value);
    return number;
  }

  /** The number of each code's value. */
  ofCodes(codebook: Codebook): Int32Array {
    return this.known.get(codebook) ?? this.learn(codebook, codebook.values);
  }

  /** The number of each row's id. */
  ofIds({ ids, count }: Segment): Int32Array {
    return (
      this.known.get(ids) ??
      this.learn(
        ids,
        Array.from({ length: count }, (_, row) => textFromKey(ids.keys.at(row))),
      )
    );
  }

  private learn(owner: object, values: readonly (Value | null)[]): Int32Array {
    const numbers = new Int32Array(values.length);
    for (let i = 0; i < values.length; i++) numbers[i] = this.numberOf(values[i]);
    this.known.set(owner, numbers);
    return numbers;
  }
}
