import { DURATION } from '../../graph/columns/span-columns.js';
import type { Ref } from '../../graph/format/document.js';
import { clip, isClipped, SEPARATOR } from '../../graph/format/keys.js';
import { above, atLeast, below, compareKeys, justAfter, type Range } from '../../order-keys/range.js';
import type { Documents, Field } from '../columns/field.js';
import type { Domain } from '../documents/selection.js';

export interface OrderKey {
  /** Undefined means the id. */
  readonly field?: Field;
  readonly descending: boolean;
}

/** A document's order keys, then its position, which breaks every tie. */
export type SortKey = readonly string[];

export interface Row {
  readonly ref: Ref;
  readonly key: SortKey;
}

/** What is to be found: the first rows beyond `from`. */
export interface Page {
  readonly ordering: Ordering;
  readonly limit: number;
  readonly from: SortKey | undefined;
  /** Where the documents that linked keys come from are looked up. */
  readonly source: Documents;
}

/** A total order on a class's documents. Ties fall back on the default order, in the last key's direction. */
export class Ordering {
  /** Which index has the documents sorted by the first key. It can be walked only if the ordering `isIndexed`. */
  readonly first: 'position' | 'id' | { readonly property: string };
  /** Whether every key can be had from an index entry or its document, and sorts as its index does. */
  readonly isIndexed: boolean;
  /** Whether that index is read backwards. */
  readonly reverse: boolean;
  /** Whether that index also breaks the ties. */
  readonly hasOneKey: boolean;
  /** What a sort key has before the position. With none, this is the default order or its reverse. */
  readonly keys: readonly OrderKey[];
  /** 1 or -1 for each part of a sort key. */
  readonly directions: readonly number[];

  /** With `backward`, everything is the other way round. */
  constructor(domain: Domain, keys: readonly OrderKey[], backward: boolean) {
    const id = keys.findIndex(({ field }) => field === undefined);
    const used = id < 0 ? keys : keys.slice(0, id + 1);
    const field = used[0]?.field;
    const property = field?.property.name;
    const isStart =
      field !== undefined &&
      !field.via &&
      domain.layouts.every(({ startProperty }) => startProperty?.name === property);
    this.first = used.length === 0 || isStart ? 'position' : property === undefined ? 'id' : { property };
    this.isIndexed = used.every(
      ({ field }) =>
        !field ||
        !(field.via || field.derivation || field.property === DURATION || field.property.enum?.ordered),
    );
    this.hasOneKey = used.length <= 1;
    this.keys = isStart && this.hasOneKey ? [] : used;
    const sign = (key: OrderKey | undefined): number => ((key?.descending ?? false) === backward ? 1 : -1);
    this.directions = [...this.keys.map(sign), sign(used.at(-1))];
    this.reverse = sign(used[0]) < 0;
  }

  compare(a: SortKey, b: SortKey): number {
    for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return compareKeys(a[i], b[i]) * this.directions[i];
    return 0;
  }

  /** The part of the first key's index that holds everything after a row. */
  windowAfter(key: SortKey): Range {
    const { first, reverse, hasOneKey } = this;
    const beyond = (bound: string): Range => (reverse ? below(bound) : above(bound));
    const fromTies = (tied: string): Range => (reverse ? below(justAfter(tied)) : atLeast(tied));
    const position = key.at(-1)!;
    if (first === 'id') return beyond(key[0]);
    if (first === 'position') return hasOneKey ? beyond(position) : fromTies(position.split(SEPARATOR)[0]);
    return hasOneKey && !isClipped(key[0]) ? beyond(key[0] + SEPARATOR + position) : fromTies(clip(key[0]));
  }
}
