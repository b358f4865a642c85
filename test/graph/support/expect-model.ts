import { isDeepStrictEqual } from 'node:util';
import { expect } from 'vitest';
import { changesIn } from '../../../src/graph/history/changes.js';
import { stepTo } from '../../../src/graph/history/step.js';
import { commitsTouching } from '../../../src/graph/history/touching.js';
import { verify } from '../../../src/graph/maintenance/verify.js';
import { collect } from '../../../src/graph/read/streams.js';
import { scanSlice } from '../../../src/graph/slices/slice.js';
import { ABSENT, ALL, exactly } from '../../../src/order-keys/range.js';
import { holds, regionOf, RELATIONS } from '../../../src/time/allen.js';
import { DISTANT_FUTURE, DISTANT_PAST, fromEpochNanos } from '../../../src/time/instant.js';
import { intersectRegions, PLACED } from '../../../src/time/region.js';
import { isPlaced, NOWHEN } from '../../../src/time/span.js';
import { schemaOf } from './model.js';

const idsOf = (items) => [...new Set(items.map((item) => item.id ?? item['@id']))].sort();

function spanIn(model, record) {
  const instant = (ms) =>
    Number.isFinite(ms) ? fromEpochNanos(BigInt(ms) * 1_000_000n) : ms < 0 ? DISTANT_PAST : DISTANT_FUTURE;
  const [start, end] = model.spanOf(record)?.map(instant) ?? [NOWHEN.start, NOWHEN.end];
  return { start, end };
}

/** By id, each record with its span. */
const contentsOf = (model) =>
  new Map(model.records.map((json) => [json['@id'], { json, ...spanIn(model, json) }]));

async function contentsFrom(snapshot, docs) {
  const json = await snapshot.json(docs);
  return new Map(docs.map(({ id, start, end }, i) => [id, { json: json[i], start, end }]));
}

/** The documents are the model's. At the head, `verify` also finds every version and index in order. */
export async function expectDocuments(snapshot, model) {
  const expected = contentsOf(model);
  expect(await contentsFrom(snapshot, await collect(snapshot.byId(ALL, { wanted: 4 })))).toEqual(expected);
  expect(await contentsFrom(snapshot, await snapshot.documents([...expected.keys()]))).toEqual(expected);
  expect(snapshot.schema.json).toEqual(model.switches ? schemaOf(model.switches) : []);
  expect(await snapshot.note('note')).toBe(model.note);
  if (snapshot.isHead) expect((await verify(snapshot)).problems).toEqual([]);
}

/** The scans that queries use find what the model says: by time, and by each property. */
export async function expectScans(snapshot, model, { pick, chance }) {
  const contents = [...contentsOf(model).values()];
  const placed = contents.filter(isPlaced);
  const { layouts } = snapshot.catalog;
  const options = { reverse: chance(50), wanted: 2 };
  for (const relation of placed.length > 0 ? ['intersects', pick(RELATIONS)] : []) {
    const operand = pick(placed);
    const timed = layouts.filter(({ type }) => type.placement);
    const region = intersectRegions(PLACED, regionOf(relation, operand));
    const found = await collect(scanSlice(snapshot, { layouts: timed, region }, options));
    const expected = placed.filter((each) => holds(each, relation, operand)).map(({ json }) => json);
    expect(found.map(({ id }) => id).sort(), relation).toEqual(idsOf(expected));
  }
  for (const layout of layouts) {
    const records = model.records.filter((record) => record['@type'] === layout.type.name);
    for (const { name, datatype } of records.length > 0 ? layout.type.properties.values() : []) {
      const keysOf = (record) =>
        name in record ? [record[name]].flat().map((value) => datatype.key(value['@id'] ?? value)) : [ABSENT];
      const key = pick(keysOf(pick(records)));
      const slice = { layouts: [layout], property: name, ranges: [exactly(key)] };
      const found = await snapshot.load(await collect(scanSlice(snapshot, slice, options)));
      // An index holds only the start of a long value.
      const isSame = (other) => other.slice(0, 256) === key.slice(0, 256);
      expect(idsOf(found), name).toEqual(idsOf(records.filter((record) => keysOf(record).some(isSame))));
    }
  }
}

/** The commit's log and each document's history tell of every document that differs from the commit before. */
export async function expectChanges(head, commit, before, after) {
  const [was, is] = [contentsOf(before), contentsOf(after)];
  const differing = [...new Set([...was.keys(), ...is.keys()])].filter(
    (id) => !isDeepStrictEqual(was.get(id), is.get(id)),
  );
  const changes = await collect(changesIn(await stepTo(head, commit)));
  expect(changes.map(({ id }) => id).sort()).toEqual(differing.sort());
  for (const id of differing) expect(await collect(commitsTouching(head, id))).toContain(commit);
}
