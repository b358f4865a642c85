import { shares } from '../../memory.js';

/** A part of a run that has been read. Parts never change, so nothing in the cache is ever out of date. */
export abstract class CachedPart {
  /** Whether it has been asked for since the cache last looked at it. */
  isUsed = false;
  /** Its place in the cache, or -1. */
  cachedAt = -1;
  /** Makes its run let go of it. Whoever is still reading it can go on. */
  evict: (() => void) | undefined = undefined;

  /** `bytes` is roughly what it takes in memory. */
  constructor(public bytes: number) {
    this.bytes += OVERHEAD;
  }

  /** Accounts for something that was worked out from it, and is kept with it. */
  grow(bytes: number): void {
    this.bytes += bytes;
    if (this.cachedAt >= 0) partCache.grow(bytes);
  }
}

/** Roughly what the objects of one part take, beyond its stored bytes. */
const OVERHEAD = 600;
const FULL = 0.9;
const KEEPS_ONE_IN = 8;

/** Keeps the parts of every store that this thread has open within one budget, by the clock algorithm. */
class PartCache {
  private readonly parts: CachedPart[] = [];
  private hand = 0;
  private misses = 0;
  bytes = 0;

  get isFull(): boolean {
    return this.bytes > shares().parts * FULL;
  }

  /**
   * A scan of more than fits would evict each block just before it is next wanted. So a cache that is full takes only
   * some of the blocks that it lacked.
   */
  wantsBlock(): boolean {
    return !this.isFull || ++this.misses % KEEPS_ONE_IN === 0;
  }

  add(part: CachedPart, evict: () => void): void {
    part.evict = evict;
    part.isUsed = true;
    part.cachedAt = this.parts.push(part) - 1;
    this.grow(part.bytes);
  }

  grow(bytes: number): void {
    const { parts } = this;
    for (this.bytes += bytes; this.bytes > shares().parts && parts.length > 0; this.hand++) {
      const part = parts[(this.hand %= parts.length)];
      if (part.isUsed) part.isUsed = false;
      else this.remove(part);
    }
  }

  remove(part: CachedPart | undefined): void {
    if (!part || part.cachedAt < 0) return;
    const last = this.parts.pop()!;
    if (last !== part) this.parts[(last.cachedAt = part.cachedAt)] = last;
    part.cachedAt = -1;
    this.bytes -= part.bytes;
    part.evict!();
    part.evict = undefined;
  }
}

export const partCache = new PartCache();
