import type { View } from '../../engine/view.js';
import { shares } from '../../memory.js';
import { flat } from '../../values/flat-text.js';

/** What a text costs to keep, beyond its own characters. */
const OVERHEAD = 96;

interface PrintedLink {
  readonly text: string;
  /** What printing it took from a request's budget. */
  readonly cost: number;
}

/** A document that has its plain id in one of these kinds of scope may have an opaque id in another. */
const BY_KIND = {
  plain: new WeakMap<object, PrintedLinks>(),
  valid: new WeakMap<object, PrintedLinks>(),
  zoned: new WeakMap<object, PrintedLinks>(),
  validAndZoned: new WeakMap<object, PrintedLinks>(),
  pinned: new WeakMap<object, PrintedLinks>(),
};

/** The text of linked documents at one commit. Many documents link to a few, and finding those is slower than printing. */
export class PrintedLinks {
  /** `size` does not count plans, which may be far larger than their texts. So it does not keep them alive. */
  private readonly texts = new WeakMap<object, Map<string, PrintedLink>>();
  private size = 0;

  private constructor(private readonly commit: number) {}

  /** The requests of one audience that read the head share one, until it is full. */
  static of({ commit, audience, valid, dayShift }: View, isPinned = false): PrintedLinks {
    const atHead = dayShift ? (valid ? 'validAndZoned' : 'zoned') : valid ? 'valid' : 'plain';
    const ofAudiences = BY_KIND[isPinned ? 'pinned' : atHead];
    const shared = audience && ofAudiences.get(audience);
    if (shared?.commit === commit && shared.size < shares().printedLinks) return shared;
    const links = new PrintedLinks(commit);
    if (audience && commit >= (shared?.commit ?? 0)) ofAudiences.set(audience, links);
    return links;
  }

  get(field: object, link: string): PrintedLink | undefined {
    return this.texts.get(field)?.get(link);
  }

  set(field: object, link: string, text: string, cost: number): void {
    if ((this.size += link.length + text.length + OVERHEAD) > shares().printedLinks) return;
    if (!this.texts.has(field)) this.texts.set(field, new Map());
    this.texts.get(field)!.set(link, { text: flat(text), cost });
  }
}
