/** The three words of the hash that was computed last. */
let [a, b, c] = [0, 0, 0];

function computeHash(text: string): void {
  let [x, y, z] = [0x811c9dc5 | 0, text.length, 0x27d4eb2f];
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    x = Math.imul(x ^ code, 0x9e3779b1);
    y = Math.imul(y ^ code, 0x85ebca6b);
    z = Math.imul(z ^ code, 0xc2b2ae35);
    x ^= x >>> 15;
    y ^= y >>> 13;
    z ^= z >>> 16;
  }
  a = x;
  b = y;
  c = z;
}

const WIDTH = 4;

/**
 * A set of texts that keeps only a 96-bit hash of each, so that a million take 32 MB however long they are.
 * It numbers them from 0, in the order in which they are added.
 */
export class Fingerprints {
  size = 0;
  /** Each place has a hash and then its number plus one, or zero if it is empty. Places are found by linear probing. */
  private table = new Int32Array(16 * WIDTH);

  /** The number of a text, which is added if it is new. */
  add(text: string): number {
    computeHash(text);
    const at = this.placeOf(a, b, c);
    if (this.table[at + 3] !== 0) return this.table[at + 3] - 1;
    this.put(at, a, b, c, ++this.size);
    if (this.size * WIDTH * 3 > this.table.length * 2) this.grow();
    return this.size - 1;
  }

  /** The number of a text, or -1. */
  find(text: string): number {
    computeHash(text);
    return this.table[this.placeOf(a, b, c) + 3] - 1;
  }

  /** How many of these texts are in none of the other sets. */
  countOutside(...others: readonly (Fingerprints | undefined)[]): number {
    const { table } = this;
    let count = 0;
    for (let at = 0; at < table.length; at += WIDTH) {
      const has = (other?: Fingerprints): unknown =>
        other?.table[other.placeOf(table[at], table[at + 1], table[at + 2]) + 3];
      if (table[at + 3] !== 0 && !others.some(has)) count++;
    }
    return count;
  }

  private placeOf(x: number, y: number, z: number): number {
    const { table } = this;
    const mask = table.length - WIDTH;
    let at = x & mask;
    while (table[at + 3] !== 0 && (table[at] !== x || table[at + 1] !== y || table[at + 2] !== z))
      at = (at + WIDTH) & mask;
    return at;
  }

  private put(at: number, x: number, y: number, z: number, number: number): void {
    this.table[at] = x;
    this.table[at + 1] = y;
    this.table[at + 2] = z;
    this.table[at + 3] = number;
  }

  private grow(): void {
    const old = this.table;
    this.table = new Int32Array(old.length * 2);
    for (let at = 0; at < old.length; at += WIDTH) {
      const [x, y, z, number] = [old[at], old[at + 1], old[at + 2], old[at + 3]];
      if (number !== 0) this.put(this.placeOf(x, y, z), x, y, z, number);
    }
  }
}
