import fc from 'fast-check';
import { beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { chunks, deleteRange, entriesIn } from '../../src/storage/chunks.js';
import { openStorage } from '../../src/storage/open-storage.js';
import { ALL, contains, startingWith, TOP } from '../../src/order-keys/range.js';
import { DRIVERS } from '../support/drivers.js';
import { cleanUp } from '../support/stores.js';

const SYNC = { sync: true };

const text = (units, options) => fc.string({ unit: fc.constantFrom(...units), ...options });
// No key may be another key followed by a NUL, so each ends with a letter that comes nowhere else.
const key = text('\0\x01\\"a\x7f', { maxLength: 2 }).map((start) => `${start}z`);
const value = text(['\0', '\\', '"', "'", ',', '{', 'NULL', 'é', '\ufeff', '😀'], { maxLength: 4 });
const batch = fc.array(fc.tuple(key, fc.option(value, { freq: 3 })), { maxLength: 30 });
const bound = fc.oneof(key, text(['\0', '\x01', 'a', '\x7f', TOP], { maxLength: 2 }));
const scan = fc.record({
  low: bound,
  high: bound,
  limit: fc.integer({ min: 1, max: 6 }),
  reverse: fc.boolean(),
});

async function rowsIn(reader, range) {
  const all = [];
  for await (const rows of chunks(reader, range)) all.push(...rows);
  return all;
}

async function open(location) {
  const storage = await openStorage(location, { create: true });
  cleanUp(() => storage.close());
  return storage;
}

const clear = (storage) => deleteRange(storage, ALL);

async function expectToHold(reader, changes, scans, keys) {
  const model = new Map(changes);
  expect(await reader.getMany(keys)).toEqual(keys.map((each) => model.get(each) ?? undefined));
  const entries = [...model].filter(([, held]) => held !== null).sort(([a], [b]) => (a < b ? -1 : 1));
  const together = await Promise.all(scans.map((each) => reader.scan(each, each.limit, each.reverse)));
  for (const [i, { limit, reverse, ...range }] of [
    ...scans,
    { ...ALL, limit: 3, reverse: false },
  ].entries()) {
    const inside = entries.filter(([each]) => contains(range, each));
    const expected = (reverse ? inside.toReversed() : inside).flat();
    const { rows, done } = await reader.scan(range, limit, reverse);
    if (i < scans.length) expect(together[i]).toEqual({ rows, done });
    expect(rows.length).toBeLessThanOrEqual(limit * 2);
    expect(rows).toEqual(done ? expected : expected.slice(0, Math.max(rows.length, 2)));
    expect(done || rows.length > 0).toBe(true);
    expect(await rowsIn(reader, range)).toEqual(inside.flat());
    expect(await reader.keys(range, limit)).toEqual(inside.slice(0, limit).map(([each]) => each));
  }
}

/** Checks a reader after each of some random batches. `begin` gives an empty one, and how to write to it. */
function agreesWithAMap(begin, numRuns) {
  const cases = [fc.array(batch, { minLength: 1, maxLength: 4 }), fc.array(scan), fc.array(key)];
  const property = fc.asyncProperty(...cases, async (batches, scans, keys) => {
    const write = await begin();
    for (const [i, changes] of batches.entries()) {
      await expectToHold(await write(changes.flat()), batches.slice(0, i + 1).flat(), scans, keys);
    }
  });
  return fc.assert(property, { numRuns });
}

for (const { name, available, newLocation } of DRIVERS) {
  describe.skipIf(!available)(name, () => {
    let storage;
    beforeAll(async () => void (storage = await open(await newLocation())));
    beforeEach(() => clear(storage));

    test('reads back what a sorted map would', () =>
      agreesWithAMap(async () => {
        await clear(storage);
        return (changes) => storage.write(changes, { sync: false }).then(() => storage);
      }, 40));

    test('holds the longest keys, large values and large batches', async () => {
      const long = Array.from({ length: 1500 }, (_, i) => String.fromCharCode(((i * i) % 127) + 1)).join('');
      const large = 'é😀'.repeat(500_000);
      const many = Array.from({ length: 12_000 }, (_, i) => [`k${10_000 + i}`, String(i)]).flat();
      await storage.write([long, large, ...many], SYNC);
      expect((await storage.getMany([long]))[0] === large).toBe(true);
      const absent = long + 'x'.repeat(5000);
      expect(await storage.getMany([absent, 'k10000'])).toEqual([undefined, '0']);
      expect((await storage.scan({ low: long, high: absent }, 5)).rows[0]).toBe(long);
      expect(await rowsIn(storage, startingWith('k'))).toEqual(many);
      const entries = [];
      for await (const some of entriesIn(storage, startingWith('k'), 1000))
        entries.push(...some.flat().map(String));
      expect(entries).toEqual(many);
    });

    test('holds any bytes, and gives text as bytes too', async () => {
      const bytes = Buffer.from(Array.from({ length: 70_000 }, (_, i) => i % 256));
      await storage.write(['a', bytes.subarray(3), 'b', 'é', 'c', new Uint8Array(0)], SYNC);
      const [a, ...rest] = await storage.getBytes(['a', 'b', 'c', 'd']);
      expect(a.equals(bytes.subarray(3))).toBe(true);
      expect(rest).toEqual([Buffer.from('é'), Buffer.alloc(0), undefined]);
    });

    test('applies writes in the order that they were asked for', async () => {
      await Promise.all(['1', '2', '3', '4'].map((each) => storage.write(['k', each], { sync: false })));
      expect(await storage.getMany(['k'])).toEqual(['4']);
    });

    test('shows a reader whole batches, and never an older one', async () => {
      const keys = Array.from({ length: 200 }, (_, i) => `k${100 + i}`);
      const writeAll = (round) =>
        storage.write(
          keys.flatMap((each) => [each, String(round)]),
          { sync: false },
        );
      await writeAll(0);
      const writing = Promise.all(Array.from({ length: 30 }, (_, i) => writeAll(i + 1)));
      for (let last = 0, reads = 0; last < 30; reads++) {
        const values =
          reads % 2 === 0
            ? await storage.getMany(keys)
            : (await storage.scan(ALL, 500)).rows.filter((_, i) => i % 2 === 1);
        expect(new Set(values).size).toBe(1);
        expect(Number(values[0])).toBeGreaterThanOrEqual(last);
        last = Number(values[0]);
        await new Promise(setImmediate);
      }
      await writing;
    });

    test('keeps its entries when it is closed, and refuses to be used', async () => {
      const location = await newLocation();
      const first = await open(location);
      const written = first.write(['k', 'v'], SYNC);
      await first.close();
      await written;
      const closed = { code: 'STORAGE_ERROR', message: 'The store is closed.' };
      await expect(first.getMany(['k'])).rejects.toMatchObject(closed);
      await expect(first.scan(ALL, 1)).rejects.toMatchObject(closed);
      await expect(async () => first.write(['k', null], SYNC)).rejects.toMatchObject(closed);
      expect(await (await open(location)).getMany(['k'])).toEqual(['v']);
    });

    test('makes no store unless it is asked to', async () => {
      const opening = openStorage(await newLocation(), { create: false });
      await expect(opening).rejects.toMatchObject({ code: 'STORE_NOT_FOUND' });
    });
  });
}
