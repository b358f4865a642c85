import { keysInOrder, type WrittenMatches } from '../../engine/documents/written-matches.js';
import { mapBatches, merge, type Source, type Stream } from '../../graph/read/streams.js';
import type { OrderedScan } from '../../graph/slices/run-scan.js';
import { ALL } from '../../order-keys/range.js';
import { textKey } from '../../order-keys/text-key.js';

/** A document that may have changed between two commits. */
export interface Candidate {
  /** The order key of its id. */
  readonly key: string;
  /** Set if it was written and matches at only one of the commits. It is then sure to have been added or removed. */
  readonly isCertain: boolean;
}

/** The documents that may have changed between two commits, in order of id. */
export class OrderedCandidates {
  private readonly otherKeys: readonly string[];

  constructor(
    /** The written documents that match at each of the commits. */
    private readonly written: readonly WrittenMatches[],
    /** The ids of those that may have entered or left the filter without being written. */
    others: readonly string[],
  ) {
    this.otherKeys = others.map(textKey);
  }

  async *read(options: OrderedScan = {}): Stream<Candidate> {
    const from = options.reverse ? ALL.high : ALL.low;
    const sourceOf = (keys: Stream<string>, isCertain: boolean): Source<Candidate> => ({
      from,
      open: () => mapBatches(keys, (batch) => batch.map((key) => ({ key, isCertain }))),
    });
    const sources = [
      ...this.written.flatMap((each) => each.idKeys(options)).map((keys) => sourceOf(keys, true)),
      ...(this.otherKeys.length > 0 ? [sourceOf(keysInOrder(this.otherKeys, options), false)] : []),
    ];
    // The last of a batch is held back, since the next batch may have the same document.
    let last: Candidate | undefined;
    for await (const batch of merge(sources, ({ key }) => key, options)) {
      const candidates = last ? [last] : [];
      for (const candidate of batch) {
        if (candidate.key !== candidates.at(-1)?.key) candidates.push(candidate);
        else candidates[candidates.length - 1] = { key: candidate.key, isCertain: false };
      }
      last = candidates.pop();
      yield candidates;
    }
    if (last) yield [last];
  }
}
