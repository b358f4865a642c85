import type { CodeColumn } from '../../graph/columns/column.js';
import { type Codebook, Dictionary } from '../../graph/columns/dictionary.js';
import { isUnbroken, widened } from '../../graph/columns/vectors.js';
import type { Value } from '../../values/datatype.js';
import type { Signature } from '../documents/filter.js';
import { keepByCode, keepEqualAll, keepSigned, verdictOf } from './kernels.js';

/** Writes the rows that pass into `kept`, and says how many did. */
type CodeFilter = (column: CodeColumn, rows: Int32Array, kept: Int32Array) => number;

/** Each value's signature, or 0 until a filter has needed it. It lasts as long as its codebook. */
const signatures = new WeakMap<Codebook, Int32Array>();

/** Remembers its verdicts for as long as the blocks share a codebook. */
export function codeFilter(
  passes: (value: Value | null) => boolean,
  signature: Signature<Value> | undefined,
): CodeFilter {
  const known = new WeakMap<Codebook, Uint8Array>();
  return ({ codes, codebook }, rows, kept) => {
    const { values } = codebook;
    const verdicts = widened(known.get(codebook) ?? new Uint8Array(0), values.length);
    known.set(codebook, verdicts);
    if (!signature) return keepByCode(rows, kept, codes, verdicts, (code) => passes(values[code]));
    const bits = widened(signatures.get(codebook) ?? new Int32Array(0), values.length);
    signatures.set(codebook, bits);
    const possible = kept.subarray(0, keepSigned(rows, kept, codes, bits, signature.needs));
    return keepByCode(possible, kept, codes, verdicts, (code) => {
      const value = values[code];
      bits[code] ||= (value === null ? 0 : signature.of(value)) || 1;
      return passes(value);
    });
  };
}

/** For one of some values. A dictionary is asked for their codes, so its other values are never looked at. */
export function listFilter(listed: ReadonlySet<Value | null>, isRequired: boolean): CodeFilter {
  const byValue = codeFilter((value) => listed.has(value), undefined);
  let known: { dictionary: Dictionary; codes: number[]; verdicts: Uint8Array } | undefined;
  return (column, rows, kept) => {
    const { codebook: dictionary } = column;
    if (!(dictionary instanceof Dictionary)) return byValue(column, rows, kept);
    const { values } = dictionary;
    if (known?.dictionary !== dictionary) {
      const codes = [...listed].flatMap((value) => dictionary.find(value) ?? []);
      known = { dictionary, codes, verdicts: new Uint8Array(values.length).fill(verdictOf(false)) };
      for (const code of codes) known.verdicts[code] = verdictOf(true);
    }
    const { codes, verdicts } = known;
    if (codes.length === 0) return 0;
    if (isRequired && !listed.has(null) && codes.length === values.length - 1)
      return (kept.set(rows), rows.length);
    return codes.length === 1 && isUnbroken(rows)
      ? keepEqualAll(rows[0], rows[0] + rows.length, kept, column.codes, codes[0])
      : keepByCode(rows, kept, column.codes, verdicts, (code) => listed.has(values[code]));
  };
}
