import { deflateRawSync, inflateRawSync } from 'node:zlib';
import type { Origin } from '../../../errors.js';
import { isPlaced, type Span } from '../../../time/span.js';
import type { Doc } from '../../format/document.js';
import { hullOf } from './spans.js';

const MOST_HELD = 25_000;

/** The documents under a rule that one commit has added, moved or removed, in the order that it first did. */
export class Moves {
  /** The latest ones. A removed document has no `doc`. */
  readonly held = new Map<string, { readonly doc?: Doc; readonly origin?: Origin }>();
  /** Of the rest, only ids and origins are kept, at a few bytes each, since an import may be larger than memory. */
  private readonly packed: Buffer[] = [];
  private hull: Span[] = [];

  /** Whether `held` has them all. */
  get isWhole(): boolean {
    return this.packed.length === 0;
  }

  add(id: string, doc: Doc | undefined, origin: Origin | undefined): void {
    this.held.set(id, { doc, origin: origin ?? this.held.get(id)?.origin });
    if (this.held.size <= MOST_HELD) return;
    const window = this.window();
    this.hull = window ? [window] : [];
    this.packed.push(deflateRawSync(JSON.stringify(this.heldOrigins()), { level: 1 }));
    this.held.clear();
  }

  /** Those in `held` that exist. */
  docs(): Doc[] {
    return [...this.held.values()].flatMap(({ doc }) => doc ?? []);
  }

  /** A span that holds them all, if any has one. */
  window(): Span | undefined {
    const spans = [...this.hull, ...this.docs().filter(isPlaced)];
    return spans.length > 0 ? hullOf(spans) : undefined;
  }

  /** Where each of some documents came from, in order, for those of them that moved. */
  originsOf(ids: { has(id: string): boolean }): Map<string, Origin> {
    const origins = new Map<string, Origin>();
    const read = (part: [string, Origin][]): void => {
      for (const [id, origin] of part) if (ids.has(id)) origins.set(id, { ...origins.get(id), ...origin });
    };
    for (const part of this.packed) read(JSON.parse(inflateRawSync(part).toString()) as [string, Origin][]);
    read(this.heldOrigins());
    return origins;
  }

  private heldOrigins(): [string, Origin][] {
    return [...this.held].map(([id, { origin = {} }]) => [id, origin]);
  }
}
