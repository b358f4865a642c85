// eslint-disable-next-line no-control-regex -- JSON escapes them
const ESCAPED = /["\\\x00-\x1f\ud800-\udfff]/;

/** As `JSON.stringify`, which is slow to start for one short value. */
export function jsonText(value: unknown): string {
  if (typeof value === 'string' && !ESCAPED.test(value)) return `"${value}"`;
  return typeof value === 'number' && Number.isFinite(value) ? String(value) : JSON.stringify(value);
}
