import { PartReader, PartWriter } from './packing.js';
import { CachedPart } from './part-cache.js';
import type { Steps } from './sorting.js';

const BITS_PER_ID = 12;
const BITS_SET = 5;
/** All of one id's bits lie within this many bytes, so that a test misses the processor's cache only once. */
const LINE = 64;
const IDS_PER_STEP = 2 ** 15;

/** FNV-1a of an id's order key. */
export function hashOf(key: string): number {
  let hash = 0x811c9dc5 | 0;
  for (let i = 0; i < key.length; i++) hash = Math.imul(hash ^ key.charCodeAt(i), 0x01000193);
  return mix(hash);
}

function mix(hash: number): number {
  const mixed = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  return Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35) ^ (mixed >>> 16);
}

/** Says whether all of a hash's bits were set. With `isAdding`, it sets them. */
function visit(bits: Uint8Array, hash: number, isAdding: boolean): boolean {
  const line = ((hash >>> 1) % (bits.length / LINE)) * LINE;
  for (let n = 0, state = hash; n < BITS_SET; n++) {
    state = mix(state + n + 1);
    const at = line + ((state >>> 3) & (LINE - 1));
    if (isAdding) bits[at] |= 1 << (state & 7);
    else if ((bits[at] & (1 << (state & 7))) === 0) return false;
  }
  return true;
}

/** A Bloom filter of a run's ids. With it, looking for an id seldom reads a leaf of a run that lacks the id. */
export class IdFilter extends CachedPart {
  private readonly bits: Uint8Array;

  constructor(part: PartReader) {
    super(part.size);
    this.bits = part.bytes();
  }

  static *encode(keys: readonly string[]): Steps<Buffer> {
    const bits = new Uint8Array(Math.ceil((keys.length * BITS_PER_ID) / 8 / LINE) * LINE);
    for (let from = 0; from < keys.length; from += IDS_PER_STEP) {
      addAll(bits, keys.slice(from, from + IDS_PER_STEP));
      yield;
    }
    return new PartWriter().bytes(bits).finish();
  }

  mayHave(hash: number): boolean {
    return visit(this.bits, hash, false);
  }
}

function addAll(bits: Uint8Array, keys: readonly string[]): void {
  for (const key of keys) visit(bits, hashOf(key), true);
}
