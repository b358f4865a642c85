import { LRUCache } from 'lru-cache';
import { shares } from '../../memory.js';
import type { Doc } from '../format/document.js';
import { bytesOf } from './rows.js';

const MOST_DOCUMENTS = 100_000;
/** Roughly what a decoded document takes, beyond its values' own bytes. */
const [OVERHEAD, PER_VALUE] = [300, 32];

const weighDocument = (doc: Doc): number =>
  Math.ceil(OVERHEAD + PER_VALUE * doc.stored.length + 3 * bytesOf(doc));

/** One entity's periods, and the state of their tables when they were read. */
interface KnownPeriods {
  readonly state: string;
  readonly periods: readonly Doc[];
}

/** Versions that were fetched from runs by id. A version never changes, so whoever takes one checks that it still exists. */
export class DocumentCache {
  private readonly budget = Math.ceil(0.75 * shares().documents);
  // A least size limits the number of documents. The option `max` would too, but it allocates room for them all at once.
  private readonly documents = new LRUCache<string, Doc>({
    maxSize: this.budget,
    sizeCalculation: (doc) => Math.max(weighDocument(doc), Math.ceil(this.budget / MOST_DOCUMENTS)),
  });
  readonly periods = new LRUCache<string, KnownPeriods>({
    maxSize: Math.ceil(0.25 * shares().documents),
    sizeCalculation: ({ periods }) => periods.reduce((sum, doc) => sum + weighDocument(doc), OVERHEAD),
  });

  get(id: string): Doc | undefined {
    return this.documents.get(id);
  }

  offer(doc: Doc): void {
    if (doc.run && !doc.run.isPast) this.documents.set(doc.id, doc);
  }
}
