/**
 * Checks a run's indexes against its columns in constant memory. An index is right if its entries are in order, and if
 * their hashes add up to those of the entries that the columns imply.
 */
import { quote } from '../../errors.js';
import type { Property, Slot } from '../../model/types.js';
import { NumberColumn } from '../columns/column.js';
import type { Codebook } from '../columns/dictionary.js';
import { POWERS_OF_TEN } from '../columns/quantities.js';
import { scaled } from '../columns/span-columns.js';
import { instantAt } from '../columns/times.js';
import { ADDED, clip, END, ID, REMOVED, START } from '../format/keys.js';
import type { Layout } from '../format/layout.js';
import { orderKeys } from '../format/value-keys.js';
import type { Snapshot } from '../read/snapshot.js';
import { hashOf } from '../runs/id-filter.js';
import type { Leaf } from '../runs/leaves.js';
import type { Run } from '../runs/run.js';
import { commitColumns, type Segment } from '../runs/segment.js';

const doubleBits = new DataView(new ArrayBuffer(8));

function hashOfNumber(number: number): number {
  doubleBits.setFloat64(0, number === number ? number + 0 : Infinity);
  return Math.imul(doubleBits.getInt32(0), 0x9e3779b1) ^ doubleBits.getInt32(4);
}

/** A count of entries, and a sum of their hashes that does not depend on their order. */
class Digest {
  count = 0;
  sum = 0;

  add(valueHash: number, row: number): void {
    const mixed = Math.imul(valueHash ^ Math.imul(row + 1, 0x85ebca6b), 0xc2b2ae35);
    this.sum = (this.sum + (mixed ^ (mixed >>> 15))) | 0;
    this.count++;
  }
}

interface Index {
  readonly column: number;
  readonly name: string;
  readonly property?: Property;
}

function indexesOf(layout: Layout, { header }: Run): Index[] {
  return [
    ...(layout.spanSlots.some(({ side }) => side === 'start') ? [{ column: START, name: 'start' }] : []),
    ...(layout.hasIntervals ? [{ column: END, name: 'end' }] : []),
    { column: ID, name: 'id' },
    { column: ADDED, name: 'added' },
    ...(header.removed ? [{ column: REMOVED, name: 'removed' }] : []),
    ...layout.stored
      .map((property) => ({ column: layout.columnOf(property.slot), name: quote(property.name), property }))
      .filter(({ column }) => header.columns[column]),
  ];
}

/** Describes each fault of a run's indexes, and returns how many entries they have. */
export async function checkIndexes(
  snapshot: Snapshot,
  layout: Layout,
  run: Run,
  report: (fault: string) => void,
): Promise<number> {
  let entries = 0;
  for (const index of indexesOf(layout, run)) {
    const { digest, isNumeric, isInOrder } = await readIndex(snapshot, run, index.column);
    const implied = new Digest();
    const hashes = new WeakMap<Codebook, number[][]>();
    for (const block of run.blocks) {
      const [segment] = await run.segments(snapshot, layout, [block], [index.column, ...commitColumns(run)]);
      await snapshot.meter.tick();
      addImplied(implied, segment, index, isNumeric, hashes);
    }
    if (!isInOrder) report(`its ${index.name} index is out of order`);
    if (digest.count !== implied.count || digest.sum !== implied.sum)
      report(`its ${index.name} index differs from its rows`);
    entries += digest.count;
  }
  return entries;
}

async function readIndex(
  snapshot: Snapshot,
  { parts }: Run,
  column: number,
): Promise<{ digest: Digest; isNumeric: boolean; isInOrder: boolean }> {
  const [directory] = await parts.get(snapshot, parts.directories, [column]);
  const digest = new Digest();
  let [isNumeric, isInOrder] = [false, true];
  let previous: Leaf | undefined;
  for (const [number, key] of directory.keys.entries()) {
    const [leaf] = await parts.get(snapshot, parts.leaves(column), [number]);
    await snapshot.meter.tick();
    const row = directory.rows.at(number);
    isNumeric = leaf.numberKeys !== null;
    isInOrder &&=
      leaf.keyAt(0) === key &&
      leaf.rows.at(0) === row &&
      digest.count === number * directory.leafEntries &&
      (!previous || isBefore(previous, previous.rows.length - 1, key, row));
    isInOrder = addEntries(digest, leaf) && isInOrder;
    previous = leaf;
  }
  return { digest, isNumeric, isInOrder: isInOrder && digest.count === directory.size };
}

const isBefore = (leaf: Leaf, entry: number, key: string, row: number): boolean =>
  (leaf.compare(entry, key) || leaf.rows.at(entry) - row) < 0;

/** Says whether the leaf's entries are in order. */
function addEntries(digest: Digest, leaf: Leaf): boolean {
  const { numberKeys } = leaf;
  const [numbers, rows] = [leaf.numbers.toFloats(), leaf.rows.toFloats()];
  let [hash, isInOrder] = [0, true];
  for (let entry = 0; entry < rows.length; entry++) {
    if (entry > 0 && numbers[entry] === numbers[entry - 1]) {
      isInOrder &&= rows[entry - 1] < rows[entry];
    } else if (numberKeys) {
      hash = hashOfNumber(numbers[entry] / POWERS_OF_TEN[numberKeys.scale]);
      isInOrder &&= entry === 0 || numbers[entry - 1] < numbers[entry];
    } else {
      const key = leaf.keyAt(entry);
      hash = hashOf(key);
      isInOrder &&= entry === 0 || leaf.compare(entry - 1, key) < 0;
    }
    digest.add(hash, rows[entry]);
  }
  return isInOrder;
}

function addImplied(
  digest: Digest,
  segment: Segment,
  { column, property }: Index,
  isNumeric: boolean,
  known: WeakMap<Codebook, number[][]>,
): void {
  const { first, rows } = segment.block;
  const each = (hashAt: (row: number) => number): void => {
    for (let row = 0; row < rows; row++) digest.add(hashAt(row), first + row);
  };
  const ofNumbers = ({ units, scale }: NumberColumn): void =>
    each((row) => hashOfNumber(units[row] / POWERS_OF_TEN[scale]));
  if (column === ID) return each((row) => hashOf(segment.idKeyAt(row)));
  if (column === ADDED) return each((row) => hashOfNumber(segment.addedAt(row)));
  if (column === REMOVED) return each((row) => hashOfNumber(segment.removedAt(row)));
  if (!property) {
    const times = column === START ? segment.start : segment.end;
    return isNumeric ? ofNumbers(scaled(times)!) : each((row) => hashOf(instantAt(times, row)));
  }
  const values = segment.storedColumn(property);
  if (values instanceof NumberColumn) return ofNumbers(values);
  const { codes, codebook } = values;
  const isMany = segment.run.header.columns[column].shape.startsWith('many');
  const hashes = known.get(codebook) ?? new Array<number[]>(codebook.values.length);
  known.set(codebook, hashes);
  for (let row = 0; row < rows; row++) {
    const value = codebook.values[codes[row]];
    hashes[codes[row]] ??= hashesOf(
      property,
      isMany && value !== null ? (JSON.parse(String(value)) as Slot) : value,
    );
    for (const hash of hashes[codes[row]]) digest.add(hash, first + row);
  }
}

function hashesOf(property: Property, slot: Slot): number[] {
  const keys = orderKeys(property, slot).map(clip);
  return (keys.length > 1 ? [...new Set(keys)] : keys).map(hashOf);
}
