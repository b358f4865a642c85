import fc from 'fast-check';

const optional = (type) => ({ '@type': 'Optional', '@class': type });

export const SCHEMA = [
  {
    '@type': 'Class',
    '@id': 'Run',
    '@metadata': { temporal: { start: 'start', end: 'end' } },
    start: optional('xsd:dateTime'),
    end: optional('xsd:dateTime'),
    kind: optional('xsd:string'),
    size: optional('xsd:int'),
    price: optional('xsd:decimal'),
    level: optional('xsd:double'),
  },
];

export const SECOND = 1_000_000_000n;
export const HOUR = 3600n * SECOND;
export const DAY = 24n * HOUR;
export const ORIGIN = BigInt(Date.UTC(2024, 2, 1)) * 1_000_000n;

/** A filter that all of these pass. */
export const byIds = (runs) => ({ id: { in: runs.map(({ id }) => `Run/${id}`) } });

export function iso(nanos) {
  const fraction = `.${String(nanos % SECOND).padStart(9, '0')}`.replace(/\.?0*$/, '');
  return `${new Date(Number(nanos / SECOND) * 1000).toISOString().slice(0, 19)}${fraction}Z`;
}

export function nanosOf(text) {
  const [whole, fraction = ''] = text.slice(0, -1).split('.');
  return BigInt(Date.parse(`${whole}Z`)) * 1_000_000n + BigInt(fraction.padEnd(9, '0'));
}

/** Thousandths as a decimal's shortest digits. */
export function decimal(thousandths) {
  const digits = String(thousandths < 0n ? -thousandths : thousandths).padStart(4, '0');
  return `${thousandths < 0n ? '-' : ''}${digits.slice(0, -3)}${`.${digits.slice(-3)}`.replace(/\.?0*$/, '')}`;
}

/** A run has its times in nanoseconds and its price in thousandths. */
export function toDocument({ id, start, end, price, ...rest }) {
  const written = (value, write) => (value === undefined ? undefined : write(value));
  const times = { start: written(start, iso), end: written(end, iso) };
  return { '@type': 'Run', '@id': `Run/${id}`, ...times, price: written(price, decimal), ...rest };
}

const rarely = (rare, usual, odds = 20) =>
  fc.oneof({ arbitrary: usual, weight: odds }, { arbitrary: rare, weight: 1 });
const sometimes = (value) => rarely(fc.constant(undefined), value, 6);
const upTo = (most) => fc.noBias(fc.integer({ min: 0, max: most })).map(BigInt);

/** Mostly on a quarter hour, where buckets have their edges, or a nanosecond from one. */
export function instants(days) {
  const nudge = fc.oneof(
    fc.constantFrom(0n, 0n, 0n, 1n, -1n),
    upTo(899).map((seconds) => seconds * SECOND),
  );
  return fc.tuple(upTo(days * 96), nudge).map(([quarters, off]) => ORIGIN + quarters * 900n * SECOND + off);
}

/** With `awkward`, some have no start, and some have numbers that no double can add up. */
export function runs(days, { awkward }) {
  const unusual = (rare, usual, odds) => (awkward ? rarely(rare, usual, odds) : usual);
  const length = fc.oneof(
    fc.constantFrom(0n, 1n, HOUR, DAY),
    instants(1).map((at) => at - ORIGIN + 1n),
    upTo(480).map((n) => (n * HOUR) / 4n),
  );
  return fc
    .record({
      at: instants(days),
      length: rarely(fc.constant(undefined), length),
      hasStart: unusual(fc.constant(false), fc.constant(true), 40),
      kind: sometimes(fc.constantFrom('a', 'b', 'c')),
      size: sometimes(fc.integer()),
      price: sometimes(
        unusual(
          fc.bigInt(-(10n ** 30n), 10n ** 30n),
          upTo(2e6).map((n) => n - 1_000_000n),
          1500,
        ),
      ),
      level: sometimes(
        unusual(
          fc.constantFrom(1e40, -1e40, 1e20, -1e20),
          upTo(1e7).map((n) => Number(n) / 7 + 1),
          200,
        ),
      ),
    })
    .map(({ at, length, hasStart, ...values }) => ({
      start: hasStart ? at : undefined,
      end: length === undefined ? undefined : at + length,
      ...values,
    }));
}

export const sample = (arbitrary, count, seed = 1) =>
  fc.sample(arbitrary, { numRuns: count, seed }).map((run, id) => ({ ...run, id }));
