import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { bucketEdges as serverEdges } from '../../src/time/buckets.js';
import { parseDuration } from '../../src/time/duration.js';
import { parseInstant } from '../../src/time/iso.js';
import { placeRelative } from '../../src/time/relative.js';
import { Zone } from '../../src/time/zone.js';
import { bucketEdges, evenRuns } from '../../src/ui/calendar/buckets.js';
import { formatDuration, formatWhen, tickLabels } from '../../src/ui/calendar/format.js';
import { toInstant, toMillis } from '../../src/ui/calendar/instants.js';
import { ALL_TIME, showable, zoomed } from '../../src/ui/calendar/range.js';
import { resolveTime } from '../../src/ui/calendar/relative.js';
import { axisTicks, stepFor, ticks } from '../../src/ui/calendar/steps.js';
import { packRows } from '../../src/ui/parts/lane/pack-rows.js';
import { readView, writeView } from '../../src/ui/view.js';

const between = (start, end) => ({ start: toMillis(start), end: toMillis(end) });
const starts = fc.oneof(
  fc.integer({ min: ALL_TIME.start, max: ALL_TIME.end }),
  fc.integer({ min: 0, max: 2e12 }),
);
const windows = fc
  .tuple(starts, fc.integer({ min: 0, max: 150 }))
  .map(([start, power]) => showable({ start, end: start + 10 ** (power / 10) }));
const zones = fc.constantFrom(
  'UTC',
  '-03:30',
  'America/New_York',
  'America/Sao_Paulo',
  'Australia/Lord_Howe',
  'Pacific/Apia',
);
const check = (property) => fc.assert(property, { seed: 1, numRuns: 200 });

describe('the axis', () => {
  const labels = (range, step, zone) =>
    ticks(range, step, zone).map((tick, i, all) =>
      tickLabels(tick, all[i - 1], step.unit)
        .join(' ')
        .trim(),
    );

  test('has both 01:00s when the clocks go back, and says what changed', () => {
    const night = between('2013-11-03T04:00:00Z', '2013-11-03T08:00:00Z');
    expect(labels(night, { unit: 'hour', size: 1 }, 'America/New_York')).toEqual([
      '00:00 3 Nov 2013',
      '01:00',
      '01:00 UTC-5',
      '02:00',
    ]);
  });

  test.each(['2013-11-03', '2013-03-10'])('keeps to round hours through %s', (day) => {
    const range = between(`${day}T04:00:00Z`, `${day}T23:59:00Z`);
    expect(ticks(range, { unit: 'hour', size: 6 }, 'America/New_York').map(({ hour }) => hour)).toEqual([
      0, 6, 12, 18,
    ]);
  });

  test('has several days where it has no room for all seven', () => {
    const { times } = axisTicks(between('2025-01-01T06:00:00Z', '2025-01-08T06:00:00Z'), 4, 'Asia/Tokyo');
    expect(times.map(({ day }) => day)).toEqual([2, 4, 6, 8]);
  });

  test('has a few rising ticks for any window in any zone', () => {
    check(
      fc.property(windows, zones, (range, zone) => {
        const times = ticks(range, stepFor(range, 20), zone).map(Number);
        expect(times.length).toBeGreaterThan(1);
        expect(times.length).toBeLessThan(23);
        expect(times).toEqual([...new Set(times)].sort((a, b) => a - b));
      }),
    );
  });
});

test("the buckets of any window cover it, and the server cuts each run at the page's own edges", () => {
  const changes = ['2013-11-03T06:00Z', '2013-10-20T03:00Z', '2013-10-05T15:30Z', '2011-12-30T10:00Z'];
  const nearChanges = fc
    .tuple(fc.constantFrom(...changes.map(Date.parse)), fc.integer({ min: 65, max: 105 }))
    .map(([at, power]) => showable({ start: at - 10 ** (power / 10), end: at + 10 ** (power / 10) }));
  check(
    fc.property(fc.oneof(windows, nearChanges), zones, (range, name) => {
      const step = stepFor(range, 100);
      const edges = bucketEdges(range, step, name);
      expect([edges[0] <= range.start, edges.at(-1) >= range.end, edges.length < 106]).toEqual([
        true,
        true,
        true,
      ]);
      const zone = Zone.named(name);
      const instant = (time) => parseInstant(toInstant(time), zone);
      const runs = evenRuns(edges, step, name);
      expect([edges[0], ...runs.flatMap((run) => run.edges.slice(1))]).toEqual(edges);
      for (const run of runs) {
        const own = run.edges.map(instant);
        expect(serverEdges({ start: own[0], end: own.at(-1) }, parseDuration(run.every), zone)).toEqual(own);
      }
    }),
  );
});

