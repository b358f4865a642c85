import type { Exclusion } from '../../../model/constraints/constraints.js';
import type { Slot } from '../../../model/types.js';
import type { Doc } from '../../format/document.js';
import type { Snapshot } from '../../read/snapshot.js';

/** How many documents, itself included, each document allows at one instant. With no value there is no limit. */
export class Capacities {
  private readonly linked = new Map<Slot, Doc | undefined>();

  constructor(private readonly snapshot: Snapshot) {}

  /** Fetches the documents that some capacities come from. */
  async prepare({ capacity }: Exclusion, docs: readonly Doc[]): Promise<void> {
    const link = typeof capacity === 'number' ? undefined : capacity.link;
    if (!link) return;
    const ids = [...new Set(docs.map((doc) => doc.get(link.name)))].filter(
      (id) => typeof id === 'string' && !this.linked.has(id),
    );
    for (const [i, doc] of (await this.snapshot.documents(ids as string[])).entries())
      this.linked.set(ids[i], doc);
  }

  of({ capacity }: Exclusion, doc: Doc): number {
    if (typeof capacity === 'number') return capacity;
    const holder = capacity.link ? this.linked.get(doc.get(capacity.link.name)) : doc;
    return Math.floor(Number(holder?.get(capacity.property) ?? Infinity));
  }
}
