/** Finds the documents of a branch that each document of its parent meets. */
import { MOST_ROWS } from '../../graph/columns/vectors.js';
import { atOnce, sequence } from '../../graph/runs/sorting.js';
import type { Relation } from '../../time/allen.js';
import { Bounds } from '../related/bounds.js';
import { SpanList, type Spans } from '../related/span-list.js';
import { Timelines } from '../related/timelines.js';
import type { Joined } from './chunks.js';
import type { Branch } from './star-tree.js';

/**
 * Takes some of `parents`, starting at `from`, and says where it stopped. For each match, it adds the parent's place
 * to `origins` and the match's number to `matches`.
 */
export type Matcher = (parents: Int32Array, from: number, origins: number[], matches: number[]) => number;

/** One call finds no more matches than this, unless they are all one parent's. */
const MOST_MATCHES = 2 ** 22;

export function matcherOf(chunk: readonly Joined[], place: number, { parent, relation }: Branch): Matcher {
  return relation ? inTime(chunk[place], chunk[parent].rows.spans, relation) : byKey(chunk[place]);
}

function byKey({ keys, parentKeys: { size, own } }: Joined): Matcher {
  const offsets = new Int32Array(size + 2);
  for (let i = 0; i < keys.length; i++) offsets[keys[i] + 2]++;
  for (let key = 2; key < offsets.length; key++) offsets[key] += offsets[key - 1];
  const sorted = new Int32Array(keys.length);
  for (let i = 0; i < keys.length; i++) sorted[offsets[keys[i] + 1]++] = i;
  return (parents, from, origins, matches) => {
    let next = from;
    for (; next < parents.length && matches.length < MOST_ROWS; next++) {
      const key = own[parents[next]];
      for (let at = offsets[key]; at < offsets[key + 1]; at++) origins[matches.push(sorted[at]) - 1] = next;
    }
    return next;
  };
}

function inTime({ rows: own, keys, parentKeys }: Joined, spans: Spans, relation: Relation): Matcher {
  const list = new SpanList();
  list.add(own.spans, sequence(own.length), keys);
  const [timelines, bounds] = [atOnce(Timelines.of(list.batches)), new Bounds(relation)];
  const size = Math.min(Math.ceil(MOST_MATCHES / own.length), MOST_ROWS);
  return (parents, from, origins, matches) => {
    const rows = parents.subarray(from, from + size);
    timelines.find({ spans, rows, keys: rows.map((row) => parentKeys.own[row]) }, bounds, (probe, match) => {
      origins[matches.push(match) - 1] = from + probe;
      return false;
    });
    return from + rows.length;
  };
}
