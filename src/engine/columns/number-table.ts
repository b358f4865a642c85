import { randomInt } from 'node:crypto';

/** Chosen for each process, so that nobody can store values that all fall in one place. */
const [LOW_FACTOR, HIGH_FACTOR] = [randomInt(2 ** 32) | 1, randomInt(2 ** 32) | 1];
const double = new Float64Array(1);
const halves = new Int32Array(double.buffer);

function hashOf(key: number): number {
  double[0] = key + 0;
  const hash = Math.imul(halves[0] ^ (halves[0] >>> 15), LOW_FACTOR) + Math.imul(halves[1], HIGH_FACTOR);
  return Math.imul(hash ^ (hash >>> 15), 0x85ebca6b);
}

/** A hash table from doubles to whole numbers. With a million keys, it is several times as fast as a `Map`. */
export class NumberTable {
  /** Each slot is a key, and then one more than its number. An empty slot has zeros. */
  private slots = new Float64Array(2 * 16);
  /** A hash is shifted right by this many bits to give a slot. */
  private shift = 28;
  private size = 0;

  /** The number of a key, which must not be NaN. If the key is new, it is given the number `next`. */
  numberOf(key: number, next: number): number {
    const { slots } = this;
    const at = placeOf(key, slots, this.shift);
    if (slots[at + 1] !== 0) return (slots[at + 1] - 1) | 0;
    slots[at] = key;
    slots[at + 1] = next + 1;
    if (++this.size * 3 > slots.length) this.grow();
    return next;
  }

  private grow(): void {
    const old = this.slots;
    const [slots, shift] = [(this.slots = new Float64Array(2 * old.length)), --this.shift];
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      const at = placeOf(old[from], slots, shift);
      slots[at] = old[from];
      slots[at + 1] = old[from + 1];
    }
  }
}

/** Where a key is, or else the empty slot in which it belongs. */
function placeOf(key: number, slots: Float64Array, shift: number): number {
  let at = (hashOf(key) >>> shift) << 1;
  while (slots[at + 1] !== 0 && slots[at] !== key) at = (at + 2) & (slots.length - 1);
  return at;
}
