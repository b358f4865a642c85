/** The keyed join's own structures, against `regionOf`, at each precision that changes how instants become ticks. */
import { expect, onTestFinished, test } from 'vitest';
import { Bounds } from '../../../src/engine/related/bounds.js';
import { SpanList } from '../../../src/engine/related/span-list.js';
import { Timelines } from '../../../src/engine/related/timelines.js';
import { WINDOW, WindowedTimelines } from '../../../src/engine/related/windowed-timelines.js';
import { timesOf } from '../../../src/graph/columns/times.js';
import { atOnce, sequence } from '../../../src/graph/runs/sorting.js';
import { orderOf, RELATIONS, standingIn } from '../../../src/time/allen.js';
import { DISTANT_FUTURE, DISTANT_PAST, fromEpochNanos } from '../../../src/time/instant.js';
import { inRegion } from '../../../src/time/region.js';
import { isPlaced, NOWHEN } from '../../../src/time/span.js';
import { dice } from '../../access/worlds.js';

const SECOND = 1_000_000_000n;
/** For the listed spans and for the probes: the nanoseconds of one step. A step of a year has too many for a double. */
const STEPS = {
  'whole seconds': [SECOND, SECOND],
  'whole seconds, probed in halves': [SECOND, SECOND / 2n],
  milliseconds: [SECOND / 4n, SECOND / 4n],
  'milliseconds, probed in nanoseconds': [SECOND / 4n, SECOND / 4n + 1n],
  'nanoseconds over years': [31_536_000n * SECOND + 1n, 31_536_000n * SECOND + 1n],
};

/** Batches that are each in order of start, as those of a run are. */
function someBatches({ int, pick }, step, hasLongSpans) {
  const at = (steps) => fromEpochNanos(BigInt(steps - 20) * step);
  const someSpan = (start) => {
    if (hasLongSpans && int(12) === 0)
      return pick([
        NOWHEN,
        { start: DISTANT_PAST, end: at(start) },
        { start: at(start), end: DISTANT_FUTURE },
      ]);
    return { start: at(start), end: at(start + pick([0, 1, 2, 3, 5, hasLongSpans ? 40 : 1])) };
  };
  const stretches = [...Array.from({ length: 8 }, (_, n) => [n * 8, 8]), [0, 64]];
  return stretches.map(([from, length]) => {
    const spans = Array.from({ length: 24 }, () => someSpan(from + int(length)));
    spans.sort((a, b) => (a.start < b.start ? -1 : +(a.start > b.start)));
    const [start, end] = ['start', 'end'].map((side) => timesOf(spans.map((span) => span[side])));
    const keys = Int32Array.from(spans, () => pick([0, 0, 0, 0, 1, 3, -1]));
    return { given: spans, spans: { start, end }, rows: sequence(spans.length), keys };
  });
}

test.each(Object.entries(STEPS))('each relation finds just its spans, in %s', (_name, [step, probeStep]) => {
  const random = dice(Number(process.env.SEED ?? 1));
  const { spans: usual } = WINDOW;
  onTestFinished(() => void (WINDOW.spans = usual));
  WINDOW.spans = 40;
  let pairs = 0;
  for (const hasLongSpans of [false, true]) {
    const [list, batches] = [new SpanList(), someBatches(random, step, hasLongSpans)];
    for (const { spans, rows, keys } of batches) list.add(spans, rows, keys);
    const all = batches.flatMap(({ given, keys }) => given.map((span, i) => ({ ...span, key: keys[i] })));
    const whole = atOnce(Timelines.of(list.batches));
    for (const relation of RELATIONS) {
      const maxGap =
        orderOf(relation) !== 0 && random.int(3) > 0 ? 3n * step + BigInt(random.int(2)) : undefined;
      const margin =
        maxGap === undefined && orderOf(relation) ? Infinity : Math.ceil(Number(maxGap ?? 0n) / 1e9);
      const windowed = new WindowedTimelines(list, margin);
      for (const probes of someBatches(random, probeStep, hasLongSpans)) {
        const expected = probes.given.map((span, probe) => {
          const region = isPlaced(span) && probes.keys[probe] >= 0 ? standingIn(relation, span, maxGap) : [];
          return all.flatMap((other, n) =>
            other.key === probes.keys[probe] && inRegion(region, other) ? n : [],
          );
        });
        const [found, inWindows] = [expected.map(() => []), expected.map(() => new Set())];
        const [bounds, marks] = [new Bounds(relation, maxGap), new Uint8Array(expected.length)];
        whole.find(probes, bounds, (probe, n) => found[probe].push(n) < 0);
        windowed.mark(probes, bounds, (probe, n) => !inWindows[probe].add(n), marks);
        for (const all of [found, inWindows])
          expect(all.map((each) => [...each].sort((a, b) => a - b)).join(';'), relation).toBe(
            expected.join(';'),
          );
        windowed.mark(probes, bounds, () => true, marks);
        expect([...marks]).toEqual(expected.map(({ length }) => +(length > 0)));
        pairs += expected.flat().length;
      }
    }
  }
  expect(pairs).toBeGreaterThan(10_000);
});