test('days start at midnight again after one that had none', () => {
  const range = between('2013-10-20T12:00:00Z', '2013-10-22T12:00:00Z');
  const step = { unit: 'day', size: 1 };
  const runs = evenRuns(bucketEdges(range, step, 'America/Sao_Paulo'), step, 'America/Sao_Paulo');
  expect(runs.map(({ every, edges }) => [every, toInstant(edges[0])])).toEqual([
    ['PT23H', '2013-10-20T03:00:00Z'],
    ['P1D', '2013-10-21T02:00:00Z'],
  ]);
});

test('a relative time means what it does to the server', () => {
  const step = fc.tuple(fc.constantFrom('/', '-1', '+1', '-30'), fc.constantFrom(...'smhdwMQy'));
  check(
    fc.property(
      fc.array(step, { maxLength: 3 }),
      fc.integer({ min: 1.5e12, max: 2e12 }),
      zones,
      (steps, now, name) => {
        const [text, zone] = [`now${steps.flat().join('')}`, Zone.named(name)];
        expect(parseInstant(toInstant(resolveTime(text, name, now)), zone)).toBe(
          placeRelative(text, parseInstant(toInstant(now), zone), zone),
        );
      },
    ),
  );
});

test('zooming keeps what is under the pointer, and stops at the ends of time', () => {
  expect(zoomed({ start: 0, end: 4000 }, 0.5, 0.25)).toEqual({ start: 500, end: 2500 });
  expect(zoomed({ start: 0, end: 4000 }, 1e20)).toEqual(ALL_TIME);
});

test('a time that comes twice is written with its offset', () => {
  const when = { start: '2013-11-03T05:30:00Z', end: '2013-11-03T06:30:00Z' };
  expect(formatWhen(when, 'America/New_York')).toBe('3 Nov 2013, 01:30 UTC-4 – 01:30 UTC-5');
});

test('a duration is in words unless that would lose digits', () => {
  expect(['P2DT1H30M', 'PT0.000000001S'].map(formatDuration)).toEqual([
    '2 days, 1 hr, 30 min',
    'PT0.000000001S',
  ]);
});

test('spans that meet share a row, and ones that overlap do not', () => {
  const extents = [
    [0, 10],
    [5, 12],
    [10, 20],
    [11, 13],
    [12, 30],
  ].map(([left, right]) => ({ left, right }));
  expect(packRows(extents, [...'abcde'])).toEqual([0, 1, 0, 2, 1]);
});

test('a span carries on in the row of the one with its label that it follows', () => {
  const extents = [0, 0, 10, 10].map((left) => ({ left, right: left + 10 }));
  expect(packRows(extents, [...'abba'])).toEqual([0, 1, 1, 0]);
});

describe('the address', () => {
  test('gives back the view that was written', () => {
    check(
      fc.property(
        windows,
        zones,
        fc.string({ minLength: 1, unit: 'grapheme' }),
        fc.nat(),
        (range, zone, selected, commit) => {
          const view = {
            range,
            zone,
            selected,
            commit,
            classes: ['a', 'b'],
            lanes: new Map([
              ['a', { show: 'avg.x', rows: 'y.z', top: '3', search: selected }],
              [
                'b',
                {
                  by: '-',
                  where: [
                    ['x.eq', selected],
                    ['x.eq', ''],
                    ['y.z.gt', '1'],
                  ],
                },
              ],
            ]),
          };
          expect(readView(writeView(view))).toEqual({ view, problems: [] });
        },
      ),
    );
  });

  test('keeps a rolling window as it was written, up to now unless it says otherwise', () => {
    const rewritten = (search) => writeView(readView(search).view);
    expect(rewritten('?from=now-24h')).toBe('?from=now-24h&to=now');
    expect(rewritten('?from=2025-01-01&to=now+1d/d')).toBe('?from=2025-01-01&to=now%2B1d/d');
  });

  test('has bare dates in its own zone, or else in the store’s', () => {
    const start = (search) =>
      toInstant(readView(`?from=2025-01-01&to=2026${search}`, 'Asia/Tokyo').view.range.start);
    expect([start(''), start('&zone=Europe/Paris')]).toEqual([
      '2024-12-31T15:00:00Z',
      '2024-12-31T23:00:00Z',
    ]);
  });

  test.each([
    'from=2025',
    'from=2026&to=2025',
    'from=2025-02-30&to=2026',
    'from=08:30&to=9000',
    'from=now&to=now-1h',
    'from=now-24x&to=now',
    'from=now-999999999y',
    'zone=local',
    'zone=',
    'commit=-1',
    'commit=1.5',
    'commit=99999999999',
    'commit=%',
  ])('?%s is one problem, and is ignored', (search) => {
    expect(readView(search)).toEqual({
      view: readView('').view,
      problems: [expect.stringMatching(/was ignored/)],
    });
  });
});
