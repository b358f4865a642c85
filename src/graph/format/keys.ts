/**
 * The keys and values of a store. Keys are ASCII, and `(n)` below is a number in n sortable digits.
 *
 *   key                 value
 *   v                   the format version
 *   T                   the head: the last commit, its time, and the version of the manifest
 *   M                   the manifest, which lists the runs of each class: see manifest.ts
 *   L commit(6)         what one commit changed, until that is folded into runs: see tables/log.ts
 *   c commit(6)         the commit's time, author and message, as JSON
 *   s commit(6)         the schema, class codes, attributes and renames from that commit on, as JSON
 *   G run               present while a run is being written, or after it was replaced: the time, in milliseconds
 *   E commit(6)         the ids and the callers' keys that the commit erased, as JSON, until no run holds them
 *   P                   present while a folder's files may still hold what was erased
 *
 * A run is a sorted set of versions of one class's documents. Its parts never change: see runs/packing.ts for their bytes.
 *
 *   R run h                        the header, which describes each block
 *   R run b column(3) block(3)     one column of one block of rows
 *   R run d column(3)              the dictionary that a column's blocks share, if they share one
 *   R run l column(3) leaf(4)      a leaf of the column's index: values, each with a row that has it, in order
 *   R run x column(3)              the directory of that index: the first entry of each leaf
 *   R run f                        a Bloom filter of the ids
 *   R run k count(6)               rows that later commits removed, after the `count` removals that come before them
 */
import { randomBytes } from 'node:crypto';
import { fromDigits, toDigits } from '../../order-keys/digits.js';

export const FORMAT_VERSION = 3;

export const FORMAT_KEY = 'v';
export const HEAD_KEY = 'T';
export const MANIFEST_KEY = 'M';
export const PURGING_KEY = 'P';

export const COMMITS = 'c';
export const CATALOGS = 's';
export const LOG = 'L';
export const RUNS = 'R';
export const GARBAGE = 'G';
export const ERASED_IDS = 'E';

/** Joins the parts of a position, and a value's order key to a position. */
export const SEPARATOR = '\0';
export const STAMP_WIDTH = 6;
export const CLASS_WIDTH = 3;

export const stamp = (commit: number): string => toDigits(commit, STAMP_WIDTH);
export const stampOf = (text: string, from = 0): number => fromDigits(text, from, STAMP_WIDTH);

/** A run's id starts with the time, so that RocksDB adds new runs after old ones and seldom has to merge their files. */
export const newRunId = (): string => toDigits(Date.now(), 8) + randomBytes(6).toString('base64url');

/** The numbers of the columns that every run has. Each attribute's column is numbered from `FIRST_ATTRIBUTE`. */
export const [START, END, ID, ADDED, REMOVED] = [0, 1, 2, 3, 4];
export const FIRST_ATTRIBUTE = 8;

/** The names of a run's parts. A part's key is `RUNS`, the run's id, and the name. */
export const PART = {
  header: 'h',
  filter: 'f',
  removals: 'k',
  block: (column: number, block: number): string => `b${toDigits(column, 3)}${toDigits(block, 3)}`,
  dictionary: (column: number): string => `d${toDigits(column, 3)}`,
  leaf: (column: number, leaf: number): string => `l${toDigits(column, 3)}${toDigits(leaf, 4)}`,
  directory: (column: number): string => `x${toDigits(column, 3)}`,
};

/** An index keeps only this much of a longer order key. Values that agree so far are compared from their columns. */
const LONGEST_LEADING_KEY = 256;

export const clip = (key: string): string =>
  key.length > LONGEST_LEADING_KEY ? key.slice(0, LONGEST_LEADING_KEY) : key;

export const isClipped = (leadingKey: string): boolean => leadingKey.length >= LONGEST_LEADING_KEY;
