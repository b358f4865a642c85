import type { Range } from '../../order-keys/range.js';
import { byteaArray, fromHex } from './bytes.js';
import type { Pool } from './pool.js';

export interface Scan extends Range {
  readonly limit: number;
  readonly reverse: boolean;
}

export interface Selected {
  /** In hexadecimal. */
  readonly values: ReadonlyMap<string, string>;
  /** For each scan: a key, its value, the next key and so on. */
  readonly scanned: readonly string[][];
}

/** The number of the scan that found the entry, counted from 1, or 0 for a lookup. */
type Row = [scan: string, key: string, value: string];

const ENTRY = `encode(key, 'hex'), encode(value, 'hex')`;
const LOOKUP = `SELECT 0, ${ENTRY} FROM meanwhile_entries WHERE key = ANY($1)`;

const range = (low: string, high: string, limit: string, order: string): string =>
  `(SELECT key, value FROM meanwhile_entries WHERE key >= ${low} AND key < ${high} ORDER BY key ${order} LIMIT ${limit})`;

const oneScan = (order: string): string =>
  `${LOOKUP} UNION ALL SELECT 1, ${ENTRY} FROM ${range('$2', '$3', '$4', order)} AS entries`;

const manyScans = (reverse: boolean): string =>
  `SELECT number, ${ENTRY} FROM unnest($2::BYTEA[], $3::BYTEA[], $4::INT[], $5::BOOL[]) WITH ORDINALITY ` +
  `AS scans (low, high, most, backward, number), ` +
  `LATERAL ${range('low', 'high', 'most', reverse ? 'DESC' : 'ASC')} AS entries WHERE backward = ${reverse}`;

const STATEMENTS = {
  lookup: LOOKUP,
  forward: oneScan('ASC'),
  backward: oneScan('DESC'),
  many: `${LOOKUP} UNION ALL ${manyScans(false)} UNION ALL ${manyScans(true)}`,
};

/**
 * Marks an extra row that appears if the replica has been promoted, and so may have writes that the primary never
 * had.
 */
const PROMOTED = '-1';
const IF_PROMOTED = ` UNION ALL SELECT ${PROMOTED}, '', '' WHERE NOT pg_is_in_recovery()`;

const KEYS = `SELECT encode(key, 'hex') FROM meanwhile_entries WHERE key >= $1 AND key < $2 ORDER BY key LIMIT $3`;

const AS_TEXT = { getTypeParser: () => (text: string) => text };

function statementFor(scans: readonly Scan[]): [keyof typeof STATEMENTS, ...unknown[]] {
  if (scans.length === 0) return ['lookup'];
  if (scans.length === 1) {
    const [{ low, high, limit, reverse }] = scans;
    return [reverse ? 'backward' : 'forward', Buffer.from(low), Buffer.from(high), limit];
  }
  return [
    'many',
    byteaArray(scans.map(({ low }) => low)),
    byteaArray(scans.map(({ high }) => high)),
    `{${scans.map(({ limit }) => limit).join()}}`,
    `{${scans.map(({ reverse }) => reverse).join()}}`,
  ];
}

/**
 * Sorts the rows if they are out of order. SQL promises no order for the rows of a union, although they nearly always
 * arrive sorted.
 */
function inOrder(rows: string[], reverse: boolean): string[] {
  const precedes = (a: string, b: string): boolean => (reverse ? a > b : a < b);
  let i = 2;
  while (i < rows.length && precedes(rows[i - 2], rows[i])) i += 2;
  if (i >= rows.length) return rows;
  const entries = Array.from({ length: rows.length / 2 }, (_, n) => rows.slice(2 * n, 2 * n + 2));
  return entries.sort(([a], [b]) => (precedes(a, b) ? -1 : 1)).flat();
}

/** Looks up keys and scans ranges in one statement, and so in one state of the store. */
export async function select(
  pool: Pool,
  keys: readonly string[],
  scans: readonly Scan[],
  isReplica = false,
): Promise<Selected> {
  const [name, ...parameters] = statementFor(scans);
  const { rows } = await pool.query<Row>({
    name,
    text: STATEMENTS[name] + (isReplica ? IF_PROMOTED : ''),
    values: [byteaArray(keys), ...parameters],
    rowMode: 'array',
    types: AS_TEXT,
  });
  const values = new Map<string, string>();
  const scanned = scans.map((): string[] => []);
  for (const [scan, key, value] of rows) {
    if (scan === '0') values.set(fromHex(key), value);
    else if (scan === PROMOTED) throw new Error('it is no longer a standby');
    else scanned[Number(scan) - 1].push(fromHex(key), fromHex(value));
  }
  return { values, scanned: scanned.map((each, n) => inOrder(each, scans[n].reverse)) };
}

export async function selectKeys(pool: Pool, { low, high }: Range, limit: number): Promise<string[]> {
  const values = [Buffer.from(low), Buffer.from(high), limit];
  const { rows } = await pool.query<[string]>({
    name: 'keys',
    text: KEYS,
    values,
    rowMode: 'array',
    types: AS_TEXT,
  });
  return rows.map(([key]) => fromHex(key));
}
