import { type Codebook, Dictionary, weigh } from '../../graph/columns/dictionary.js';
import type { Snapshot } from '../../graph/read/snapshot.js';
import type { Segment } from '../../graph/runs/segment.js';
import { shares } from '../../memory.js';
import type { Property } from '../../model/types.js';
import { textFromKey } from '../../order-keys/text-key.js';
import type { Value } from '../../values/datatype.js';

/** One store's numberings, which share one budget of memory. */
interface Shared {
  readonly byName: Map<string, DenseNumbers>;
  bytes: number;
}

const ofStores = new WeakMap<object, Shared>();

/**
 * Gives a small number to each id, or other value, that a join or a grouping meets, so that those work on arrays and
 * never compare text. The numbers of a codebook's values, or of a block's ids, are worked out once and shared by later
 * requests. Number 0 is no value.
 */
export class DenseNumbers {
  private readonly dictionary = new Dictionary();
  private readonly known = new WeakMap<object, Int32Array>();
  private readonly noted = new WeakMap<Codebook, Int32Array>();

  constructor(private readonly onGrowth?: (bytes: number) => void) {}

  /**
   * The numbering that a store's joins share or, with a property, the one for that property's values alone. A request
   * must keep the one that it gets, since they are all replaced by empty ones when they have grown too large.
   */
  static of({ context: { cache } }: Snapshot, property?: Property): DenseNumbers {
    if (!ofStores.has(cache)) ofStores.set(cache, { byName: new Map(), bytes: 0 });
    const [shared, name] = [ofStores.get(cache)!, property ? `${property.owner} ${property.name}` : ''];
    const onGrowth = (bytes: number): void => {
      if ((shared.bytes += bytes) > shares().denseNumbers && ofStores.get(cache) === shared)
        ofStores.delete(cache);
    };
    if (!shared.byName.has(name)) shared.byName.set(name, new DenseNumbers(onGrowth));
    return shared.byName.get(name)!;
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
    if (number === size) this.onGrowth?.(weigh(value));
    return number;
  }

  /** The number of each code's value. */
  ofCodes(codebook: Codebook): Int32Array {
    return this.known.get(codebook) ?? this.learn(codebook, codebook.values);
  }

  /** The same for a caller that needs few of the codes. It fills in the numbers that it needs, where they are still 0. */
  notedFor(codebook: Codebook): Int32Array {
    if (!this.noted.has(codebook)) this.noted.set(codebook, new Int32Array(codebook.values.length));
    return this.noted.get(codebook)!;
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
