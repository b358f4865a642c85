import { ADDED, END, ID, PART, REMOVED, RUNS, START } from '../format/keys.js';
import type { RunHeader } from './header.js';
import { IdFilter } from './id-filter.js';
import { Directory, Leaf } from './leaves.js';
import { PartReader } from './packing.js';
import { type CachedPart, partCache } from './part-cache.js';
import { StoredColumn, StoredCommits, StoredDictionary, StoredIds, StoredTimes } from './stored-columns.js';

/** Reads parts from storage for one request. */
export interface PartSource {
  /** It throws if one of the keys is missing. */
  readParts(run: string, keys: readonly string[]): Promise<Buffer[]>;
}

/** What is returned at once where everything that it needs is in memory, since most reads then need no promise. */
export type Soon<T> = T | Promise<T>;

/** The parts of one kind that a run has, by number. */
export interface Shelf<T extends CachedPart = CachedPart> {
  readonly held: (T | undefined)[];
  nameOf(number: number): string;
  decode(part: PartReader, number: number): T;
  /** Whether a full cache may pass over these parts, because a scan reads many of them. */
  readonly isScanned?: boolean;
}

/** Reads a run's parts, and keeps them for as long as the cache allows. */
export class RunParts {
  readonly dictionaries: Shelf<StoredDictionary> = {
    held: [],
    nameOf: PART.dictionary,
    decode: (part) => new StoredDictionary(part),
  };
  readonly directories: Shelf<Directory> = {
    held: [],
    nameOf: PART.directory,
    decode: (part) => new Directory(part),
  };
  readonly filter: Shelf<IdFilter> = {
    held: [],
    nameOf: () => PART.filter,
    decode: (part) => new IdFilter(part),
  };
  private readonly blockShelves: Shelf[] = [];
  private readonly leafShelves: Shelf<Leaf>[] = [];
  private readonly others: (CachedPart | undefined)[][] = [];
  private readonly reading = new Map<string, Promise<CachedPart>>();
  private isReleased = false;

  constructor(
    readonly id: string,
    readonly header: RunHeader,
    /** Set for a run that exists only in memory. It makes a part's bytes. */
    private readonly make?: (name: string) => Buffer,
  ) {}

  /** One column of each block. */
  blocks(column: number): Shelf {
    return (this.blockShelves[column] ??= {
      held: [],
      nameOf: (block) => PART.block(column, block),
      decode: (part) => this.decodeBlock(part, column),
      isScanned: true,
    });
  }

  leaves(column: number): Shelf<Leaf> {
    return (this.leafShelves[column] ??= {
      held: [],
      nameOf: (leaf) => PART.leaf(column, leaf),
      decode: (part) => new Leaf(part),
      isScanned: true,
    });
  }

  /** Room for things that are worked out from the parts, and that `keep` puts in the cache beside them. */
  newShelf<T extends CachedPart>(): (T | undefined)[] {
    const held: (T | undefined)[] = [];
    this.others.push(held);
    return held;
  }

  /** A part, if it can be had with no read. */
  peek<T extends CachedPart>(shelf: Shelf<T>, number: number): T | undefined {
    const part = shelf.held[number];
    if (part) part.isUsed = true;
    else if (this.make)
      return (shelf.held[number] = shelf.decode(new PartReader(this.make(shelf.nameOf(number))), number));
    return part;
  }

  /** Some parts of one kind, which are read in one batch. */
  get<T extends CachedPart>(source: PartSource, shelf: Shelf<T>, numbers: readonly number[]): Soon<T[]> {
    const parts = numbers.map((number) => this.peek(shelf, number));
    if (!parts.includes(undefined)) return parts as T[];
    const lacking = numbers.filter((_, i) => !parts[i]);
    return this.read(
      source,
      lacking.map((number) => [shelf, number]),
    ).then((read) => {
      let next = 0;
      return parts.map((part) => part ?? (read[next++] as T));
    });
  }

  /** Reads parts in one batch. A part that another request is reading already is not read again, unless that read fails. */
  read(source: PartSource, wanted: readonly (readonly [Shelf, number])[]): Promise<CachedPart[]> {
    const keys: string[] = [];
    const batch = Promise.resolve().then(() => (keys.length > 0 ? source.readParts(this.id, keys) : []));
    const own = new Set<string>();
    return Promise.all(
      wanted.map(([shelf, number]) => {
        const name = shelf.nameOf(number);
        const begun = this.reading.get(name);
        if (begun)
          return own.has(name)
            ? begun
            : begun.catch(async () => (await this.read(source, [[shelf, number]]))[0]);
        const at = keys.push(RUNS + this.id + name) - 1;
        const part = batch
          .then((read) => this.decode(shelf, number, read[at]))
          .finally(() => this.reading.delete(name));
        this.reading.set(name, part);
        own.add(name);
        return part;
      }),
    );
  }

  keep<T extends CachedPart>(held: (T | undefined)[], number: number, part: T): void {
    if (this.isReleased) return;
    partCache.remove(held[number]);
    held[number] = part;
    // A run in memory is small, and soon replaced, so its parts are left to go with it.
    if (!this.make) partCache.add(part, () => (held[number] = undefined));
  }

  /** Takes the run's parts out of the cache, once the run is no longer in its store. */
  release(): void {
    this.isReleased = true;
    const shelves = [
      this.dictionaries,
      this.directories,
      this.filter,
      ...this.blockShelves,
      ...this.leafShelves,
    ];
    for (const held of [...shelves.map((shelf) => shelf?.held ?? []), ...this.others])
      held.forEach((part) => partCache.remove(part));
  }

  private decode(shelf: Shelf, number: number, bytes: Buffer): CachedPart {
    const part = shelf.decode(new PartReader(bytes), number);
    if (!shelf.isScanned || partCache.wantsBlock()) this.keep(shelf.held, number, part);
    return part;
  }

  private decodeBlock(part: PartReader, column: number): CachedPart {
    if (column === START || column === END) return new StoredTimes(part);
    if (column === ADDED || column === REMOVED) return new StoredCommits(part);
    return column === ID ? new StoredIds(part) : new StoredColumn(part, this.header.columns[column].isShared);
  }
}
