/**
 * Stable radix sorts of row numbers. A million rows take too long for one turn of the event loop, so each sort is a
 * generator that yields after each pass. `atOnce` and `inTurns` run one.
 */
import type { Meter } from '../read/meter.js';

export type Steps<T = void> = Generator<void, T, void>;

export function atOnce<T>(steps: Steps<T>): T {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

/** Runs the steps, and lets other work have its turns between them. */
export async function inTurns<T>(steps: Steps<T>, meter: Meter): Promise<T> {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
    const pause = meter.tick();
    if (pause) await pause;
  }
}

export function sequence(length: number, first = 0): Int32Array {
  const numbers = new Int32Array(length);
  for (let i = 0; i < length; i++) numbers[i] = first + i;
  return numbers;
}

/** Up to this many rows are sorted by insertion. */
const FEW = 48;
const WORD = 2 ** 32;

function insertionSort<Key>(order: Int32Array, keys: ArrayLike<Key>): void {
  for (let i = 1; i < order.length; i++) {
    const row = order[i];
    const key = keys[row];
    let at = i;
    for (; at > 0 && keys[order[at - 1]] > key; at--) order[at] = order[at - 1];
    order[at] = row;
  }
}

/** Sorts `order` and `words` together by `words`. */
function* sortByWords(order: Int32Array, words: Uint32Array): Steps {
  const differing = differingBits(words);
  if (differing === 0) return;
  const bits = order.length > 2 ** 12 ? 11 : 7;
  const places = new Int32Array(2 ** bits);
  let from = { order, words };
  let to: typeof from = { order: new Int32Array(order.length), words: new Uint32Array(order.length) };
  for (let shift = 0; shift < 32; shift += bits) {
    if (((differing >>> shift) & (places.length - 1)) === 0) continue;
    scatter(from.order, from.words, to.order, to.words, places, shift);
    [from, to] = [to, from];
    if (bits === 11) yield;
  }
  if (from.order === order) return;
  order.set(from.order);
  words.set(from.words);
}

/** The bits in which some two of the words differ, or 0 if the words are in order already. */
function differingBits(words: Uint32Array): number {
  let differing = 0;
  let isSorted = true;
  for (let i = 1; i < words.length; i++) {
    differing |= words[i] ^ words[i - 1];
    if (words[i] < words[i - 1]) isSorted = false;
  }
  return isSorted ? 0 : differing;
}

/** One pass of a radix sort. */
function scatter(
  order: Int32Array,
  words: Uint32Array,
  nextOrder: Int32Array,
  nextWords: Uint32Array,
  places: Int32Array,
  shift: number,
): void {
  const mask = places.length - 1;
  places.fill(0);
  for (let i = 0; i < words.length; i++) places[(words[i] >>> shift) & mask]++;
  for (let digit = 0, place = 0; digit <= mask; digit++) {
    const count = places[digit];
    places[digit] = place;
    place += count;
  }
  for (let i = 0; i < words.length; i++) {
    const place = places[(words[i] >>> shift) & mask]++;
    nextWords[place] = words[i];
    nextOrder[place] = order[i];
  }
}

/** Sorts rows by their keys, which may be infinite but not NaN. */
export function* sortByNumber(order: Int32Array, keys: Float64Array): Steps {
  if (order.length <= FEW) return insertionSort(order, keys);
  const words = new Uint32Array(order.length);
  if (fillWithWholeNumbers(words, order, keys)) return yield* sortByWords(order, words);
  for (const isHigh of [false, true]) {
    fillWithBits(words, order, keys, isHigh);
    yield* sortByWords(order, words);
  }
}

/** Fills in each key's distance from the least. False if the keys have fractions, or lie too far apart for one word. */
function fillWithWholeNumbers(words: Uint32Array, order: Int32Array, keys: Float64Array): boolean {
  let least = Infinity;
  let most = -Infinity;
  for (let i = 0; i < order.length; i++) {
    const key = keys[order[i]];
    if (key - key !== 0) continue;
    if (Math.floor(key) !== key) return false;
    if (key < least) least = key;
    if (key > most) most = key;
  }
  if (least > most) least = most = 0;
  if (most - least >= WORD - 2) return false;
  const greatest = most - least + 2;
  for (let i = 0; i < order.length; i++)
    words[i] = Math.min(Math.max(keys[order[i]] - least + 1, 0), greatest);
  return true;
}

const doubleBits = new DataView(new ArrayBuffer(8));

/** Fills in one half of each key's bits, changed so that the bits sort as the numbers do. */
function fillWithBits(words: Uint32Array, order: Int32Array, keys: Float64Array, isHigh: boolean): void {
  for (let i = 0; i < order.length; i++) {
    doubleBits.setFloat64(0, keys[order[i]] + 0);
    const high = doubleBits.getInt32(0);
    words[i] = isHigh ? high ^ ((high >> 31) | 0x80000000) : doubleBits.getInt32(4) ^ (high >> 31);
  }
}

/** Four ASCII characters make a word. */
const CHARACTERS = 4;
const ROWS_PER_STEP = 2 ** 15;

/** Sorts rows by their order keys, four characters at a time. */
export function* sortByKey(order: Int32Array, keys: readonly string[]): Steps {
  if (order.length <= FEW) return insertionSort(order, keys);
  if (order.every((row, i) => i === 0 || keys[order[i - 1]] <= keys[row])) return;
  const allWords = new Uint32Array(order.length);
  let sinceStep = 0;
  for (const ties = [0, order.length, 0]; ties.length > 0;) {
    const [from, to, depth] = ties.splice(-3);
    const [rows, words] = [order.subarray(from, to), allWords.subarray(from, to)];
    for (let i = 0; i < rows.length; i += ROWS_PER_STEP) {
      if ((sinceStep += fillWithCharacters(words, rows, keys, depth, i)) < ROWS_PER_STEP) continue;
      sinceStep = 0;
      yield;
    }
    yield* sortByWords(rows, words);
    for (let first = 0, next = 1; first < rows.length; first = next++) {
      while (next < rows.length && words[next] === words[first]) next++;
      // A key has no NUL, so a word that ends in zero is the end of equal keys.
      if (next - first === 1 || (words[first] & 0x7f) === 0) continue;
      if (next - first > FEW) ties.push(from + first, from + next, depth + CHARACTERS);
      else insertionSort(rows.subarray(first, next), keys);
      if ((sinceStep += next - first) < ROWS_PER_STEP) continue;
      sinceStep = 0;
      yield;
    }
  }
}

/** Fills in one step's words, and says how many that was. */
function fillWithCharacters(
  words: Uint32Array,
  rows: Int32Array,
  keys: readonly string[],
  depth: number,
  from: number,
): number {
  const to = Math.min(from + ROWS_PER_STEP, rows.length);
  for (let i = from; i < to; i++) {
    const key = keys[rows[i]];
    let word = 0;
    for (let at = depth; at < depth + CHARACTERS; at++)
      word = (word << 7) | (at < key.length ? key.charCodeAt(at) : 0);
    words[i] = word;
  }
  return to - from;
}
