import { LRUCache } from 'lru-cache';
import { shares } from '../../memory.js';
import type { Doc } from '../format/document.js';
import { bytesOf } from './rows.js';

const MOST_DOCUMENTS = 100_000;
/** Roughly what a decoded document takes, beyond its values' own bytes. */
const [OVERHEAD, PER_VALUE] = [300, 32];

/** Versions that were fetched from runs by id. A version never changes, so whoever takes one checks that it still exists. */
export class DocumentCache {
  /** It is made when first needed, because making it allocates room for every entry, which takes several milliseconds. */
  private documents: LRUCache<string, Doc> | undefined;

  get(id: string): Doc | undefined {
    return this.documents?.get(id);
  }

  offer(doc: Doc): void {
    if (!doc.run || doc.run.isPast) return;
    this.documents ??= new LRUCache({
      max: MOST_DOCUMENTS,
      maxSize: shares().documents,
      sizeCalculation: (each) => Math.ceil(OVERHEAD + PER_VALUE * each.stored.length + 3 * bytesOf(each)),
    });
    this.documents.set(doc.id, doc);
  }
}
